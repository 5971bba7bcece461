package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/ssimv-tsk/ssimv/engine"
)

// fitToExplain returns a folder of the files, and the model fitted on it.
func fitToExplain(t *testing.T, files map[string]string) (data, model string) {
	t.Helper()
	data, out := writeFolder(t, files), t.TempDir()
	mustRun(t, "fit", data, "--out", out, "--rules", "4")
	return data, filepath.Join(out, modelFile)
}

func explainJSON[T engine.Description | explainedRow](t *testing.T, args ...string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRun(t, append([]string{"explain", "--json"}, args...)...).stdout), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestExplainPrintsRules(t *testing.T) {
	_, model := fitToExplain(t, sampleFiles(150, 2))
	d := explainJSON[engine.Description](t, model)
	bases, conditions := len(d.Bases), 0
	for _, base := range d.Bases {
		conditions += 4 * len(base.Features)
	}
	for _, c := range []struct {
		flags, part string
		count       int
	}{
		{"", "Rule base bark: ", 1},
		{"", "  THEN ", 4 * bases},
		{"", ": covers ", 4 * bases},
		{"--rules 3", "  THEN ", 3 * bases},
		{"--features 0", "(about ", conditions},
		{"--features 1", "(about ", 4 * bases},
		{"--classes 0", " = ", 3 * 4 * bases},
	} {
		text := mustRun(t, append([]string{"explain", model}, strings.Fields(c.flags)...)...).stdout
		if got := strings.Count(text, c.part); got != c.count {
			t.Errorf("with %q, %q occurs %d times; want %d:\n%s", c.flags, c.part, got, c.count, text)
		}
	}
}

func TestExplainAgreesWithPredict(t *testing.T) {
	data, model := fitToExplain(t, sampleFiles(150, 2))
	out := t.TempDir()
	mustRun(t, "predict", model, data, "--out", out)
	lines := strings.Split(readText(t, out, predictionsFile), "\n")[1:]
	for row, missing := range map[int]string{0: "", 3: "leaf", 5: "bark", 149: ""} {
		e, cells := explainJSON[explainedRow](t, model, data, "--row", fmt.Sprint(row)), strings.Split(lines[row], ",")
		score, err := strconv.ParseFloat(cells[3+e.Label], 64)
		if err != nil || e.Row != row || *e.Class != cells[1] || math.Abs(e.Scores[e.Label]-score) > 1e-4 || strings.Join(e.Missing, "") != missing {
			t.Errorf("row %d is predicted as %s, but explained as %+v", row, lines[row], e.Explanation)
		}
	}
}

func TestExplainUnusualRows(t *testing.T) {
	_, model := fitToExplain(t, sampleFiles(150, 2))
	data := writeFolder(t, map[string]string{"leaf.csv": "id,l3,l2,l1\nann,4,0,0\nbo,,,\ncy,1e300,,0\n"})
	for row, wanted := range [][]string{
		{"Row 0 (ann): cedar", "Views present: leaf\nViews missing: bark\n"},
		{"Row 1 (bo) has no view"},
		{"far from all training data", "1e+300", " missing "},
	} {
		text := mustRun(t, "explain", model, data, "--row", fmt.Sprint(row)).stdout
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("%q is not in:\n%s", want, text)
			}
		}
		if e := explainJSON[explainedRow](t, model, data, "--row", fmt.Sprint(row)); (e.Class == nil) != (row == 1) {
			t.Errorf("row %d has the class %v", row, e.Class)
		}
	}
}

func TestExplainFindsARowInALaterBatch(t *testing.T) {
	_, model := fitToExplain(t, sampleFiles(150, 2))
	before := batchValues/5 + 1 // the model has five features
	data := writeFolder(t, map[string]string{"leaf.csv": "l1,l2,l3\n" + strings.Repeat("4,0,0\n", before) + "0,4,0\n4,0,0\n"})
	if e := explainJSON[explainedRow](t, model, data, "--row", fmt.Sprint(before)); *e.Class != "birch" {
		t.Errorf("got %s", *e.Class)
	}
}

func TestExplainEscapesControlCharacters(t *testing.T) {
	const feature = "l1\x1b[2J\u009b\u202e\x7f!"
	files := sampleFiles(150, 2)
	files["leaf.csv"] = strings.Replace(files["leaf.csv"], "l1", feature, 1)
	files["labels.csv"] = strings.ReplaceAll(files["labels.csv"], "ash", "a\x1b[31msh")
	data, model := fitToExplain(t, files)
	for _, args := range [][]string{{}, {"--json"}, {data, "--row", "0"}, {data, "--row", "0", "--json"}} {
		got := mustRun(t, append([]string{"explain", model}, args...)...)
		if strings.ContainsFunc(got.stdout+got.stderr, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			t.Errorf("%q prints a control character", args)
		}
	}
	if d := explainJSON[engine.Description](t, model); !strings.Contains(fmt.Sprint(d.Bases), feature) {
		t.Error("the JSON does not give the name back")
	}
}

func TestExplainRefusals(t *testing.T) {
	data, model := fitToExplain(t, sampleFiles(150, 2))
	other := writeFolder(t, map[string]string{"leaf.csv": "l1,l2,size\n1,2,3\n"})
	mustExit(t, exitUsage, "give --row", "explain", model, data)
	mustExit(t, exitUsage, "give DATA", "explain", model, "--row", "0")
	mustExit(t, exitUsage, "negative", "explain", model, data, "--row", "-1")
	mustExit(t, exitUsage, "json", "explain", model, "--json", "--rules", "2")
	mustExit(t, exitFailure, "from 0 to 149", "explain", model, data, "--row", "150")
	mustExit(t, exitFailure, `"l3"`, "explain", model, other, "--row", "0")
	mustExit(t, exitFailure, "not an ssimv model", "explain", filepath.Join(data, "leaf.csv"))
}
