package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/scalability"
	"github.com/ssimv-tsk/ssimv/engine"
)

const smallScale = "scale --features 4 --classes 3 --labelled 0.2 "

// rowKeys returns the first n cells of each row below the header, joined.
func rowKeys(t *testing.T, n int, path ...string) (rows []string) {
	t.Helper()
	for _, row := range readCells(t, path...)[1:] {
		rows = append(rows, strings.Join(row[:n], " "))
	}
	return rows
}

func TestScaleSweeps(t *testing.T) {
	for flags, want := range map[string][]string{
		"--rows 300,100,200 --all-pairs-rows 200 --iterations 2": {
			"rows ssimv 100 3 2", "rows all-pairs 100 3 2", "rows ssimv 200 3 2", "rows all-pairs 200 3 2", "rows ssimv 300 3 2"},
		"--rows 90 --views 2,4 --iterations 1 --all-pairs-rows 0 --repeats 2": {"views ssimv 90 2 1", "views ssimv 90 4 1"},
		"--rows 90 --views 2 --all-pairs-rows 0 --graph views": { // the fused loop converges before its eighth pass
			"iterations ssimv 90 2 1", "iterations ssimv 90 2 2", "iterations ssimv 90 2 4", "iterations ssimv 90 2 8"},
		"--rows 90 --views 2 --iterations 3": {"rows ssimv 90 2 3", "rows all-pairs 90 2 3"},
	} {
		out := into(t, smallScale+flags)
		wantFiles(t, out, scalability.FileNames...)
		if got := rowKeys(t, 5, out, "scale.csv"); !slices.Equal(got, want) {
			t.Errorf("%s: got %q", flags, got)
		}
		wantText(t, readText(t, out, "phases.csv"), ",consequents,")
		wantText(t, readText(t, out, "phases.svg"), ">consequents<")
		if fitted := len(readCells(t, out, "exponents.csv")) > 1; fitted != (want[1] != "rows all-pairs 90 2 3") {
			t.Errorf("%s: exponents fitted: %v", flags, fitted)
		}
	}
}

func TestScaleFlagsReachTheFit(t *testing.T) {
	accuracy := func(flags ...string) string {
		return readCells(t, into(t, smallScale+"--rows 1500 --views 2 --iterations 1 --all-pairs-rows 0", flags...), "scale.csv")[1][8]
	}
	plain := accuracy()
	if accuracy("--threads", "1") != plain {
		t.Error("the thread count changed the accuracy")
	}
	for _, flags := range [][]string{
		{"--seed", "1"}, {"--rules", "40"}, {"--preset", "paper"}, {"--sample", "10"}, {"--features", "9"}, {"--classes", "7"},
		{"--labelled", "0.01"}, {"--missing", "0"}, {"--config", configFile(t, `{"beta1": 1e4}`)},
	} {
		if accuracy(flags...) == plain {
			t.Errorf("%q changed nothing", flags)
		}
	}
}

func TestScaleRunsTheWholeLoop(t *testing.T) {
	for flags, want := range map[string]int{"": engine.AllRows, "--sample auto": 0, "--sample 20": 20} {
		var c scaleCommand
		cmd := c.command()
		cmd.SetArgs(strings.Fields(smallScale + "--rows 60 --views 2 --iterations 1 --quiet " + flags)[1:])
		if err := cmp.Or(cmd.Flags().Set("out", t.TempDir()), cmd.ExecuteContext(t.Context())); err != nil || c.plan.Options.Sample != want {
			t.Errorf("%q: the sample is %d, and the error %v", flags, c.plan.Options.Sample, err)
		}
	}
}

func TestScalePrintsUnlessQuiet(t *testing.T) {
	args := append(strings.Fields(smallScale+"--rows 60,90"), "--out", t.TempDir())
	wantText(t, mustRun(t, args...).stdout, "| all-pairs |", "exponent", "scale.svg")
	if got := mustRun(t, append(args, "--quiet")...); got.stdout+got.stderr != "" {
		t.Errorf("--quiet printed %+v", got)
	}
}

func TestScaleRefusesBeforeWork(t *testing.T) {
	wantRefusals(t, "scale", map[string]string{
		"--rows 100,0": "rows is 0", "--iterations 0": "--iterations", "--labelled 1": "--labelled", "--repeats 0": "--repeats",
		"--views 1,2": "missing rate must be 0", "--all-pairs-rows -1": "--all-pairs-rows", "--rules none": "--rules",
	})
	mustExit(t, exitFailure, "--max-memory allows", "scale", "--rows", "100,50000000", "--max-memory", "1GiB", "--out", t.TempDir())
	mustExit(t, exitFailure, "it is a file", "scale", "--out", filepath.Join(sampleFolder(t), labelsFile))
}
