package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var allDecisions = []string{"--probabilities", "--coverage", "0.99", "--measure-next", "--costs", "leaf=4"}

// decidedLines returns the lines of a folder's predictions.csv, by column.
func decidedLines(t *testing.T, dir string) (header string, lines []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(readText(t, dir, predictionsFile))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		line := map[string]string{}
		for at, name := range records[0] {
			line[name] = record[at]
		}
		lines = append(lines, line)
	}
	return strings.Join(records[0], ","), lines
}

func numberIn(t *testing.T, line map[string]string, column string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(line[column], 64)
	if err != nil {
		t.Fatalf("%s of %v: %v", column, line, err)
	}
	return x
}

func TestFitAddsTheColumnsOfDecisions(t *testing.T) {
	const rows, every = 840, 4
	data := writeFolder(t, sampleFiles(rows, every))
	for _, flags := range [][]string{nil, {"--compact"}, {"--sample", "200"}} {
		out := t.TempDir()
		got := mustRun(t, slices.Concat([]string{"fit", data, "--out", out}, flags, allDecisions)...)
		header, lines := decidedLines(t, out)
		if !strings.HasSuffix(header, "score_cedar,probability_ash,probability_birch,probability_cedar,possible,measure_next,gain,gain_per_cost") {
			t.Fatalf("%q: header %s", flags, header)
		}
		suggested := 0
		for i, line := range lines {
			set, sum := strings.Split(line["possible"], "|"), 0.0
			for _, class := range sampleClasses {
				sum += numberIn(t, line, "probability_"+class)
			}
			if set[0] != line["label"] || math.Abs(sum-1) > 1e-6 || i%every == 0 && (len(set) > 1 || line["measure_next"] != "") {
				t.Fatalf("%q: row %d is %v", flags, i, line)
			}
			if view := line["measure_next"]; view != "" {
				cost := numberIn(t, line, "gain") / numberIn(t, line, "gain_per_cost")
				if suggested++; view != map[int]string{3: "leaf", 5: "bark"}[i%7] || math.Round(cost) != map[string]float64{"leaf": 4, "bark": 1}[view] {
					t.Fatalf("%q: row %d is %v", flags, i, line)
				}
			}
		}
		var s summary
		if err := json.Unmarshal([]byte(readText(t, out, summaryFile)), &s); err != nil {
			t.Fatal(err)
		}
		if s.Sets.Rows != rows-rows/every || s.MeasureNext.Rows != suggested || suggested == 0 || lines[s.MeasureNext.Best[0].Row]["measure_next"] != s.MeasureNext.Best[0].View {
			t.Errorf("%q: %d rows have a view to measure, and the summary has %+v and %+v", flags, suggested, s.Sets, s.MeasureNext)
		}
		if !strings.Contains(got.stdout, "For 99% coverage") || !strings.Contains(got.stdout, "Rows that would gain") {
			t.Errorf("%q: printed\n%s", flags, got.stdout)
		}
	}
}

func TestShardsOfDecisionsMergeToOneRun(t *testing.T) {
	data, fit, out := writeFolder(t, sampleFiles(300, 5)), t.TempDir(), t.TempDir()
	mustRun(t, "fit", data, "--out", fit)
	predict := slices.Concat([]string{"predict", fit, data, "--out", out}, allDecisions)
	whole := mustExit(t, exitSuccess, "the promise of 99% coverage does not hold: it takes 99", predict...)
	want := readText(t, out, predictionsFile)

	mustRun(t, append(predict, "--shard", "1/2")...)
	mustRun(t, "predict", fit, data, "--out", out, "--shard", "2/2", "--coverage", "0.9")
	mustExit(t, exitFailure, "flags that add columns", "merge", out)
	mustRun(t, append(predict, "--shard", "2/2")...)
	if merged := mustRun(t, "merge", out); merged != whole || readText(t, out, predictionsFile) != want {
		t.Errorf("one run gives %+v, and the shards %+v", whole, merged)
	}
}

