package main

import (
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

const (
	wholeJournal = "journal-1-of-1.jsonl"
	// oneCondition is a study of four quick trials.
	oneCondition = "eval --labelled 0.3 --missing 0.5 --meaning rows --methods ssimv,label-spreading --repeats 2 --rules 2"
)

// labelledData returns a complete data set in a folder of the given name.
func labelledData(t *testing.T, name string, flags ...string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), name)
	mustRun(t, slices.Concat(strings.Fields("gen --rows 120 --views 2 --features 4 --classes 3 --labelled 1 --missing 0"), flags, []string{"--out", dir})...)
	return dir
}

// untimed returns the results in dir that do not depend on the clock.
func untimed(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := filesIn(t, dir)
	maps.DeleteFunc(files, func(name, _ string) bool {
		return name == "timings.csv" || name == "comparison.md" || strings.HasPrefix(name, "journal-")
	})
	return files
}

func wantSameResults(t *testing.T, got, want string) {
	t.Helper()
	if got, want := untimed(t, got), untimed(t, want); len(want) == 0 || !maps.Equal(got, want) {
		t.Errorf("the results differ:\n%v\nwant:\n%v", got, want)
	}
}

func TestEvalRunsThePapersProtocol(t *testing.T) {
	out := into(t, "eval --repeats 1 --rules 2 --iterations 1", labelledData(t, "two", "--rows", "45"), labelledData(t, "four", "--rows", "45", "--views", "4"))
	wantFiles(t, out, wholeJournal, "trials.csv", "timings.csv", "summary.csv", "ranks.csv", "comparison.md", "report.md",
		"labelled-rows.svg", "missing-rows.svg", "labelled-views.svg", "missing-views.svg")
	conditions := slices.Compact(rowKeys(t, 4, out, "summary.csv"))
	// Each meaning has nine conditions. Two views cannot each lose 70% or 90%, nor four 90%.
	if len(conditions) != 36-3 || slices.Contains(conditions, "two views 0.3 0.7") || !slices.Contains(conditions, "four views 0.3 0.7") {
		t.Errorf("conditions %q", conditions)
	}
	wantText(t, readText(t, out, "report.md"), "ssimv-paper", "ssimv-tsk1", "ssimv-tsk2", "single-view-tsk", "multi-view-tsk",
		"label-spreading", "Friedman test of accuracy over 2 data sets", "infeasible", "left out at 90% of each view", "](missing-views.svg)")
}

func TestEvalFlagsHaveEffects(t *testing.T) {
	data := labelledData(t, "data", "--rows", "300")
	trials := func(line string) string { return readText(t, into(t, line, data), "trials.csv") }
	plain := trials(oneCondition)
	for from, to := range map[string]string{
		"0.3": "0.2", "0.5": "0.4", "rows": "views", ",label-spreading": "", "--repeats 2": "--repeats 3",
		"--rules 2": "--rules 20", "eval": "eval --seed 1", "--labelled": "--draw random --labelled",
		" --missing": " --prior c0=1,c1=1,c2=50 --missing",
	} {
		if trials(strings.Replace(oneCondition, from, to, 1)) == plain {
			t.Errorf("%q in place of %q changed nothing", to, from)
		}
	}
	if trials(oneCondition+" --threads 1") != plain || trials(oneCondition+" --threads 9") != plain {
		t.Error("the thread count changed the results")
	}
	out := filepath.Join(t.TempDir(), "out")
	wantText(t, mustRun(t, append(strings.Fields(oneCondition), data, "--diagnostics", "--out", out)...).stdout, "Macro-F1", "over 2 repeats", "held out", "ECE")
	if cells := readCells(t, out, "diagnostics.csv"); len(cells) != 2 || slices.Contains(cells[1], "") || readText(t, out, "trials.csv") != plain {
		t.Errorf("diagnostics %q", cells)
	}
	if got := mustRun(t, append(strings.Fields(oneCondition), data, "--diagnostics", "--out", out, "--quiet")...); got.stdout+got.stderr != "" {
		t.Errorf("--quiet printed %+v", got)
	}
}

func TestEvalLabelsANumberPerClass(t *testing.T) {
	const line = "eval --draw per-class --missing 0.5 --meaning rows --methods poisson --repeats 1"
	data := labelledData(t, "data")
	out := into(t, line, data)
	if got := rowKeys(t, 3, out, "summary.csv"); len(got) != 5 || got[4] != "data rows 5" {
		t.Errorf("conditions %q", got)
	}
	wantText(t, readText(t, out, "report.md"), "## 3 labelled per class,", "by labelled rows per class", "| data | 5 ")
	wantText(t, mustRun(t, append(strings.Fields(line), data, "--labelled", "50", "--out", t.TempDir())...).stderr, "all but one of its rows")
}

