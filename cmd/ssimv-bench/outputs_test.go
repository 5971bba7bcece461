package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRefitRemovesOnlyItsOwnStaleFiles(t *testing.T) {
	data := sampleFolder(t)
	out := fitted(t, data, "--imputed", "--report")
	wantText(t, strings.ToLower(readText(t, out, reportFile)), "<html")
	for _, name := range []string{"notes.txt", "imputed/mine.csv"} {
		if err := os.WriteFile(filepath.Join(out, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	mustRun(t, "fit", data, "--out", out)
	wantFiles(t, out, predictionsFile, modelFile, featuresFile, summaryFile, "notes.txt", "imputed/mine.csv")

	out = writeFolder(t, map[string]string{reportFile: "mine", "notes.txt": "", summaryFile: `{"outputs": ["notes.txt", "imputed/../notes.txt"]}`})
	mustRun(t, "fit", data, "--out", out)
	wantFiles(t, out, predictionsFile, modelFile, featuresFile, summaryFile, "notes.txt", reportFile)
}

func TestFitIntoTheDataFolderTwice(t *testing.T) {
	t.Chdir(sampleFolder(t))
	mustRun(t, "fit", ".", "--out", ".", "--imputed", "--report")
	first := readText(t, predictionsFile)
	mustRun(t, "predict", modelFile, ".", "--out", ".")
	mustRun(t, "fit", ".", "--out", ".")
	if readText(t, predictionsFile) != first {
		t.Error("the first run's outputs changed the second")
	}
	wantFiles(t, ".", "bark.csv", "leaf.csv", labelsFile, predictionsFile, modelFile, featuresBesideData, summaryFile)
}

func TestInputsAreNeverOverwritten(t *testing.T) {
	files := sampleFiles(sampleRows, sampleLabelEvery)
	files[predictionsFile] = files[labelsFile]
	t.Chdir(writeFolder(t, files))
	mustRun(t, "fit", ".", "--out", "out", "--imputed")
	before := filesIn(t, ".")
	for _, line := range []string{
		"fit . --labels predictions.csv --out .",
		"fit . --out other --cpuprofile leaf.csv",
		"fit out/imputed --out out",
		"fit out/imputed --out out --imputed",
		"predict out/model.ssimv . --out other --memprofile out/model.ssimv",
		"knn out/imputed/leaf.csv --out out/../out/imputed/leaf.csv",
	} {
		mustExit(t, exitFailure, "it is the input", strings.Fields(line)...)
	}
	if !maps.Equal(filesIn(t, "."), before) {
		t.Error("a refused run changed a file")
	}
}

func TestOutputIsCheckedBeforeTheData(t *testing.T) {
	t.Chdir(writeFolder(t, map[string]string{"file": ""}))
	if err := os.MkdirAll(filepath.Join("taken", modelFile), 0o777); err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{
		"fit absent --out file", "fit absent --out file/under", "fit absent --out taken", "fit absent --out o --cpuprofile no/cpu",
		"predict absent absent --out file", "knn absent --out taken", "knn absent --out no/n",
	} {
		mustExit(t, exitFailure, "cannot write", strings.Fields(line)...)
	}
}
