package main

import (
	"strings"
	"testing"
)

const twoSweeps = "eval --labelled 0.2,0.3 --missing 0.3,0.5 --meaning rows --repeats 2 "

func TestJoinGivesTheResultsOfOneEval(t *testing.T) {
	const ours = twoSweeps + "--rules 2 --diagnostics --methods ssimv"
	data, theirs := labelledData(t, "data"), t.TempDir()
	runShards(t, append(strings.Fields(twoSweeps+"--methods mvar,poisson"), data), theirs, 2, 1, 2)
	wantSameResults(t, into(t, "merge --join", into(t, ours, data), theirs), into(t, ours+",mvar,poisson", data))
}

func TestJoinRefusesOtherSplits(t *testing.T) {
	const line = twoSweeps + "--methods label-spreading"
	data, out := labelledData(t, "data"), t.TempDir()
	first, second := into(t, twoSweeps+"--methods poisson", data), into(t, line, data)
	for message, other := range map[string]string{
		"differs in: seed":   into(t, line+" --seed 1", data),
		"differs in: data":   into(t, line, labelledData(t, "data", "--seed", "1")),
		"poisson is in both": first,
	} {
		mustExit(t, exitFailure, message, "merge", "--join", first, other, "--out", out)
	}
	wantFiles(t, out)
	mustExit(t, exitFailure, "a study of its own", "merge", "--join", first, second, "--out", first)
	mustExit(t, exitUsage, "two or more", "merge", "--join", first, "--out", out)
	mustExit(t, exitUsage, "--out", "merge", "--join", first, second)
}
