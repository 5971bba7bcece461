package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/dataset"
)

// The usual sample has enough labels to calibrate.
const sampleRows, sampleLabelEvery = 150, 4

func sampleFolder(t *testing.T) string {
	return writeFolder(t, sampleFiles(sampleRows, sampleLabelEvery))
}

// fitted fits data, and returns the folder of results.
func fitted(t *testing.T, data string, flags ...string) string {
	t.Helper()
	out := t.TempDir()
	mustRun(t, append([]string{"fit", data, "--out", out}, flags...)...)
	return out
}

func readCells(t *testing.T, path ...string) [][]string {
	t.Helper()
	cells, err := csv.NewReader(strings.NewReader(readText(t, path...))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return cells
}

func readSummary(t *testing.T, out string) (s summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(readText(t, out, summaryFile)), &s); err != nil {
		t.Fatal(err)
	}
	return s
}

// filesIn returns the contents of every file under dir, hidden ones too, by name.
func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if text, unread := os.ReadFile(filepath.Join(dir, name)); unread == nil {
			files[name] = string(text)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func wantFiles(t *testing.T, dir string, names ...string) {
	t.Helper()
	if got := slices.Sorted(maps.Keys(filesIn(t, dir))); !slices.Equal(got, slices.Sorted(slices.Values(names))) {
		t.Errorf("the folder has %q, want %q", got, names)
	}
}

// editLines replaces each line of a file, the header being line 0.
func editLines(files map[string]string, name string, edit func(i int, line string) string) {
	lines := strings.Split(strings.TrimSuffix(files[name], "\n"), "\n")
	for i, line := range lines {
		lines[i] = edit(i, line)
	}
	files[name] = strings.Join(lines, "\n") + "\n"
}

func setLine(files map[string]string, name string, at int, text string) {
	editLines(files, name, func(i int, line string) string {
		if i == at {
			return text
		}
		return line
	})
}

// checkSamplePredictions checks the form and the accuracy of predictions for sampleFiles.
func checkSamplePredictions(t *testing.T, out string, rows int) {
	t.Helper()
	cells, right := readCells(t, out, predictionsFile), 0
	if header := strings.Join(cells[0], ","); header != "row,label,confidence,score_ash,score_birch,score_cedar" || len(cells) != rows+1 {
		t.Fatalf("%d lines under %s", len(cells)-1, header)
	}
	for i, row := range cells[1:] {
		sum := 0.0
		for _, cell := range row[leadingColumns:] {
			score, _ := strconv.ParseFloat(cell, 64)
			sum += score
		}
		if row[0] != strconv.Itoa(i) || math.Abs(sum-1) > 1e-8 {
			t.Fatalf("row %d is %q", i, row)
		}
		if row[1] == sampleClasses[i%3] {
			right++
		}
	}
	if right < rows*9/10 {
		t.Errorf("%d of %d rows are right", right, rows)
	}
}

func TestFitWritesItsResults(t *testing.T) {
	out := filepath.Join(t.TempDir(), "new", "folder")
	got := mustRun(t, "fit", sampleFolder(t), "--out", out)
	wantText(t, got.stdout, "150 rows (38 labelled, 3 classes)", "leaf")
	if got.stderr != "" {
		t.Errorf("standard error, which is no terminal, has %q", got.stderr)
	}
	wantFiles(t, out, predictionsFile, modelFile, featuresFile, summaryFile)
	checkSamplePredictions(t, out, sampleRows)

	s, weight := readSummary(t, out), 0.0
	for _, base := range s.bases() {
		weight += base.Weight
	}
	if leaf := s.Views[1]; leaf.Name != "leaf" || leaf.Features != 3 || leaf.Present != 129 || leaf.Rules < 1 || math.Abs(weight-1) > 1e-9 {
		t.Errorf("views %+v", s.Views)
	}
	if !s.Calibrated || s.Stopped == "" || len(s.Iterations) == 0 || len(s.Searches) == 0 || len(s.LabelNext) == 0 || len(s.Phases) < 3 || s.MemoryEstimate == 0 {
		t.Errorf("summary %+v", s)
	}
	for _, next := range s.LabelNext {
		if next.Row%sampleLabelEvery == 0 {
			t.Errorf("row %d is suggested, but has a label", next.Row)
		}
	}
}

func TestFitQuietStillWarnsOfARowWithNoView(t *testing.T) {
	files, out := sampleFiles(sampleRows, sampleLabelEvery), t.TempDir()
	setLine(files, "bark.csv", 4, ",")
	got := mustExit(t, exitSuccess, "warning:", "fit", writeFolder(t, files), "--out", out, "--quiet")
	row, s := strings.Join(readCells(t, out, predictionsFile)[4], ","), readSummary(t, out)
	if got.stdout != "" || row != "3,,,,," || s.NoPrediction != 1 || len(s.Warnings) == 0 {
		t.Errorf("printed %q, wrote %q and %+v", got.stdout, row, s)
	}
}

func TestFitRefusesBadData(t *testing.T) {
	for message, spoil := range map[string]func(map[string]string){
		"no labels":    func(f map[string]string) { delete(f, labelsFile) },
		"single class": func(f map[string]string) { f[labelsFile] = sampleFiles(sampleRows, 3)[labelsFile] },
		"leaf.csv":     func(f map[string]string) { setLine(f, "leaf.csv", 9, "1,Inf,2") },
	} {
		files, parent := sampleFiles(sampleRows, sampleLabelEvery), t.TempDir()
		spoil(files)
		mustExit(t, exitFailure, message, "fit", writeFolder(t, files), "--out", filepath.Join(parent, "out"))
		if left, _ := os.ReadDir(parent); len(left) > 0 {
			t.Errorf("%s: left %v", message, left)
		}
	}
}

func TestMemoryIsCheckedBeforeParsing(t *testing.T) {
	files := sampleFiles(20000, sampleLabelEvery)
	setLine(files, "leaf.csv", 15000, "1,Inf,2")
	data := writeFolder(t, files)
	mustExit(t, exitFailure, "--max-memory allows 1 MiB", "fit", data, "--out", t.TempDir(), "--max-memory", "1MiB")
	mustExit(t, exitFailure, "--max-memory allows 1 MiB", "knn", filepath.Join(data, "leaf.csv"), "--out", filepath.Join(t.TempDir(), "n"), "--max-memory", "1M")
	mustExit(t, exitFailure, "Inf", "fit", data, "--out", t.TempDir(), "--max-memory", "8GiB")
}

func TestSparseViewsAreAdmittedByTheirNonZeros(t *testing.T) {
	const rows = 3000 // which would take 1.1 GiB as a dense view
	var words strings.Builder
	for i := range rows {
		label := -1
		if i < 40 {
			label = i % 2
		}
		fmt.Fprintf(&words, "%d %d:1 %d:2 50000:1\n", label, 1+i%2, 3+i%101)
	}
	fitted(t, writeFolder(t, map[string]string{"words.svm": words.String()}), "--minus-one", "unknown", "--max-memory", "512MiB", "--report")
}

func TestProfiles(t *testing.T) {
	data, out := sampleFolder(t), t.TempDir()
	for _, line := range [][]string{
		{"fit", data, "--out", out},
		{"predict", out, data, "--out", t.TempDir()},
		{"knn", pointsFile(t, 50), "--out", filepath.Join(t.TempDir(), "n")},
	} {
		dir := t.TempDir()
		mustRun(t, append(line, "--cpuprofile", filepath.Join(dir, "cpu"), "--memprofile", filepath.Join(dir, "heap"))...)
		const gzipMagic = "\x1f\x8b"
		if !strings.HasPrefix(readText(t, dir, "cpu"), gzipMagic) || !strings.HasPrefix(readText(t, dir, "heap"), gzipMagic) {
			t.Errorf("%s wrote no profiles", line[0])
		}
	}
}

func loadData(t *testing.T, path string) *dataset.Data {
	t.Helper()
	d, err := dataset.Load(t.Context(), path, dataset.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// withIDs gives every file a first column of ids.
func withIDs(files map[string]string, column, prefix string) map[string]string {
	for name := range files {
		editLines(files, name, func(i int, line string) string {
			if i == 0 {
				return column + "," + line
			}
			return fmt.Sprintf("%s%d,%s", prefix, i-1, line)
		})
	}
	return files
}

func TestImputedViewsReadBack(t *testing.T) {
	data := writeFolder(t, withIDs(sampleFiles(sampleRows, sampleLabelEvery), "tree_id", "t"))
	out := fitted(t, data, "--imputed")
	given, filled := loadData(t, data), loadData(t, filepath.Join(out, imputedFolder))
	if filled.IDName != "tree_id" || !reflect.DeepEqual([]any{given.IDs, given.Labels, given.Classes}, []any{filled.IDs, filled.Labels, filled.Classes}) {
		t.Errorf("ids or labels changed: %+v", filled)
	}
	for v, view := range given.Views {
		if got := filled.Views[v]; got.Name != view.Name || !slices.Equal(got.Features, view.Features) {
			t.Fatalf("view %q came back as %q with %q", view.Name, got.Name, got.Features)
		}
		for i := range given.Rows() {
			row := filled.Views[v].X.RawRowView(i)
			if slices.ContainsFunc(row, math.IsNaN) || view.Has(i) && !slices.Equal(row, view.X.RawRowView(i)) || view.Name == "bark" && math.Abs(row[0]-520) > 60 {
				t.Fatalf("%s, row %d: %v became %v", view.Name, i, view.X.RawRowView(i), row)
			}
		}
	}
	if next := readSummary(t, out).LabelNext[0]; next.ID != given.IDs[next.Row] {
		t.Errorf("suggested %+v", next)
	}
}

func TestImputedViewsWithReservedNamesReadBack(t *testing.T) {
	files := sampleFiles(sampleRows, sampleLabelEvery)
	files["count.csv"] = "n\n" + strings.Repeat("1\n2\n", sampleRows/2) // as y.csv, it would pass for labels
	t.Chdir(writeFolder(t, files))
	flags := strings.Fields("--imputed --view y=count.csv --view target=count.csv --view id=leaf.csv --view index=bark.csv " +
		"--view split=leaf.csv --view folds=bark.csv --view a=leaf.csv --view a_old=bark.csv")
	out := fitted(t, ".", flags...)
	imputed := filepath.Join(out, imputedFolder)
	if d := loadData(t, imputed); len(d.Views) != 8 {
		t.Errorf("read the views %q", viewNames(d))
	}
	if got := mustRun(t, "predict", out, imputed, "--out", t.TempDir()); strings.Contains(got.stderr, "lacks") {
		t.Error(got.stderr)
	}
}

func TestTextStaysTextInSpreadsheets(t *testing.T) {
	files := withIDs(sampleFiles(sampleRows, sampleLabelEvery), "id", "@t")
	files[labelsFile] = strings.NewReplacer("ash", "=1+1", "birch", "-1", "cedar", `"a, ""b"""`).Replace(files[labelsFile])
	setLine(files, "leaf.csv", 0, "id,-log(p),l2,l3")
	out := fitted(t, writeFolder(t, files), "--imputed", "--minus-one", "class")
	cells := readCells(t, out, predictionsFile)
	got := []string{cells[0][0], cells[1][0], cells[1][1], cells[5][1], cells[9][1], readCells(t, out, imputedFolder, "leaf.csv")[0][1]}
	if want := []string{"id", "'@t0", "'=1+1", "-1", `a, "b"`, "'-log(p)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	mustRun(t, "predict", out, filepath.Join(out, imputedFolder), "--out", t.TempDir())

	refit := fitted(t, filepath.Join(out, imputedFolder))
	if got, want := readSummary(t, refit).Classes, readSummary(t, out).Classes; !slices.Equal(got, want) {
		t.Errorf("a fit of the imputed views has the classes %q, want %q", got, want)
	}
	mustRun(t, "predict", refit, writeFolder(t, files), "--out", t.TempDir())
}
