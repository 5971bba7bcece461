package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const studyFiles = "../../testdata/input/cases"

func TestPredictNeedsNoneOfTheFitsFlags(t *testing.T) {
	for _, c := range [][]string{
		{"forgotten-na/data", "--na", "0"},
		{"blank-id/ok.csv", "--labels", "diagnosis", "--view", "blood=iron:ferritin", "--view", "scan=density,volume"},
		{"blank-id/dup.csv", "--labels", "diagnosis", "--id", "patient_id", "--drop", "age"},
		{"pandas-header-with-label/data/a.csv", "--label-column", "4"},
		{"text-columns/data", "--categorical", "age"},
		{"features-in-rows/data", "--view", "genes=rna.tsv"},
		{"long-format/data"},
		{"npz-onehot-view/d.npz"},
		{"float32-na/a32.mat", "--na", "-999.9", "--view", "left=X1", "--view", "right=X2"},
		{"other-formats/libsvm"},
	} {
		t.Run(c[0], func(t *testing.T) {
			data, model, with, without := filepath.Join(studyFiles, c[0]), t.TempDir(), t.TempDir(), t.TempDir()
			mustRun(t, append([]string{"fit", data, "--out", model, "--rules", "2"}, c[1:]...)...)
			mustRun(t, append([]string{"predict", model, data, "--out", with}, c[1:]...)...)
			mustRun(t, "predict", model, data, "--out", without)
			mustRun(t, "explain", model, data, "--row", "1")
			if readText(t, with, predictionsFile) != readText(t, without, predictionsFile) {
				t.Error("the predictions differ without the flags")
			}
		})
	}
}

func TestAFlagOverridesTheModel(t *testing.T) {
	data, model, recalled, overridden := filepath.Join(studyFiles, "forgotten-na/data"), t.TempDir(), t.TempDir(), t.TempDir()
	mustRun(t, "fit", data, "--out", model, "--rules", "2", "--na", "0")
	mustRun(t, "predict", model, data, "--out", recalled)
	mustRun(t, "predict", model, data, "--out", overridden, "--na", "")
	if readText(t, recalled, predictionsFile) == readText(t, overridden, predictionsFile) {
		t.Error("--na '' changed nothing")
	}
}

func TestCategoriesFromTheFileToPredict(t *testing.T) {
	files := sampleFiles(90, 2)
	files["habits.csv"] = "smoker,diet\n?,\nno,=raw\nno,plain\n" + strings.Repeat("yes,plain\nno,=raw\nno,plain\n", 29)
	model, out := t.TempDir(), t.TempDir()
	mustRun(t, "fit", writeFolder(t, files), "--out", model, "--rules", "2", "--imputed")
	imputed := readText(t, model, imputedFolder, "habits.csv")
	if !strings.HasPrefix(imputed, "smoker,diet\nyes,plain\nno,'=raw\nno,plain\n") {
		t.Errorf("the imputed view starts %.60q", imputed)
	}
	if got := mustRun(t, "predict", model, filepath.Join(model, imputedFolder), "--out", out); strings.Contains(got.stderr, "not seen") {
		t.Errorf("the imputed values are not read back: %s", got.stderr)
	}
	today := writeFolder(t, map[string]string{"habits.csv": "diet,smoker\nplain,sometimes\nplain,\nplain,yes\n"})
	mustExit(t, exitSuccess, `has not seen were read as missing: "sometimes"`, "predict", model, today, "--out", out)
	rows := strings.Split(readText(t, out, predictionsFile), "\n")
	if rows[1][1:] != rows[2][1:] || rows[1][1:] == rows[3][1:] {
		t.Errorf("an unseen value is not a missing one: %q", rows)
	}
}

