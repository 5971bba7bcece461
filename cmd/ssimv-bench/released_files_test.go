package main

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// wantReleasedCells requires the table at path to start each row with the cells of the released one.
func wantReleasedCells(t *testing.T, path, released string) {
	t.Helper()
	read := func(path string) [][]string {
		cells, err := csv.NewReader(strings.NewReader(readText(t, path))).ReadAll()
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		return cells
	}
	got, want := read(path), read(released)
	if len(got) != len(want) || len(got[0]) < len(want[0]) {
		t.Fatalf("%s is %d×%d, but %s is %d×%d", path, len(got), len(got[0]), released, len(want), len(want[0]))
	}
	for i, row := range want {
		for j, cell := range row {
			a, errA := strconv.ParseFloat(got[i][j], 64)
			b, errB := strconv.ParseFloat(cell, 64)
			if got[i][j] != cell && (errA != nil || errB != nil || !(math.Abs(a-b) < 2e-6)) {
				t.Fatalf("%s, line %d, %s: %q, but %s has %q", path, i+1, want[0][j], got[i][j], released, cell)
			}
		}
	}
}

// wantReleasedValues requires the JSON at path to hold, under the key to, all
// that the released file holds under the key from.
func wantReleasedValues(t *testing.T, path, to, released, from string) {
	t.Helper()
	got, compared := map[string]any{}, 0
	walkJSON(t, readText(t, path), func(_, place string, value any) { got[place] = value })
	walkJSON(t, readText(t, released), func(_, place string, want any) {
		rest, ok := strings.CutPrefix(place, from)
		if !ok {
			return
		}
		compared++
		a, isNumber := got[to+rest].(float64)
		if b, _ := want.(float64); got[to+rest] != want && !(isNumber && math.Abs(a-b) < 1e-12) {
			t.Errorf("%s: %s is %v, but %s has %v", path, to+rest, got[to+rest], released, want)
		}
	})
	if compared == 0 {
		t.Fatalf("%s has nothing under %q", released, from)
	}
}

// The predictions of the model in the folder fit-NAME are in predicted-NAME.
func TestReleasedModelsPredictAsTheyDid(t *testing.T) {
	forEachReleasedCommand(t, "model", func(t *testing.T, fit releasedCommand) {
		mustRun(t, "predict", filepath.Join(fit.name, "model.ssimv"), "few", "--out", "now")
		wantReleasedCells(t, "now/predictions.csv", "predicted"+strings.TrimPrefix(fit.name, "fit")+"/predictions.csv")
	})
}

func TestReleasedSettingsOpenWhole(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		r.enter(t)
		for pattern, key := range map[string]string{"fit*/summary.json": ".settings", "tune*/tuning.json": ".settings", "tune*/settings.json": ""} {
			for _, file := range mustGlob(t, pattern) {
				mustRun(t, "fit", "few", "--config", file, "--out", "now")
				wantReleasedValues(t, "now/summary.json", ".settings", file, key)
			}
		}
	})
}

func TestReleasedJournalsMergeAsTheyDid(t *testing.T) {
	forEachReleasedCommand(t, "journal", func(t *testing.T, study releasedCommand) {
		mustRun(t, "merge", study.name, "--out", "now")
		results := map[string]string{"eval": "*.csv", "tune": "*.json"}[study.args[0]]
		for _, released := range mustGlob(t, filepath.Join(study.name, results)) {
			if now := filepath.Join("now", filepath.Base(released)); filepath.Ext(now) == ".csv" {
				wantReleasedCells(t, now, released)
			} else {
				wantReleasedValues(t, now, "", released, "")
			}
		}
	})
}

// A shard that a release left unfinished is resumed. Defaults may change, so
// --config gives the settings that the journal names.
func TestReleasedJournalsResume(t *testing.T) {
	forEachReleasedCommand(t, "journal", func(t *testing.T, study releasedCommand) {
		path := filepath.Join(study.name, "journal-1-of-2.jsonl")
		lines := strings.SplitAfter(readText(t, path), "\n")
		begun := lines[0] + lines[1]
		for file, text := range map[string]string{path: begun, "study.json": journalSettings(t, lines[0])} {
			if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		mustExit(t, exitFailure, "unfinished", "merge", study.name)
		mustRun(t, append(study.args, "--config", "study.json", "--shard", "1/2", "--out", study.name)...)
		if now := readText(t, path); !strings.HasPrefix(now, begun) || strings.Count(now, "\n") != len(lines)-1 {
			t.Errorf("the journal did not keep its trial and gain the rest:\n%s", now)
		}
		mustRun(t, "merge", study.name)
	})
}

// journalSettings returns the settings that a journal's first line names: as they
// were given if it has those, and otherwise as they were resolved.
func journalSettings(t *testing.T, header string) string {
	t.Helper()
	var journal struct {
		Study struct {
			Given    json.RawMessage `json:"given_settings"`
			Resolved json.RawMessage `json:"settings"`
		} `json:"study"`
	}
	if err := json.Unmarshal([]byte(header), &journal); err != nil {
		t.Fatal(err)
	}
	return cmp.Or(string(journal.Study.Given), string(journal.Study.Resolved))
}