func TestEvalMarksTheOracle(t *testing.T) {
	line, data := oneCondition+" --methods mvar", labelledData(t, "data")
	plain, out := into(t, line, data), into(t, line+" --oracle 3", data)
	for _, name := range []string{"trials.csv", "summary.csv", "ranks.csv"} {
		if readText(t, out, name) != readText(t, plain, name) {
			t.Errorf("the oracle changed %s", name)
		}
	}
	for _, name := range []string{"report.md", "comparison.md"} {
		if wantText(t, readText(t, out, name), "as scored on the hidden labels"); strings.Contains(strings.ToLower(readText(t, plain, name)), "oracle") {
			t.Errorf("%s has an oracle unasked", name)
		}
	}
	if got := slices.Compact(rowKeys(t, 5, out, "oracle.csv")); !slices.Equal(got, []string{"data rows 0.3 0.5 ssimv", "data rows 0.3 0.5 mvar"}) {
		t.Errorf("the oracle ran on %q", got)
	}
	wantSameResults(t, into(t, "merge", out), out)
}

// exactFiles returns a data set whose values are the same on every processor.
// Its first feature is in the given unit.
func exactFiles(unit string) map[string]string {
	files := map[string]string{"a.csv": "p,q\n", "b.csv": "r,s\n", labelsFile: "label\n"}
	for i := range 60 {
		files["a.csv"] += fmt.Sprintf("%d.5%s,%d.25\n", i%3*5+i%7, unit, i%11)
		files["b.csv"] += fmt.Sprintf("%d.5,%d.25\n", i%13, i%3*4+i%5)
		files[labelsFile] += fmt.Sprintf("c%d\n", i%3)
	}
	return files
}

func TestEvalDiagnosesTinyValues(t *testing.T) {
	cells := readCells(t, into(t, oneCondition+" --diagnostics", writeFolder(t, exactFiles("e-170"))), "diagnostics.csv")
	for _, cell := range cells[1][4:] {
		if value, err := strconv.ParseFloat(cell, 64); err != nil || !(value >= 0 && value < 2) {
			t.Errorf("diagnostics %q", cells)
		}
	}
}

// The journal is the first of two shards, cut short, as commit 9d297a5 wrote it.
func TestEvalResumesAndMergesAFirstReleaseJournal(t *testing.T) {
	const name = "journal-1-of-2.jsonl"
	data, old := filepath.Join(t.TempDir(), "data"), readText(t, "testdata", name)
	if err := os.Rename(writeFolder(t, exactFiles("")), data); err != nil {
		t.Fatal(err)
	}
	out := writeFolder(t, map[string]string{name: old})
	args := append(strings.Fields(oneCondition), data, "--out", out, "--shard")
	mustExit(t, exitFailure, "differs in: given_settings, settings)", append(args, "1/2", "--beta1", "2")...)
	wantText(t, mustRun(t, append(args, "1/2")...).stderr, "has 1 finished trials", "a graph per view and no transforms")
	mustRun(t, append(args, "2/2")...)
	mustRun(t, "merge", out)
	if !strings.HasPrefix(readText(t, out, name), old) || len(readCells(t, out, "trials.csv")) != 5 {
		t.Errorf("the journal is\n%s", readText(t, out, name))
	}
}

func TestEvalNeverMixesTheStartsOfMVAR(t *testing.T) {
	const line = "eval --labelled 0.1 --missing 0.5 --meaning rows --repeats 6 --methods "
	data := labelledData(t, "data")
	trials := func(out string) string { return strings.ReplaceAll(readText(t, out, "trials.csv"), "-weighted", "") }
	authors, weighted := into(t, line+"mvar", data), into(t, line+"mvar-weighted", data)
	if trials(authors) == trials(weighted) || strings.Contains(readText(t, authors, "report.md"), "earlier version") {
		t.Fatal("a new study of mvar has the weighted start")
	}
	// An earlier version called the weighted start mvar, and recorded no start.
	lines := strings.SplitAfter(strings.Replace(readText(t, weighted, wholeJournal), "mvar-weighted", "mvar", 1), "\n")
	out := writeFolder(t, map[string]string{wholeJournal: lines[0] + lines[1]})
	wantText(t, mustRun(t, append(strings.Fields(line+"mvar"), data, "--out", out)...).stderr, "has 1 finished trials", "now called mvar-weighted")
	if trials(out) != trials(weighted) {
		t.Errorf("the resumed study has the trials\n%s", trials(out))
	}
	wantText(t, readText(t, out, "report.md"), "now called mvar-weighted")
	wantText(t, mustRun(t, "merge", out).stderr, "now called mvar-weighted")
	mustExit(t, exitFailure, "differs in: mvar_start)", "merge", out, authors, "--out", t.TempDir())
}

func TestEvalGivesAblationsTheDefaultsOfTheirLoop(t *testing.T) {
	data := labelledData(t, "data")
	trials := func(flags string) string {
		return readText(t, into(t, "eval --labelled 0.1 --missing 0.5 --meaning rows --repeats 2 --rules 2 --methods ssimv-views,ssimv-tsk1,ssimv-tsk2 "+flags, data), "trials.csv")
	}
	if plain := trials(""); plain != trials("--graph views") || plain == trials("--beta4 2") {
		t.Errorf("the trials are\n%s", plain)
	}
}

