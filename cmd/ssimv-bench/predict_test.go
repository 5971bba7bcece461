package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// predicted runs predict, and returns the text of its predictions.
func predicted(t *testing.T, args ...string) string {
	t.Helper()
	out := t.TempDir()
	mustRun(t, append([]string{"predict", "--out", out}, args...)...)
	return readText(t, out, predictionsFile)
}

func TestPredictInBatches(t *testing.T) {
	const rows = batchValues/8 + 1000 // the sample has 5 features and 3 classes
	model, out := filepath.Join(fitted(t, sampleFolder(t)), modelFile), t.TempDir()
	got := mustRun(t, "predict", model, writeFolder(t, sampleFiles(rows, 1)), "--out", out, "--threads", "3")
	wantText(t, got.stdout, fmt.Sprint("Predicted ", rows))
	checkSamplePredictions(t, out, rows)
	wantFiles(t, out, predictionsFile, farFile)
}

func TestPredictMatchesByName(t *testing.T) {
	files := sampleFiles(sampleRows, sampleLabelEvery)
	model := fitted(t, writeFolder(t, files))
	both := predicted(t, model, writeFolder(t, files))

	changed := maps.Clone(files)
	editLines(changed, "leaf.csv", func(_ int, line string) string {
		cells := strings.Split(line, ",")
		slices.Reverse(cells)
		return strings.Join(cells, ",")
	})
	changed["today.csv"], changed["wide.csv"] = changed["leaf.csv"], changed["leaf.csv"]
	bark := strings.Split(files["bark.csv"], "\n")
	editLines(changed, "wide.csv", func(i int, line string) string { return line + "," + bark[i] })
	_, changed["bare.csv"], _ = strings.Cut(files["leaf.csv"], "\n")
	t.Chdir(writeFolder(t, changed))

	leafOnly := predicted(t, model, writeFolder(t, map[string]string{"leaf.csv": files["leaf.csv"]}))
	if leafOnly == both || !strings.Contains(leafOnly, "\n3,,,,,\n") {
		t.Errorf("from one view:\n%s", leafOnly)
	}
	if got := mustRun(t, "predict", model, "wide.csv", "--out", t.TempDir()); strings.Contains(got.stderr, "stray") {
		t.Errorf("a missing view is taken for stray cells: %s", got.stderr)
	}
	for args, want := range map[string]string{
		"--view leaf.csv --view bark.csv": both,
		"wide.csv":                        both,
		"leaf.csv":                        leafOnly,
		"today.csv":                       leafOnly,
		"--view leaf=today.csv":           leafOnly,
		"--view leaf=bare.csv":            leafOnly,
		"wide.csv --drop b*":              leafOnly,
	} {
		if predicted(t, append([]string{model}, strings.Fields(args)...)...) != want {
			t.Errorf("%s gives other predictions", args)
		}
	}
}

func TestPredictRefusesAMismatch(t *testing.T) {
	model, out := fitted(t, sampleFolder(t)), writeFolder(t, map[string]string{predictionsFile: "earlier"})
	for message, files := range map[string]map[string]string{
		`no view "root"`:                       {"root.csv": "r\n1\n", "bark.csv": "b1,b2\n1,2\n"},
		`no view "today"`:                      {"today.csv": "b1,l1\n1,3\n"},
		`column "b2"; it has column "b3"`:      {"bark.csv": "b1,b3\n1,2\n"},
		`--id "mrn"`:                           {"bark.csv": "mrn,b1,b2\n71,2,3\n"},
		`--id "nhs"`:                           {"today.csv": "nhs,b1,b2\n71,2,3\n"},
		`has 3 columns, but the model's has 2`: {"bark.csv": "1,2,3\n4,5,6\n"},
	} {
		mustExit(t, exitFailure, message, "predict", model, writeFolder(t, files), "--out", out)
	}
	cut := writeFolder(t, map[string]string{modelFile: readText(t, model, modelFile)[:100]})
	mustExit(t, exitFailure, modelFile, "predict", cut, sampleFolder(t), "--out", out)
	mustExit(t, exitFailure, "cannot read the model", "predict", t.TempDir(), sampleFolder(t), "--out", out)
	if got := filesIn(t, out); !maps.Equal(got, map[string]string{predictionsFile: "earlier"}) {
		t.Errorf("the folder now has %q", got)
	}
}

func TestPredictWarns(t *testing.T) {
	model := fitted(t, writeFolder(t, sampleFiles(sampleRows, 50))) // one label a class cannot calibrate
	data := writeFolder(t, map[string]string{"leaf.csv": "id,l1,l2,l3\nnear,4,0,0\nfar,1e200,-1e9,0\nholed,0,4,\nempty,,,\n"})
	got := mustRun(t, "predict", model, data, "--out", model, "--quiet")
	wantText(t, got.stderr, `views ["bark"]`, "no prediction (1)", "means (1)", "extrapolated scores (1)", "uncalibrated", "no longer describes")
	all, far := readCells(t, model, predictionsFile), readCells(t, model, farFile)
	if got.stdout != "" || all[1][1] != "ash" || len(far) != 2 || far[0][0] != "id" || !slices.Equal(far[1], all[2]) || far[1][1] == "" {
		t.Errorf("printed %q, wrote %q and %q", got.stdout, all, far)
	}
}

func TestAModelWithoutColumnNamesMatchesInOrder(t *testing.T) {
	files := sampleFiles(sampleRows, sampleLabelEvery)
	named := writeFolder(t, files)
	for _, name := range []string{"leaf.csv", "bark.csv"} {
		_, files[name], _ = strings.Cut(files[name], "\n")
	}
	bare := writeFolder(t, files)
	model := fitted(t, bare)
	mustExit(t, exitSuccess, "matched in order", "predict", model, named, "--out", t.TempDir())
	if predicted(t, model, named) != predicted(t, model, bare) {
		t.Error("a header changed the predictions")
	}
}

func TestNewRowsAreHeldToMaxMemory(t *testing.T) {
	data := sampleFolder(t)
	model := fitted(t, data)
	mustExit(t, exitFailure, "--max-memory", "predict", model, data, "--out", t.TempDir(), "--max-memory", "1KiB")
	mustExit(t, exitFailure, "--max-memory", "explain", model, data, "--row", "0", "--max-memory", "1KiB")
}
