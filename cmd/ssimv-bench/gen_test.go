package main

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
)

// into runs a command line with a new folder as --out, and returns the folder.
func into(t *testing.T, line string, more ...string) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	mustRun(t, slices.Concat(strings.Fields(line), more, []string{"--out", out})...)
	return out
}

// wantRefusals checks that each line, after the command, is bad usage with its
// message, and leaves nothing behind.
func wantRefusals(t *testing.T, command string, messages map[string]string) {
	t.Helper()
	dir := t.TempDir()
	for line, message := range messages {
		mustExit(t, exitUsage, message, append(strings.Fields(command+" "+line), "--out", filepath.Join(dir, "out"))...)
	}
	wantFiles(t, dir)
}

func TestGenWritesWhatItsFlagsSay(t *testing.T) {
	out := into(t, "gen --rows 400 --views 2 --features 5 --classes 4 --labelled 0.25 --missing 0.3")
	d, truth := loadData(t, out), readCells(t, out, truthFile)[1:]
	if len(d.Warnings) > 0 || d.Rows() != 400 || len(d.Views) != 2 || len(d.Views[1].Features) != 5 || len(d.Classes) != 4 {
		t.Fatalf("read %d rows in the views %q, with classes %q and warnings %q", d.Rows(), viewNames(d), d.Classes, d.Warnings)
	}
	labelled, lacking, right := 0, 0, 0
	predictions := readCells(t, fitted(t, out), predictionsFile)[1:]
	for i, label := range d.Labels {
		if !d.Views[0].Has(i) || !d.Views[1].Has(i) {
			lacking++
		}
		if predictions[i][1] == truth[i][0] {
			right++
		}
		if label != engine.NoLabel {
			if labelled++; d.Classes[label] != truth[i][0] {
				t.Fatalf("row %d is labelled against the truth", i)
			}
		}
	}
	if labelled < 98 || labelled > 102 || lacking != 120 || right < 215 { // guessing would get 175
		t.Errorf("%d rows are labelled, %d lack a view, and a fit gets %d right", labelled, lacking, right)
	}
}

func TestGenDependsOnTheSeedAlone(t *testing.T) {
	const line = "gen --rows 1100 --views 2 --features 1000" // two batches
	first := filesIn(t, into(t, line, "--threads", "1"))
	if !maps.Equal(first, filesIn(t, into(t, line, "--threads", "3"))) {
		t.Error("the thread count changed the data")
	}
	rows := slices.DeleteFunc(strings.Fields(first["view1.csv"]), func(row string) bool { return strings.HasPrefix(row, "NA") })
	if slices.Sort(rows); len(slices.Compact(rows)) != 1+825 {
		t.Error("rows repeat")
	}
	if readText(t, into(t, "gen --rows 50"), "view1.csv") == readText(t, into(t, "gen --rows 50 --seed 1"), "view1.csv") {
		t.Error("the seed changed nothing")
	}
}

func TestGenReplacesOnlyItsOwnData(t *testing.T) {
	out := into(t, "gen --rows 50 --views 12")
	if got := mustRun(t, "gen", "--rows", "50", "--views", "2", "--out", out, "--quiet"); got.stdout != "" {
		t.Errorf("--quiet printed %q", got.stdout)
	}
	wantFiles(t, out, "view1.csv", "view2.csv", labelsFile, truthFile, recipeFile)

	files := sampleFiles(20, 1)
	theirs := writeFolder(t, files)
	if mustExit(t, exitFailure, "did not write", "gen", "--out", theirs); !maps.Equal(files, filesIn(t, theirs)) {
		t.Error("gen changed a folder of real data")
	}
}

func TestGenRefusesBadUsage(t *testing.T) {
	wantRefusals(t, "gen", map[string]string{
		"--rows 0": "rows is 0", "--classes 1": "classes is 1", "--labelled 30": "label rate is 30", "--missing -1": "missing rate is -1",
		"--views 1": "missing rate must be 0", "--threads -1": "--threads", "extra": "unknown command",
	})
}

func TestGeneratedNumbersReadBack(t *testing.T) {
	for _, x := range []float64{0, -0.0000004, 0.9999996, -1.2345678, 8.9999999, 12.5} {
		text := string(appendGenerated(nil, x))
		if got, err := strconv.ParseFloat(text, 64); err != nil || math.Abs(got-x) > 0.5e-6 {
			t.Errorf("%v is written %s", x, text)
		}
	}
}
