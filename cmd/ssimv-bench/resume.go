package main

import (
	"cmp"
	"encoding/json"
	"io"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/engine"
)

// format1Presets are the presets as they stand in the journals of model format 1.
var format1Presets = map[string]string{
	"default": `{"preset":"default","rules":-1,"joined":"auto","width":2.5,"relevance":1,"refine":3,"scaling":"auto",
		"neighbours":7,"iterations":4,"tolerance":0.005,"beta1":0.1,"beta2":1,"beta3":0.01,"beta4":0.01,"beta5":0.005,"anchor":0.01,"label_weight":1,
		"start":"ridge","donors":"nearest","loss":"mean","cliques":"scaled","alignment":"normalised",
		"unlabelled_graph":"restricted","graph_space":"features","power":2,"prior":"labelled"}`,
	"paper": `{"preset":"paper","rules":4,"joined":"off","width":0.6,"relevance":0,"refine":0,"scaling":"zscore",
		"neighbours":7,"iterations":10,"tolerance":0.005,"beta1":0.1,"beta2":32,"beta3":0.01,"beta4":0.01,"beta5":0.005,"anchor":0,"label_weight":0,
		"start":"random","donors":"random","loss":"sum","cliques":"unit","alignment":"raw",
		"unlabelled_graph":"own","graph_space":"fuzzy","power":1,"prior":"off"}`,
}

// mayDiffer ends the warning about a study of an earlier version.
const mayDiffer = "New trials may still differ from that version's; give another --out to start afresh"

// noTransforms leave "auto" scaling as it is in model format 1.
var noTransforms = engine.Transforms{Words: "off", Sparse: "off", Sentinels: "off", Sizes: "off", Fill: "mean", Log: "off", Clip: "off"}

// format2Width is the default width of the fused graph in the journals of model format 2.
const format2Width = 2.5

// resumedStudy returns the study for [openJournal], which study makes of any settings, and
// the settings to run with. They are current, today's reading of the given ones, unless
// the folder has a journal that an earlier version began with the same command.
func resumedStudy[S any](f *shardFlags, command string, given, current engine.Settings, stderr io.Writer, study func(engine.Settings) S) (S, engine.Settings) {
	suits := func(s engine.Settings) bool {
		header, err := journal.NewHeader(command, f.shard, "", study(s))
		return err == nil && journal.CheckFolder(f.out, header) == nil
	}
	if suits(current) {
		return study(current), current
	}
	if second := current; given.Trees == "" && current.Graph == "fused" {
		if second.Trees = ""; given.Width == 0 {
			second.Width = format2Width
		}
		if run := second; suits(second) {
			printWarnings(stderr, f.out+" has a study that an earlier version began, so it keeps that version's width of the fuzzy sets, and grows no trees. "+mayDiffer)
			run.Trees = "off"
			return study(second), run
		}
	}
	var old engine.Settings
	flags, err := json.Marshal(given)
	err = cmp.Or(err, json.Unmarshal([]byte(format1Presets[current.Preset]), &old), json.Unmarshal(flags, &old))
	old.Search = current.Search
	if old.Shares != nil {
		old.Prior = "shares"
	}
	if err != nil || !suits(old) {
		return study(current), current
	}
	printWarnings(stderr, f.out+" has a study that an earlier version began, so it keeps that version's settings, with a graph per view and no transforms. "+mayDiffer)
	run := old
	if run.Graph = "views"; run.Scaling == "auto" {
		run.Transforms = noTransforms
	}
	return study(old), run
}
