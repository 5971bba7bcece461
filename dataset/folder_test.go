package dataset

import (
	"path/filepath"
	"slices"
	"testing"
)

var small = files{"a.csv": "u,v\n1,2\n3,4\n", "labels.csv": "class\np\nq\n"}

const smallReading = "a(u,v) 1 2; 3 4 | labels p q"

// Each of these files has as many rows as the view, so only its name or header can keep it out.
func TestOtherFilesAreNoViews(t *testing.T) {
	const numbers = "w\n0\n1\n"
	for _, name := range []string{
		"summary.json", "model.ssimv", "report.html", "README.md", ".hidden.csv", "._a.csv", "~$a.csv",
		"imputed/a.csv", "__MACOSX/._a.csv", "out/predictions.csv",
	} {
		t.Run(name, reading{files: small.with(name, numbers), want: smallReading, quiet: true}.check)
	}
	for _, name := range []string{
		"predictions.csv", "predictions_old.csv", "imputed_a.csv", "neighbours.csv", "to-label.csv",
		"truth.csv", "ground_truth.csv", "a_truth.csv", "true_labels.csv", "labels_full.csv", "y_true.csv", "y.csv", "target.csv",
		"README.txt", "log.txt", "sample_metadata.csv", "mask.csv", "split.csv", "sample_ids.csv", "b.xlsx", "b.mat",
		"a copy.csv", "a - Copy (2).csv", "a (1).csv", "Copy of a.csv", "a_old.csv", "a.bak.csv",
	} {
		t.Run(name, reading{files: small.with(name, numbers), want: smallReading, warning: "not read as views: " + name + " … --view"}.check)
	}
	t.Run("renamed predictions", reading{
		files: small.with("run1.csv", "row,label,confidence,0,1\n0,0,1,1,0\n1,1,1,0,1\n"), want: smallReading, warning: "run1.csv … holds predictions",
	}.check)
}

func TestFolders(t *testing.T) {
	const x = "u,v\n1,2\n3,4\n"
	checkReadings(t, []reading{
		{name: "natural order", files: files{"v10.csv": x, "v2.csv": x, "a.csv": x}, outline: "2 rows: a(u,v) v2(u,v) v10(u,v)"},
		{name: "text files", files: files{"a.txt": "u v\n1 2\n3 4\n", "Labels.txt": "p\np\n"}, want: "a(u,v) 1 2; 3 4 | labels p p", quiet: true},
		{name: "X and y", files: files{"X.csv": x, "y.csv": ",0\n0,1\n1,2\n"}, want: "X(u,v) 1 2; 3 4 | labels 1 2", warning: "labels were read from y.csv"},
		{name: "Y is a view", files: small.with("Y.csv", x), outline: "2 rows: Y(u,v) a(u,v)", quiet: true},
		{name: "y is a measurement", files: small.with("y.csv", "y\n0.5\n1.5\n"), outline: "2 rows: a(u,v) y(y)", quiet: true},
		{name: "old without a new", files: small.with("b_old.csv", x), outline: "2 rows: a(u,v) b_old(u,v)", quiet: true},
		{name: "truth is not the labels", files: files{"a.csv": x, "truth.csv": "class\np\nq\n"}, want: "a(u,v) 1 2; 3 4", warning: "truth.csv"},
		{name: "--labels", files: small.with("mine.csv", "class\nr\ns\n"), opts: Options{Labels: "mine.csv"}, want: "a(u,v) 1 2; 3 4 | labels r s", quiet: true},
		{name: "--view", files: small.with("mask.csv", x), opts: Options{Views: views("m", "mask.csv")}, want: "m(u,v) 1 2; 3 4 | labels p q", quiet: true},

		{name: "nothing", files: files{"notes.md": ""}, err: "has no .csv, .tsv or .npy file"},
		{name: "only a workbook", files: files{"a.xlsx": ""}, err: "only a.xlsx (it is not an .xlsx workbook"},
		{name: "no such path", path: "absent", err: "absent: "},
		{name: "two labels files", files: small.with("labels.tsv", "class\np\nq\n"), err: "labels.csv, labels.tsv … --labels"},
		{name: "two files of one name", files: small.with("a.csv.gz", gzipped(x)), err: `both be named "a"`},
		{name: "--mask", files: small, opts: Options{Mask: "m"}, err: "--mask names a variable"},
	})
}

func TestFilesNamedOneByOne(t *testing.T) {
	dir := small.write(t)
	a, labels := filepath.Join(dir, "a.csv"), filepath.Join(dir, "labels.csv")
	d, err := Load(t.Context(), "", Options{Views: views("", a), Labels: labels})
	if err != nil {
		t.Fatal(err)
	}
	if show(d) != smallReading || !slices.Equal(d.Files, []string{a, labels}) {
		t.Errorf("got %s from %q", show(d), d.Files)
	}
	if _, err := Load(t.Context(), "", Options{}); err == nil {
		t.Error("no path and no views gave no error")
	}
}

func TestBadOptions(t *testing.T) {
	for flag, opts := range map[string]Options{
		"--minus-one": {MinusOne: "yes"}, "--header": {Header: "true"}, "--decimal": {Decimal: ";"},
		"--samples-in": {SamplesIn: "cells"}, "--skip-rows": {SkipRows: -1}, "--delimiter": {Delimiter: "."},
		"--encoding": {Encoding: "klingon"}, `--view "a" names no`: {Views: views("a", "")}, "--view … twice": {Views: views("a", "1", "a", "2")},
	} {
		t.Run(flag, reading{files: small, opts: opts, err: flag}.check)
	}
}
