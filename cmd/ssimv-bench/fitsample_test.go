package main

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestASampleIsFittedAndTheRestStreamed(t *testing.T) {
	const rows, sampled = 1200, 100
	files, out := flawedFiles(rows), t.TempDir()
	data := writeFolder(t, files)
	wantText(t, mustRun(t, "fit", data, "--out", out, "--sample", "100").stdout, "1200 rows (300 labelled", "100 others; the remaining 800 were streamed")
	checkSamplePredictions(t, out, rows)
	s, whole := readSummary(t, out), readSummary(t, fitted(t, data))
	far := rowKeys(t, 1, out, farFile)
	if s.Streamed != 800 || s.Sampled > sampled || s.Views[0].Present != whole.Views[0].Present || s.Doubts[0].Row != 120 ||
		len(far) != s.Far || !slices.Contains(far, "130") || readCells(t, out, doubtsFile)[1][0] != "120" {
		t.Errorf("summary %+v", s)
	}

	predicted := t.TempDir()
	mustRun(t, "predict", out, data, "--out", predicted)
	cells, byRules, same := readCells(t, out, predictionsFile)[1:], readCells(t, predicted, predictionsFile)[1:], 0
	for i, row := range cells {
		if i%sampleLabelEvery == 0 && (row[2] != "1" || i == 120 && row[1] != "birch") {
			t.Fatalf("the labelled row %d is %q", i, row)
		} else if i%sampleLabelEvery != 0 && slices.Equal(row, byRules[i]) {
			same++
		}
	}
	if same < s.Streamed || same == s.Streamed+sampled {
		t.Errorf("%d rows are as predict gives them", same)
	}
	for _, next := range s.LabelNext {
		if next.Row%sampleLabelEvery == 0 || next.Label != cells[next.Row][1] {
			t.Errorf("suggested %+v", next)
		}
	}
	if again := fitted(t, data, "--config", filepath.Join(out, summaryFile)); readText(t, again, predictionsFile) != readText(t, out, predictionsFile) {
		t.Error("the fit's own summary gives other predictions")
	}
}

func TestASampleOfEveryRowIsAPlainFit(t *testing.T) {
	data := sampleFolder(t)
	if readText(t, fitted(t, data, "--sample", "1000"), predictionsFile) != readText(t, fitted(t, data), predictionsFile) {
		t.Error("the predictions differ")
	}
	got := mustExit(t, exitSuccess, "need every row in memory", "fit", data, "--out", t.TempDir(), "--sample", "30", "--imputed")
	wantText(t, got.stdout, "30 of the 112 unlabelled rows", "--sample all")
}

func TestASampleFitsWhereTheDataDoesNot(t *testing.T) {
	const rows = 100000
	data, out := writeFolder(t, sampleFiles(rows, 1000)), t.TempDir()
	enough := readSummary(t, fitted(t, data, "--sample", "300")).MemoryEstimate
	line := []string{"fit", data, "--out", out, "--max-memory", strconv.FormatInt(enough, 10)}
	mustExit(t, exitFailure, "give --sample N", line...)
	mustRun(t, append(line, "--sample", "300")...)
	checkSamplePredictions(t, out, rows)
	mustExit(t, exitFailure, "give a smaller --sample", append(line, "--sample", "99000")...)
}

func TestTheRefusalOffersMaxMemoryOnlyIfItWasGiven(t *testing.T) {
	got := mustExit(t, exitFailure, "this machine, its cgroup or ulimit allows", "scale", "--rows", "100000000", "--features", "1000", "--out", t.TempDir())
	if strings.Contains(got.stderr, "--max-memory") {
		t.Error(got.stderr)
	}
}
