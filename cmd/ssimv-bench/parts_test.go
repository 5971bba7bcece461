package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMergedShardsOfPredictAreOneRun(t *testing.T) {
	model := t.TempDir()
	mustRun(t, "fit", writeFolder(t, sampleFiles(90, 2)), "--out", model, "--rules", "2")
	numbered := sampleFiles(50, 1)
	numbered["leaf.csv"] += "900,900,900\n,,\n1,,2\n"
	numbered["bark.csv"] += "1,1\n,\n500,1\n"
	for name, files := range map[string]map[string]string{
		"numbered": numbered,
		"joined":   {"leaf.csv": "id,l1,l2,l3\n\"p\nq\",4,0,0\nr,0,4,0\ns,0,0,900\n", "bark.csv": "id,b1,b2\nt,500,4\nr,500,4\n"},
	} {
		data, whole := writeFolder(t, files), t.TempDir()
		want := mustRun(t, "predict", model, data, "--out", whole)
		if strings.Count(readText(t, whole, farFile), "\n") < 2 {
			t.Fatalf("%s: no row is far", name)
		}
		for _, n := range []int{1, 3, 7} {
			dirs, merged := []string{t.TempDir(), t.TempDir()}, t.TempDir()
			for i := range n {
				mustRun(t, "predict", model, data, "--shard", fmt.Sprintf("%d/%d", i+1, n), "--out", dirs[i%2])
			}
			got := mustRun(t, "merge", dirs[0], dirs[1], "--out", merged)
			for _, file := range predictedFiles {
				if got, want := readText(t, merged, file), readText(t, whole, file); got != want {
					t.Errorf("%s in %d shards: %s is\n%s\nwant\n%s", name, n, file, got, want)
				}
			}
			if !strings.HasSuffix(want.stderr, strings.ReplaceAll(got.stderr, merged, whole)) || !strings.Contains(got.stderr, "far from") {
				t.Errorf("%s in %d shards: merge warns %q, and one run %q", name, n, got.stderr, want.stderr)
			}
		}
	}
}

func TestMergeRefusesShardsOfPredictThatDoNotFit(t *testing.T) {
	data, model, other, out := writeFolder(t, sampleFiles(60, 2)), t.TempDir(), t.TempDir(), t.TempDir()
	mustRun(t, "fit", data, "--out", model, "--rules", "2")
	mustRun(t, "fit", data, "--out", other, "--rules", "2", "--beta1", "0.37") // a file of the same size
	second := func(args ...string) {
		mustRun(t, append([]string{"predict", "--shard", "2/2", "--out", out}, args...)...)
	}
	mustRun(t, "predict", model, data, "--shard", "1/2", "--out", out)
	mustExit(t, exitFailure, "missing or unfinished (1): shard 2/2", "merge", out)
	second(other, data)
	mustExit(t, exitFailure, "it differs in: model)", "merge", out)
	second(model, writeFolder(t, sampleFiles(61, 2)))
	mustExit(t, exitFailure, "it differs in: data)", "merge", out)
	second(model, data, "--na", "0")
	mustExit(t, exitFailure, "it differs in: reading flags)", "merge", out)
	second(model, data)
	if err := os.Truncate(filepath.Join(out, "predictions-2-of-2.csv"), 100); err != nil {
		t.Fatal(err)
	}
	mustExit(t, exitFailure, "has changed since shard 2/2", "merge", out)
	if _, err := os.Stat(filepath.Join(out, predictionsFile)); err == nil {
		t.Error("a refused merge wrote predictions")
	}
	second(model, data)
	mustRun(t, "merge", out)
}