func TestPossibleEscapesNamesAndStaysText(t *testing.T) {
	files := sampleFiles(90, 2)
	files["labels.csv"] = strings.NewReplacer("ash", "=a|b", "birch", `c\d`).Replace(files["labels.csv"]) + "?\n"
	files["leaf.csv"], files["bark.csv"] = files["leaf.csv"]+",,\n", files["bark.csv"]+",\n"
	out := t.TempDir()
	// A random start is uncalibrated, so every class is possible.
	config := filepath.Join(writeFolder(t, map[string]string{"c.json": `{"start": "random"}`}), "c.json")
	mustExit(t, exitSuccess, "every class is listed", "fit", writeFolder(t, files), "--out", out, "--config", config, "--coverage", "0.9", "--measure-next")
	_, lines := decidedLines(t, out)
	if set := lines[3]["possible"]; set != `'=a\|b|c\\d|cedar` && set != `'=a\|b|cedar|c\\d` {
		t.Errorf("the set is %s", set)
	}
	if viewless := lines[90]; viewless["possible"]+viewless["gain"] != "" {
		t.Errorf("a row with no view is %v", viewless)
	}
}

func TestBadDecisionFlagsAreRefused(t *testing.T) {
	data, fit := writeFolder(t, sampleFiles(60, 2)), t.TempDir()
	mustRun(t, "fit", data, "--out", fit)
	for flags, message := range map[string]string{
		"--coverage 90":                        "--coverage: the coverage is 90",
		"--coverage 0":                         "--coverage: the coverage is 0",
		"--per-class":                          "--per-class needs --coverage",
		"--costs leaf=1":                       "--costs needs --measure-next",
		"--measure-next --costs 3":             `"3" is not VIEW=NUMBER`,
		"--measure-next --costs leaf=NaN":      "give a positive number",
		"--measure-next --costs leaf=1,leaf=2": "given twice",
		"--measure-next --costs root=1":        `a cost is given for "root"`,
	} {
		for _, command := range [][]string{{"fit", data}, {"predict", fit, data}} {
			mustExit(t, exitUsage, message, slices.Concat(command, []string{"--out", t.TempDir()}, strings.Fields(flags))...)
		}
	}
}

func TestAnEarlierModelSaysWhatItLacks(t *testing.T) {
	model := filepath.Join("..", "..", "testdata", "model", "version1.ssimv")
	m, err := loadModel(model)
	if err != nil {
		t.Fatal(err)
	}
	names := m.Names()
	data := writeFolder(t, map[string]string{names.Views[0] + ".csv": strings.Join(names.Features[0], ",") + "\n0" + strings.Repeat(",0", len(names.Features[0])-1) + "\n"})
	predict := []string{"predict", model, data, "--out", t.TempDir()}
	mustExit(t, exitSuccess, "only the label's probability is calibrated", append(predict, "--probabilities")...)
	mustExit(t, exitFailure, "version1.ssimv: the model cannot give sets", append(predict, "--coverage", "0.9")...)
	mustExit(t, exitFailure, "version1.ssimv: the model cannot say what to measure", append(predict, "--measure-next")...)
}

func TestTwoClassesGetAnAUCAndACalibrationPlot(t *testing.T) {
	files := sampleFiles(120, 2)
	for _, classes := range []int{3, 2} {
		out := t.TempDir()
		got := mustRun(t, "fit", writeFolder(t, files), "--out", out, "--report")
		all := got.stdout + readText(t, out, reportFile) + readText(t, out, summaryFile)
		for _, text := range []string{"The area under the ROC curve is", ">Area under the ROC curve<", "rows that are z&lt;b&gt;", `"auc"`, `"observed"`} {
			if strings.Contains(all, text) != (classes == 2) {
				t.Errorf("with %d classes, %q is there: %v", classes, text, classes != 2)
			}
		}
		files["labels.csv"] = strings.NewReplacer("birch", "z<b>", "cedar", "z<b>").Replace(files["labels.csv"])
	}
}
