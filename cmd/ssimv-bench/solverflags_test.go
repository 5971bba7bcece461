package main

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
)

func TestEachSolverFlagChangesThePredictions(t *testing.T) {
	data, seen := sampleFolder(t), map[string]string{}
	for _, flags := range []string{
		"", "--rules 2", "--preset paper", "--preset paper --seed 1", "--neighbours 3", "--iterations 1",
		"--beta1 0", "--beta2 0", "--beta4 0", "--sample 30",
		"--graph views", "--graph views --beta3 0", "--graph views --beta4 0", "--graph views --beta5 0",
		"--prior labelled", "--prior off", "--prior uniform", "--prior ash=8,birch=1,cedar=1",
	} {
		predictions := readText(t, fitted(t, data, strings.Fields(flags)...), predictionsFile)
		if other, same := seen[predictions]; same {
			t.Errorf("%q gives the same predictions as %q", flags, other)
		}
		seen[predictions] = flags
	}
}

func TestTakingAGraphPerViewIsSaid(t *testing.T) {
	data := sampleFolder(t)
	fused := "--config " + filepath.Join(fitted(t, data), summaryFile)
	for flags, said := range map[string]string{
		"--beta3 0.1": "beta3", fused + " --beta5 0.1": "beta5",
		"--beta3 0.1 --graph views": "", fused + " --graph views": "", "--preset paper": "",
	} {
		s := readSummary(t, fitted(t, data, strings.Fields(flags)...))
		_, note, _ := strings.Cut(strings.Join(s.Warnings, " "), "the value of ")
		if name, _, _ := strings.Cut(note, " "); s.Settings.Graph != "views" || name != said {
			t.Errorf("%s: the graph is %q, and the warnings %q", flags, s.Settings.Graph, s.Warnings)
		}
	}
	if s := readSummary(t, fitted(t, data, "--beta3", "0", "--prior", "estimated", "--sample", "all")); s.Settings.Graph != "fused" || len(s.Warnings) > 0 {
		t.Errorf("the graph is %q, and the warnings %q", s.Settings.Graph, s.Warnings)
	}
	wantRefusals(t, "fit", map[string]string{
		"d --graph fused --beta3 1": `needs graph "views"`, "d --graph views --prior estimated": `need graph "fused"`,
		"d --graph one": "graph is", "d --sample 0": "--sample is", "d --sample some": "--sample is",
	})
}

func TestThreadsChangeOnlyTheSummary(t *testing.T) {
	data := writeFolder(t, sampleFiles(3000, 10))
	one, three := fitted(t, data, "--threads", "1"), fitted(t, data, "--threads", "3")
	for _, name := range []string{predictionsFile, modelFile} {
		if readText(t, one, name) != readText(t, three, name) {
			t.Errorf("%s depends on the thread count", name)
		}
	}
	if a, b := readSummary(t, one).Threads, readSummary(t, three).Threads; a != 1 || b != 3 {
		t.Errorf("the summaries say %d and %d threads", a, b)
	}
}

func TestExactForbidsApproximateSearch(t *testing.T) {
	data := t.TempDir()
	mustRun(t, "gen", "--out", data, "--rows", "20000", "--views", "1", "--missing", "0", "--classes", "2")
	for exact, want := range map[string]bool{"--exact=false": true, "--exact": false} {
		searches := readSummary(t, fitted(t, data, "--rules", "1", "--iterations", "1", exact)).Searches
		if slices.ContainsFunc(searches, func(s engine.Search) bool { return s.Method == "approx" }) != want {
			t.Errorf("%s: searches %+v", exact, searches)
		}
	}
}

func TestSearchNamesTheMethodOfEveryGraph(t *testing.T) {
	data := t.TempDir()
	mustRun(t, "gen", "--out", data, "--rows", "3000", "--views", "2", "--features", "6", "--missing", "0", "--classes", "5")
	for _, graph := range []string{"fused", "views"} {
		for _, search := range []string{"vptree", "exact", "approx"} {
			s := readSummary(t, fitted(t, data, "--rules", "1", "--iterations", "1", "--graph", graph, "--search", search))
			other := func(found engine.Search) bool { return found.Method != search }
			if len(s.Searches) == 0 || slices.ContainsFunc(s.Searches, other) || s.Settings.Search != search {
				t.Errorf("--graph %s --search %s: the setting is %q, and the searches %+v", graph, search, s.Settings.Search, s.Searches)
			}
		}
	}
	wantRefusals(t, "fit", map[string]string{"d --search hnsw": `search is "hnsw"`, "d --search approx --exact": "exact forbids"})
}

