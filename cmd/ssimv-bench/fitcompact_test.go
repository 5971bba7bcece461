package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
)

func TestFitCompact(t *testing.T) {
	data, out, again := writeFolder(t, sampleFiles(150, 2)), t.TempDir(), t.TempDir()
	printed := mustRun(t, "fit", data, "--out", out, "--compact", "--max-rules", "5", "--report").stdout
	model := filepath.Join(out, modelFile)
	if rules := mustRun(t, "explain", model).stdout; !strings.Contains(printed, rules) || !strings.Contains(printed, "and the full model's") {
		t.Errorf("fit printed:\n%s\nand explain:\n%s", printed, rules)
	}
	var s struct{ Compact pipeline.Comparison }
	if err := json.Unmarshal([]byte(readText(t, out, summaryFile)), &s); err != nil {
		t.Fatal(err)
	}
	if c := s.Compact; c.Rules > 5 || c.Rules != strings.Count(printed, "  THEN ") || c.Agreement < 0.8 || c.Accuracy == nil || !explainJSON[engine.Description](t, model).Compact {
		t.Errorf("the summary has %+v", c)
	}
	onNewRows := fmt.Sprintf("On new rows, expect about %.3f", readSummary(t, out).Estimate.NewRows.Value)
	wantText(t, printed, onNewRows)
	wantText(t, readText(t, out, reportFile), onNewRows)
	if !strings.Contains(readText(t, out, reportFile), "agree with the full fit") {
		t.Error("the report does not say what was given up")
	}

	// The saved model gives the fit's own lines, but for those of labelled rows.
	mustRun(t, "predict", model, data, "--out", again)
	predicted, same := strings.Split(readText(t, again, predictionsFile), "\n"), 0
	for at, line := range strings.Split(readText(t, out, predictionsFile), "\n") {
		if line == predicted[at] {
			same++
		}
	}
	if same < 75 {
		t.Errorf("only %d lines are the same", same)
	}
}

func TestFitCompactRefusals(t *testing.T) {
	data, out := writeFolder(t, sampleFiles(30, 2)), t.TempDir()
	mustExit(t, exitUsage, "needs --compact", "fit", data, "--out", out, "--max-rules", "4")
	mustExit(t, exitUsage, "--max-rules is 0", "fit", data, "--out", out, "--compact", "--max-rules", "0")
	mustExit(t, exitUsage, "each of the 2 views", "fit", data, "--out", out, "--compact", "--max-rules", "1")
}
