package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// runShards runs some of count shards of a command line, into one folder.
func runShards(t *testing.T, args []string, out string, count int, indexes ...int) {
	t.Helper()
	for _, index := range indexes {
		shard := fmt.Sprint(index, "/", count)
		wantText(t, mustRun(t, slices.Concat(args, []string{"--shard", shard, "--out", out})...).stdout, "Finished shard "+shard)
	}
}

func TestMergeGivesTheResultsOfOneEval(t *testing.T) {
	args := append(strings.Fields(oneCondition+" --missing 0.9 --meaning views --diagnostics"), labelledData(t, "a"), labelledData(t, "b", "--seed", "1"))
	whole, here, there := into(t, "", args...), t.TempDir(), t.TempDir()
	runShards(t, args, here, 3, 3, 1)
	mustExit(t, exitFailure, "shard 2/3 is missing", "merge", here)
	wantFiles(t, here, "journal-1-of-3.jsonl", "journal-3-of-3.jsonl")

	runShards(t, args, there, 3, 2)
	wantSameResults(t, into(t, "merge", here, filepath.Join(there, "journal-2-of-3.jsonl")), whole)
	runShards(t, args, here, 3, 2)
	wantText(t, mustRun(t, "merge", here).stdout, "Friedman")
	wantSameResults(t, here, whole)
	if got := mustRun(t, "merge", here, "--quiet"); got.stdout != "" {
		t.Errorf("--quiet printed %q", got.stdout)
	}
}

func TestMoreShardsThanTrials(t *testing.T) {
	args, out := append(strings.Fields(oneCondition), labelledData(t, "a")), t.TempDir()
	runShards(t, args, out, 5, 1, 2, 3, 4, 5)
	mustRun(t, "merge", out)
	wantSameResults(t, out, into(t, "", args...))
}

func TestMergeRefusesToMix(t *testing.T) {
	args, ours, theirs := append(strings.Fields(oneCondition), labelledData(t, "a")), t.TempDir(), t.TempDir()
	runShards(t, args, ours, 2, 1, 2)
	runShards(t, append(args, "--seed", "5"), theirs, 2, 2)
	mustExit(t, exitFailure, "shard 2/2 in "+theirs, "merge", theirs, ours, "--out", t.TempDir())
	mustExit(t, exitFailure, "another study", "merge", ours, "--out", theirs)
	mustExit(t, exitUsage, "give --out", "merge", ours, theirs)
	mustExit(t, exitFailure, "no journal", "merge", t.TempDir())
	wantFiles(t, theirs, "journal-2-of-2.jsonl")
}
