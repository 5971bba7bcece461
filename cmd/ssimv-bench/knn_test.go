package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// pointsFile has the squares 0, 1, 4, …, so row i is nearest to i-1.
func pointsFile(t *testing.T, rows int) string {
	text := "x,y\n"
	for i := range rows {
		text += fmt.Sprintf("%d,5\n", i*i)
	}
	return filepath.Join(writeFolder(t, map[string]string{"points.csv": text}), "points.csv")
}

func neighboursOf(t *testing.T, points string, flags ...string) (lines string, report knnReport) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "neighbours.csv")
	printed := mustRun(t, append([]string{"knn", points, "--out", out}, flags...)...).stdout
	if err := json.Unmarshal([]byte(printed), &report); err != nil {
		t.Fatal(err)
	}
	wantText(t, printed, `"seconds"`)
	return readText(t, out), report
}

func TestKNN(t *testing.T) {
	for _, method := range []string{"auto", "vptree", "exact", "approx"} {
		lines, report := neighboursOf(t, pointsFile(t, 300), "--k", "2", "--method", method, "--threads", "3")
		if !strings.HasPrefix(lines, "1,2\n0,2\n1,0\n2,4\n") || !strings.HasSuffix(lines, "\n298,297\n") || strings.Count(lines, "\n") != 300 {
			t.Errorf("%s gives\n%s", method, lines)
		}
		if named := method == "vptree" || method == "exact"; named && string(report.Method) != method || report.K != 2 || report.Threads != 3 || report.Recall != 1 {
			t.Errorf("%s reports %+v", method, report)
		}
	}
	if lines, report := neighboursOf(t, pointsFile(t, 3)); lines != "1,2\n0,2\n1,0\n" || report.K != 2 {
		t.Errorf("with fewer rows than k: %q, %+v", lines, report)
	}
}

func TestKNNSeedSettlesTies(t *testing.T) {
	text := "x,y\n"
	for i := range 100 {
		text += fmt.Sprintf("%d,%d\n", i/10, i%10)
	}
	grid := filepath.Join(writeFolder(t, map[string]string{"grid.csv": text}), "grid.csv")
	a, _ := neighboursOf(t, grid, "--k", "1")
	if b, _ := neighboursOf(t, grid, "--k", "1", "--seed", "1"); a == b {
		t.Error("the seed changes nothing")
	}
}

func TestKNNRefusesGapsAndSeveralViews(t *testing.T) {
	data, out := sampleFolder(t), t.TempDir()
	mustExit(t, exitFailure, `row 3 (from 0) has no value for "l1"`, "knn", filepath.Join(data, "leaf.csv"), "--out", filepath.Join(out, "n"))
	mustExit(t, exitFailure, "knn searches one", "knn", data, "--out", filepath.Join(out, "n"))
	wantFiles(t, out)
}
