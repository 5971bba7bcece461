package main

import (
	"strconv"
	"testing"
)

func TestFitTunesWithinItsBudget(t *testing.T) {
	data, out := sampleFolder(t), t.TempDir()
	wantText(t, mustRun(t, "fit", data, "--out", out, "--tune").stdout, "Estimated accuracy")
	checkSamplePredictions(t, out, sampleRows)
	full, small := readSummary(t, out).Tuning, readSummary(t, fitted(t, data, "--tune", "--budget", "8")).Tuning
	if full.HeldOut == 0 || full.Accuracy < 0.8 || small.Tried >= full.Tried || small.Cost > 8 {
		t.Errorf("by default %+v, with a budget of 8 %+v", full, small)
	}
	if plain := readSummary(t, fitted(t, data)); plain.Tuning != nil {
		t.Errorf("a plain fit reports %+v", plain.Tuning)
	}
}

func TestFitTuneCopesWithOneLabelPerClass(t *testing.T) {
	data := writeFolder(t, sampleFiles(sampleRows, sampleRows/3))
	mustExit(t, exitSuccess, "kept the starting settings", "fit", data, "--out", t.TempDir(), "--tune")
}

func TestTuneAndFitTuneNeedTheSameMemory(t *testing.T) {
	data := sampleFolder(t)
	need := readSummary(t, fitted(t, data, "--tune", "--budget", "1")).MemoryEstimate
	if plain := readSummary(t, fitted(t, data)).MemoryEstimate; plain >= need {
		t.Errorf("a fit needs %d bytes, and a search %d", plain, need)
	}
	mustRun(t, "tune", data, "--out", t.TempDir(), "--budget", "1", "--max-memory", strconv.FormatInt(need, 10))
	mustExit(t, exitFailure, "--max-memory", "tune", data, "--out", t.TempDir(), "--budget", "1", "--max-memory", strconv.FormatInt(need-1, 10))
}