func TestASparseFileGivesWhatItsDenseTwinDoes(t *testing.T) {
	const rows, words = 90, 300
	var libsvm, table, labels strings.Builder
	for i := range rows {
		cells := slices.Repeat([]string{"0"}, words)
		fmt.Fprint(&libsvm, i%3)
		for _, j := range []int{10*(i%3) + i%7, 40 + i%11, 100 + i, words - 1} {
			cells[j] = strconv.Itoa(1 + (i+j)%3)
			fmt.Fprintf(&libsvm, " %d:%s", j+1, cells[j])
		}
		libsvm.WriteString("\n")
		fmt.Fprintln(&table, strings.Join(cells, ","))
		fmt.Fprintln(&labels, i%3)
	}
	sparse, dense := writeFolder(t, map[string]string{"a.svm": libsvm.String()}), writeFolder(t, map[string]string{"a.csv": table.String(), "labels.csv": labels.String()})
	if !inspectJSON(t, sparse).Views[0].Sparse || !inspectJSON(t, dense).Views[0].Sparse {
		t.Error("the view is not stored sparsely")
	}
	var fitted, predicted []string
	for _, args := range [][]string{{sparse, "--imputed"}, {dense, "--report"}} {
		model, out := t.TempDir(), t.TempDir()
		mustRun(t, "fit", args[0], args[1], "--out", model, "--rules", "2")
		mustRun(t, "predict", model, args[0], "--out", out)
		mustRun(t, "explain", model, args[0], "--row", "3")
		fitted, predicted = append(fitted, readText(t, model, predictionsFile)), append(predicted, readText(t, out, predictionsFile))
	}
	if fitted[0] != fitted[1] || predicted[0] != predicted[1] {
		t.Errorf("the predictions differ:\n%.200s\n%.200s", predicted[0], predicted[1])
	}
}

// genes returns a table of genes first to end-1, of which those below blank are empty.
// Most cells of a sparse one are 0.
func genes(first, end, blank int, sparse bool) string {
	var rows []string
	for i := -1; i < 60; i++ {
		var cells []string
		for j := first; j < end; j++ {
			switch {
			case i < 0:
				cells = append(cells, fmt.Sprint("g", j))
			case j < blank:
				cells = append(cells, "")
			case sparse && (j+i%3)%20 > 0:
				cells = append(cells, "0")
			default:
				cells = append(cells, fmt.Sprint(1+(i%3*j+i*i*j)%7))
			}
		}
		rows = append(rows, strings.Join(cells, ",")+"\n")
	}
	return strings.Join(rows, "")
}

func TestPredictGoesOnWithAFewOtherFeatures(t *testing.T) {
	labels := "class\n" + strings.Repeat("p\nq\nr\n", 20)
	for _, sparse := range []bool{false, true} {
		rna := func(first, end, blank int) string {
			return writeFolder(t, map[string]string{"rna.csv": genes(first, end, blank, sparse), "labels.csv": labels})
		}
		model, blanked, other := t.TempDir(), t.TempDir(), t.TempDir()
		mustRun(t, "fit", rna(0, 300, 0), "--out", model, "--rules", "2")
		mustRun(t, "predict", model, rna(0, 300, 5), "--out", blanked)
		mustExit(t, exitSuccess, `lacks 5 of the model's 300 features, which are read as missing (columns ["g0" "g1" "g2" "g3" "g4"]), and has features that the model does not know, which are ignored (2: `,
			"predict", model, rna(5, 302, 0), "--out", other)
		if readText(t, blanked, predictionsFile) != readText(t, other, predictionsFile) {
			t.Errorf("sparse is %v: a feature that is absent is not one that is empty", sparse)
		}
		mustExit(t, exitSuccess, "lacks 60 of", "predict", model, rna(60, 360, 0), "--out", t.TempDir())
		mustExit(t, exitFailure, "lacks the model's columns", "predict", model, rna(61, 300, 0), "--out", t.TempDir())
		mustExit(t, exitFailure, "which the model does not read", "predict", model, rna(0, 361, 0), "--out", t.TempDir())
	}
}

func TestOneTableMayLackAFewFeaturesOfItsViews(t *testing.T) {
	table := func(first, end int) string {
		return filepath.Join(writeFolder(t, map[string]string{"t.csv": genes(first, end, 0, false)}), "t.csv")
	}
	labels, model := writeFolder(t, map[string]string{"labels.csv": "class\n" + strings.Repeat("p\nq\nr\n", 20)}), t.TempDir()
	mustRun(t, "fit", table(0, 20), "--labels", filepath.Join(labels, "labels.csv"), "--view", "a=1-10", "--view", "b=11-20", "--out", model, "--rules", "2")
	mustExit(t, exitSuccess, `it holds ["a" "b"], and lacks 1 of the model's 20 features`, "predict", model, table(1, 21), "--out", t.TempDir())
}