func TestEvalKeepsNamesAsText(t *testing.T) {
	const name = "=a&b_[c]"
	out := into(t, oneCondition+" --labelled 0.5", labelledData(t, name))
	wantText(t, readText(t, out, "summary.csv"), "\n'"+name+",")
	wantText(t, readText(t, out, "report.md"), `| =a\&b\_\[c\] |`)
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(readText(t, out, "labelled-rows.svg")), &svg); err != nil || !slices.Contains(svg.Texts, name) {
		t.Errorf("texts %q, %v", svg.Texts, err)
	}
}

func TestEvalResumesFromATornJournal(t *testing.T) {
	data := labelledData(t, "data")
	whole := into(t, oneCondition, data)
	lines := strings.SplitAfter(readText(t, whole, wholeJournal), "\n")
	kept := strings.Join(lines[:3], "")
	out := writeFolder(t, map[string]string{wholeJournal: kept + lines[3][:20]})
	wantText(t, mustRun(t, append(strings.Fields(oneCondition), data, "--out", out)...).stderr, "has 2 finished trials")
	if resumed := readText(t, out, wholeJournal); !strings.HasPrefix(resumed, kept) || strings.Count(resumed, `"trial"`) != 4 {
		t.Errorf("the journal is\n%s", resumed)
	}
	wantSameResults(t, out, whole)
}

func TestEvalKeepsItsTrialsWhenInterrupted(t *testing.T) {
	out := t.TempDir()
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			if text, _ := os.ReadFile(filepath.Join(out, wholeJournal)); strings.Contains(string(text), `"trial"`) {
				interrupt()
			}
		}
	}()
	defer interrupt()
	var stderr strings.Builder
	if code := run(ctx, append(strings.Fields(oneCondition), labelledData(t, "data"), "--repeats", "100000", "--out", out), io.Discard, &stderr); code != exitFailure {
		t.Errorf("exit code %d", code)
	}
	wantText(t, stderr.String(), "interrupted")
	wantFiles(t, out, wholeJournal)
	mustExit(t, exitFailure, "shard 1/1 is unfinished", "merge", out)
}

func TestEvalRefusesAnotherStudysFolder(t *testing.T) {
	data := labelledData(t, "data")
	out := into(t, oneCondition, data)
	before := filesIn(t, out)
	for differs, args := range map[string][]string{
		"data": {labelledData(t, "data", "--seed", "1")}, "given_settings, settings": {data, "--beta1", "2"}, "seed": {data, "--seed", "1"},
		"exact": {data, "--exact"}, "draw": {data, "--draw", "random"}, "oracle": {data, "--oracle", "2"}, "number of shards": {data, "--shard", "1/2"},
	} {
		mustExit(t, exitFailure, "differs in: "+differs+")", slices.Concat(strings.Fields(oneCondition), args, []string{"--out", out})...)
	}
	if !maps.Equal(before, filesIn(t, out)) {
		t.Error("a refused run changed the folder")
	}
}

func TestEvalRefusesBeforeWork(t *testing.T) {
	wantRefusals(t, "eval", map[string]string{
		"": "give DATA", "d d": "given twice", "d --labelled 30": "--labelled has 30", "d --labelled 1": "--labelled has 1",
		"d --missing 0.5,0.5": "twice", "d --missing NaN": "--missing has NaN", "d --meaning cells": "--meaning has cells",
		"d --methods svm": "--methods has svm", "d --methods=": "--methods is empty", "d --repeats 0": "--repeats", "d --shard 0/2": "from 1 to N",
		"d --draw first": "--draw has first", "d --draw per-class --labelled 0.3": "whole numbers", "d --oracle -1": "--oracle is -1",
	})
	data, out := labelledData(t, "data"), t.TempDir()
	mustExit(t, exitUsage, "--out is the data", "eval", data, "--out", data)
	for message, args := range map[string][]string{
		"row 1 (from 0) has no label": {writeFolder(t, sampleFiles(30, 2))},
		"0 for data with one view":    {labelledData(t, "single", "--views", "1")},
		"fewer than two rows":         {data, "--labelled", "0.999"},
		"--max-memory allows":         {data, "--max-memory", "100kB"},
		"at most 5000, and the data has 5001; leave it out of --methods": {labelledData(t, "long", "--rows", "5001"), "--methods", "ssimv,mmcl"},
	} {
		mustExit(t, exitFailure, message, slices.Concat([]string{"eval", "--out", out}, args)...)
	}
	mustExit(t, exitFailure, "--max-memory allows", "eval", labelledData(t, "wide", "--rows", "2000", "--features", "200"),
		"--methods", "tmv-tsk", "--max-memory", "300MB", "--out", out)
	wantFiles(t, out)
	for _, shard := range []string{"1/1", "1/2"} {
		mustExit(t, exitFailure, "cannot write", "eval", "absent", "--shard", shard, "--out", filepath.Join(data, labelsFile))
	}
}
