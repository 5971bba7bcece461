package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// withColumn adds a column to a table. Row i gets value(i).
func withColumn(table, name string, value func(i int) string) string {
	lines := strings.Split(strings.TrimSuffix(table, "\n"), "\n")
	lines[0] += "," + name
	for i := range lines[1:] {
		lines[i+1] += "," + value(i)
	}
	return strings.Join(lines, "\n") + "\n"
}

// groupedFiles is sampleFiles with two more columns. In leaf, patient has a number
// for each five rows. In the labels, site has one of four names for each patient.
func groupedFiles(rows, labelEvery int) map[string]string {
	files := sampleFiles(rows, labelEvery)
	files["leaf.csv"] = withColumn(files["leaf.csv"], "patient", func(i int) string { return fmt.Sprint(100 + i/5) })
	files["labels.csv"] = withColumn(files["labels.csv"], "site", func(i int) string { return fmt.Sprint("site", i/5%4) })
	return files
}

func TestGroupsAreNumberedAsTheyAppear(t *testing.T) {
	if got := groupNumbers([]string{"b", "", "a", "b", "", "c"}); !slices.Equal(got, []int{0, -1, 1, 0, -1, 2}) {
		t.Errorf("numbers %v", got)
	}
	if groupNumbers(nil) != nil {
		t.Error("no column gives groups")
	}
}

func TestFitIsToldOfSubjectsAndBatches(t *testing.T) {
	const rows = 300
	data, plain := writeFolder(t, groupedFiles(rows, 10)), writeFolder(t, sampleFiles(rows, 10))
	for _, more := range [][]string{nil, {"--sample", "250"}} {
		out := fitted(t, data, append(more, "--subject", "patient", "--batch", "site")...)
		s := readSummary(t, out)
		if *s.Subjects != (summaryGroups{"patient", 60, 30}) || *s.Batches != (summaryGroups{"site", 4, 2}) {
			t.Errorf("%q: the subjects are %+v, and the batches %+v", more, s.Subjects, s.Batches)
		}
		if features := s.Views[0].Features + s.Views[1].Features; features != 5 {
			t.Errorf("%q: there are %d features", more, features)
		}
		with, without := t.TempDir(), t.TempDir()
		mustRun(t, "predict", out, data, "--out", with)
		mustRun(t, "predict", out, plain, "--out", without)
		if readText(t, with, predictionsFile) != readText(t, without, predictionsFile) {
			t.Errorf("%q: the columns of groups change what predict gives", more)
		}
	}
}

func TestFitSuggestsTheSubjectFlag(t *testing.T) {
	const advice = `give --subject "patient"`
	line := []string{"fit", writeFolder(t, groupedFiles(90, 2)), "--out", t.TempDir()}
	mustExit(t, exitSuccess, advice, line...)
	if got := mustRun(t, append(line, "--subject", "patient")...); strings.Contains(got.stderr, advice) {
		t.Error(got.stderr)
	}
	mustExit(t, exitFailure, `--subject "donor" is not a column`, append(line, "--subject", "donor")...)
}

func TestAStudyOfGroupsHasAJournalOfItsOwn(t *testing.T) {
	for command, c := range map[string]struct {
		labelEvery int
		flags      []string
		printed    string
	}{
		"tune": {2, []string{"--budget", "1"}, "held-out labels"},
		"eval": {1, []string{"--labelled", "0.3", "--missing", "0", "--meaning", "rows", "--methods", "ssimv", "--repeats", "2"}, "by whole subjects"},
	} {
		line := append([]string{command, writeFolder(t, groupedFiles(150, c.labelEvery)), "--out", t.TempDir()}, c.flags...)
		told := append(slices.Clip(line), "--subject", "patient")
		first := mustRun(t, told...).stdout
		if wantText(t, first, c.printed); mustRun(t, told...).stdout != first {
			t.Errorf("%s resumes to another result", command)
		}
		mustExit(t, exitFailure, "journal", append(slices.Clip(line), "--drop", "patient")...)
		mustExit(t, exitFailure, "journal", append(told, "--batch", "site")...)
		line[3] = t.TempDir()
		mustExit(t, exitSuccess, `give --subject "patient"`, line...)
	}
}

// Each plate adds an offset that is wider than the gap between the classes. The first
// row is of a plate of its own, which the sample is likely to leave out.
func TestStreamedRowsLoseTheirBatchEffects(t *testing.T) {
	const rows = 3000
	random, table := rand.New(rand.NewPCG(1, 2)), "plate,x1,x2,x3,class\nlone,0,0,0,?\n"
	for i := 1; i < rows; i++ {
		class, plate := i%2, i/2%5
		table += fmt.Sprint("plate", plate)
		for range 3 {
			table += fmt.Sprintf(",%.3f", float64(3*class+3*plate)+random.NormFloat64())
		}
		if table += ","; i > 100 {
			table += "?\n"
		} else {
			table += sampleClasses[class] + "\n"
		}
	}
	data := filepath.Join(writeFolder(t, map[string]string{"wells.csv": table}), "wells.csv")
	right := 0
	for i, cells := range readCells(t, fitted(t, data, "--batch", "plate", "--sample", "300"), predictionsFile)[1:] {
		if cells[1] == sampleClasses[i%2] {
			right++
		}
	}
	if right < 0.95*rows {
		t.Errorf("%d of %d rows are right", right, rows)
	}
}
