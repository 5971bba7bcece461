package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// TestEvalAndTuneKeepViewsSparse allows half of the memory that the dense view alone would take.
func TestEvalAndTuneKeepViewsSparse(t *testing.T) {
	const rows, words = 1200, 100_000
	var text strings.Builder
	for i := range rows {
		fmt.Fprintf(&text, "%d %d:1 %d:2 %d:1 %d:1\n", i%3, 1+10*(i%3)+i%7, 40+i%11, 100+i%200, words)
	}
	data, limit := writeFolder(t, map[string]string{"a.svm": text.String()}), []string{"--max-memory", "450MiB", "--rules", "1"}
	eval := []string{"eval", data, "--labelled", "0.2", "--missing", "0", "--meaning", "rows", "--repeats", "1"}
	mustRun(t, slices.Concat(eval, limit, []string{"--methods", "ssimv", "--out", t.TempDir()})...)
	mustExit(t, exitFailure, "give --methods ssimv", slices.Concat(eval, limit, []string{"--methods", "label-spreading", "--out", t.TempDir()})...)
	mustRun(t, slices.Concat([]string{"tune", data, "--budget", "1", "--out", t.TempDir()}, limit)...)
}