func TestFlagsOverrideTheSearchOfAConfig(t *testing.T) {
	data, config := sampleFolder(t), configFile(t, `{"search": "approx"}`)
	for flags, want := range map[string]string{"": "approx", "--search vptree": "vptree", "--search auto": "", "--exact": ""} {
		if got := readSummary(t, fitted(t, data, append(strings.Fields(flags), "--config", config)...)).Settings.Search; got != want {
			t.Errorf("%q: the search is %q, want %q", flags, got, want)
		}
	}
}

func TestPriorByClassName(t *testing.T) {
	data := sampleFolder(t)
	if got := readSummary(t, fitted(t, data, "--prior", "cedar=1, ash=3,birch=2")).Settings.Shares; !slices.Equal(got, []float64{3, 2, 1}) {
		t.Errorf("shares %v", got)
	}
	mustExit(t, exitUsage, `no share for the class "cedar"`, "fit", data, "--out", t.TempDir(), "--prior", "ash=1,birch=1")
	mustExit(t, exitUsage, `the class "oak"`, "fit", data, "--out", t.TempDir(), "--prior", "ash=1,birch=1,cedar=1,oak=1")
	if got, err := parseShares("a,b=1,x>=y=2,=1+1=3"); err != nil || !maps.Equal(got, map[string]float64{"a,b": 1, "x>=y": 2, "=1+1": 3}) {
		t.Errorf("%v, %v", got, err)
	}
}

func configFile(t *testing.T, text string) string {
	return filepath.Join(writeFolder(t, map[string]string{"settings.json": text}), "settings.json")
}

func TestConfigRepeatsAFitAndFlagsOverrideIt(t *testing.T) {
	data := sampleFolder(t)
	first := fitted(t, data, "--beta3", "0", "--neighbours", "5", "--prior", "ash=2,birch=1,cedar=1")
	text, err := json.Marshal(readSummary(t, first).Settings)
	if err != nil {
		t.Fatal(err)
	}
	config := configFile(t, "\ufeff"+string(text))
	if readText(t, fitted(t, data, "--config", config), predictionsFile) != readText(t, first, predictionsFile) {
		t.Error("a fit's own settings give other predictions")
	}
	s := readSummary(t, fitted(t, data, "--config", config, "--rules", "2", "--neighbours", "6", "--prior", "off"))
	if s.Views[0].Rules != 2 || s.Settings.Neighbours != 6 || s.Settings.Prior != "off" || *s.Settings.Beta3 != 0 {
		t.Errorf("settings %+v", s.Settings)
	}
}

func TestASummaryIsAConfig(t *testing.T) {
	data := sampleFolder(t)
	first := fitted(t, data, "--beta3", "0")
	config := filepath.Join(first, summaryFile)
	if readText(t, fitted(t, data, "--config", config), predictionsFile) != readText(t, first, predictionsFile) {
		t.Error("a fit's own summary gives other predictions")
	}
	mustExit(t, exitUsage, "leave one out", "fit", data, "--out", t.TempDir(), "--config", config, "--preset", "paper")
	mustExit(t, exitUsage, "--rules auto", "fit", data, "--out", t.TempDir(), "--config", config, "--view", "leaf.csv")
	fitted(t, data, "--config", config, "--view", "leaf.csv", "--rules", "auto")
}

var badConfigs = map[string]string{
	`{"beta9": 1}`:        `unknown field "beta9"`,
	`{"beta1": "high"}`:   "beta1 is a JSON string",
	`{"rules": "many"}`:   `rules is "many"`,
	`{"width": -1}`:       "width is -1",
	"{\n\"rules\": 4,\n}": "line 3",
	`{"rules": "auto"}}`:  "after the closing brace",
	`{"rules": 4`:         "unexpected EOF",
	"null":                "not a settings file",
	"":                    "not a settings file",
}

func TestBadConfig(t *testing.T) {
	for text, message := range badConfigs {
		got := mustExit(t, exitUsage, message, "fit", "data", "--out", t.TempDir(), "--config", configFile(t, text))
		wantText(t, got.stderr, "settings.json")
	}
	mustExit(t, exitFailure, "--config", "fit", "data", "--out", t.TempDir(), "--config", filepath.Join(t.TempDir(), "absent"))
}

func FuzzParseSettings(f *testing.F) {
	f.Add([]byte(`{"rules": "auto", "beta2": 0, "bases": [{"rules": 2, "width": 1, "ridge": 1}], "shares": [1, 2]}`))
	for text := range badConfigs {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if s, err := parseSettings(text); err == nil {
			again, _ := json.Marshal(s)
			if _, err := parseSettings(again); err != nil {
				t.Errorf("%s is accepted, but not its own form %s: %v", text, again, err)
			}
		}
	})
}
