package main

import (
	"encoding/json"
	"maps"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/tune"
)

// tunableData has wild values that hide the classes from unclipped z-scores.
func tunableData(t *testing.T) string {
	t.Helper()
	files := sampleFiles(300, 2)
	setLine(files, "leaf.csv", 2, "1e9,0,1e9")
	setLine(files, "bark.csv", 2, "1e9,0")
	return writeFolder(t, files)
}

func readTuning(t *testing.T, out string) (r tune.Result) {
	t.Helper()
	if err := json.Unmarshal([]byte(readText(t, out, tuningFile)), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTuneWritesWhatFitTuneUses(t *testing.T) {
	data, out := tunableData(t), t.TempDir()
	unclipped := "--config=" + filepath.Join(writeFolder(t, map[string]string{"start.json": `{"scaling": "zscore"}`}), "start.json")
	wantText(t, mustRun(t, "tune", data, unclipped, "--out", out).stdout, "Estimated accuracy", settingsFile)
	wantFiles(t, out, wholeJournal, settingsFile, tuningFile)
	atOnce, found := fitted(t, data, unclipped, "--tune"), readTuning(t, out)
	if want := readSummary(t, atOnce).Tuning; len(found.Changes) == 0 || !reflect.DeepEqual(&found, want) {
		t.Errorf("got %+v, want %+v", found, want)
	}
	if readText(t, fitted(t, data, "--config", filepath.Join(out, settingsFile)), predictionsFile) != readText(t, atOnce, predictionsFile) {
		t.Error("fit --config differs from fit --tune")
	}
	if small := readTuning(t, into(t, "tune --budget 8", data, unclipped)); small.Cost > 8 || small.Tried >= found.Tried {
		t.Errorf("with a budget of 8: %+v", small)
	}
}

func TestTuneResumesAndMerges(t *testing.T) {
	data := tunableData(t)
	whole := into(t, "tune --threads 1", data)
	journal := readText(t, whole, wholeJournal)
	lines := strings.SplitAfter(journal, "\n")

	// A cost that no run gives shows that the trial is read and not run again.
	marked := strings.Replace(lines[1], `"cost":`, `"cost":1000`, 1)
	resumed := writeFolder(t, map[string]string{wholeJournal: lines[0] + marked + lines[2][:30]})
	wantText(t, mustRun(t, "tune", data, "--out", resumed).stderr, "has 1 finished trials")
	if got := readText(t, resumed, wholeJournal); got != strings.Replace(journal, lines[1], marked, 1) || readTuning(t, resumed).Cost < 1000 {
		t.Errorf("the journal is\n%s", got)
	}

	sharded := t.TempDir()
	runShards(t, []string{"tune", data}, sharded, 3, 3, 1)
	mustExit(t, exitFailure, "shard 2/3 is missing", "merge", sharded)
	runShards(t, []string{"tune", data}, sharded, 3, 2)
	mustRun(t, "merge", sharded)
	wantSameResults(t, sharded, whole)
}

func TestTuneCopesWithOneLabelPerClass(t *testing.T) {
	data, out := labelledData(t, "data", "--labelled", "0.001"), t.TempDir()
	mustExit(t, exitSuccess, "kept the starting settings", "tune", data, "--out", out)
	fitted(t, data, "--config", filepath.Join(out, settingsFile))
}

func TestTuneRefuses(t *testing.T) {
	wantRefusals(t, "tune", map[string]string{"": "give DATA", "d --budget 0": "--budget is 0", "d --shard 3/2": "from 1 to N", "d --rules 0": "--rules"})
	data := tunableData(t)
	out := into(t, "tune --budget 5", data)
	before := filesIn(t, out)
	for message, args := range map[string][]string{
		"differs in: budget)": {data, "--budget", "6"},
		"differs in: data)":   {sampleFolder(t)},
		"it is the input":     {data, "--config", filepath.Join(out, settingsFile)},
		"--max-memory allows": {data, "--max-memory", "100kB"},
	} {
		mustExit(t, exitFailure, message, append([]string{"tune", "--budget", "5", "--out", out}, args...)...)
	}
	mustExit(t, exitFailure, "differs in: command)", "eval", labelledData(t, "data"), "--out", out)
	if !maps.Equal(before, filesIn(t, out)) {
		t.Error("a refused run changed the folder")
	}
}
