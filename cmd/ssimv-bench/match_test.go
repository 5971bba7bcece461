package main

import (
	"path/filepath"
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
