package dataset

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// The contents of the fixtures, which testdata/input/make.py writes.
const (
	firstView   = "(x1,x2) 1 2; 11 12; 21 22; 31 32; 41 42; 51 52"
	secondView  = "(x1,x2,x3) 101 102 103; 111 112 113; 121 122 123; 131 132 133; 141 142 143; 151 152 153"
	firstHoled  = "(x1,x2) 1 2; _ _; 21 22; 31 32; 41 42; 51 52"
	secondHoled = "(x1,x2,x3) 101 102 103; 111 112 113; 121 122 123; _ _ _; _ _ _; 151 152 153"
	numbers     = " | labels 1 2 3 1 2 3"
	words       = " | labels é two 三 é two 三"

	bothViews = "view1" + firstView + " | view2" + secondView
	bothHoled = "view1" + firstHoled + " | view2" + secondHoled
)

// checkFixtures is checkReadings for readings whose names start with that of a fixture.
func checkFixtures(t *testing.T, readings []reading) {
	for i, r := range readings {
		readings[i].path = filepath.Join(fixtures, strings.Fields(r.name)[0])
	}
	checkReadings(t, readings)
}

func TestMATLayouts(t *testing.T) {
	square := func(row, column int) string {
		rows := lines("", 6, func(i int) string {
			return strings.Join(strings.Fields(lines("", 6, func(j int) string { return fmt.Sprint(101 + row*i + column*j) })), " ")
		})
		return "view1" + firstView + " | view2(x1,x2,x3,x4,x5,x6) " + strings.ReplaceAll(strings.TrimSpace(rows), "\n", "; ") + numbers
	}
	checkFixtures(t, []reading{
		{name: "cell.mat", want: bothViews + numbers, quiet: true},
		{name: "uncompressed.mat", want: bothViews + numbers, quiet: true},
		{name: "turned.mat", want: bothViews + numbers, quiet: true},
		{name: "sparse.mat", want: bothViews + numbers, quiet: true},
		{name: "struct.mat", want: bothViews + numbers, quiet: true},
		{name: "numbered.mat", want: "X2" + firstView + " | X10" + secondView + numbers, quiet: true},
		{name: "matrix.mat", want: "data" + firstView + numbers, quiet: true},
		{name: "text_cells.mat", want: bothViews + words, quiet: true},
		{name: "text_rows.mat", want: bothViews + words, quiet: true},
		{name: "square.mat", want: square(10, 1), warning: "X{2} is square, and its columns were taken … --samples-in"},
		{name: "square.mat --samples-in", opts: Options{SamplesIn: "rows"}, want: square(1, 10), quiet: true},
		{name: "unusual_names.mat", want: "colour" + firstView + " | texture" + secondView + " | sample_id 11 12 13 14 15 16", warning: "not used: kind"},
		{name: "unusual_names.mat named", opts: Options{Views: views("t", "texture"), Labels: "kind", ID: "none"}, want: "t" + secondView + numbers, quiet: true},
		{name: "two_candidates.mat --view", opts: Options{Views: views("", "X")}, want: bothViews + numbers},
		{name: "struct.mat one cell", opts: Options{Views: views("b", "study.X{2}")}, want: "b" + secondView + numbers},
		{name: "labels_disagree.mat --labels", opts: Options{Labels: "truelabel{1}"}, want: bothViews + numbers},
		{name: "cell.mat labels from a file", files: files{"l.csv": "class\né\ntwo\n三\né\ntwo\n三\n"}, opts: Options{Labels: "l.csv"}, want: bothViews + words},
		{name: "infinite.mat --na", opts: Options{NA: []string{"+Inf"}}, want: strings.Replace(bothViews, "123", "_", 1) + numbers},

		{name: "two_candidates.mat", err: "cannot tell which of X (1×2 cell), data (1×2 cell) … --view"},
		{name: "labels_disagree.mat", err: "truelabel{1} … truelabel{2} … different labels … --labels"},
		{name: "unequal.mat", err: "X{1} (6×2), X{2} (5×3) have unequal numbers of rows"},
		{name: "infinite.mat", err: "X{2}: sample 3, feature 3 … infinite"},
		{name: "unreadable.mat", err: "X{1} … complex"},
		{name: "unreadable.mat three dimensions", opts: Options{Views: views("", "X{2}")}, err: "6×2×2 array; reshape"},
		{name: "grid.mat", err: "X (2×2 cell) is a grid of cells … --view"},
		{name: "version4.mat", err: "save -v7"},
		{name: "cell.mat no such variable", opts: Options{Labels: "z"}, err: `--labels "z" is not a variable; it has data (2×1 cell), labels (6×1)`},
		{name: "cell.mat no such cell", opts: Options{Views: views("", "data{3}")}, err: "data has 2 cells"},
		{name: "unusual_names.mat a matrix for labels", opts: Options{Labels: "colour"}, err: "neither a vector nor one-hot"},
	})
}

func TestMATMasks(t *testing.T) {
	zeroed := strings.ReplaceAll(bothHoled, "_", "0")
	checkFixtures(t, []reading{
		{name: "ind.mat", want: "V1" + firstHoled + " | V2" + secondHoled + numbers, warning: "ind was read as the mask"},
		{name: "ind.mat --mask none", opts: Options{Mask: "none"}, want: strings.ReplaceAll(zeroed, "view", "V") + numbers, warning: "V2 has only zeros for 2 samples"},
		{name: "index.mat", want: bothHoled + numbers, warning: "not applied as a mask: MissingStatus"},
		{name: "masks.mat", want: bothViews + numbers, warning: "not applied as a mask: miss10 … --mask"},
		{name: "masks.mat first of a cell", opts: Options{Mask: "miss10"}, want: bothViews + numbers, warning: "holds 2 masks and the first was applied"},
		{name: "masks.mat second of a cell", opts: Options{Mask: "miss10{2}"}, want: bothHoled + numbers},
		{name: "masks.mat inverted", opts: Options{Mask: "~gone"}, want: bothHoled + numbers},
		{name: "mask_of_absent.mat", want: zeroed + numbers, warning: "not applied as a mask: mask"},
		{name: "mask_of_absent.mat inverted", opts: Options{Mask: "~mask"}, want: bothHoled + numbers, quiet: true},
		{name: "masks.mat wrong size", opts: Options{Mask: "truth"}, err: "cannot be the mask: it needs 6×2 zeros and ones"},
	})
}

func TestNumPyFiles(t *testing.T) {
	checkFixtures(t, []reading{
		{name: "arrays", want: "a" + firstHoled + " | b" + secondHoled + numbers, quiet: true},
		{name: "arrays/b.npy", want: "b" + secondHoled},
		{name: "arrays/b.npy --samples-in", opts: Options{SamplesIn: "columns"}, outline: "3 rows: b(x1,x2,x3,x4,x5,x6)"},
		{name: "named.npz", want: "colour" + firstView + " | texture" + secondView + numbers, quiet: true},
		{name: "compressed.npz", want: "X1" + firstView + " | X2" + secondView + words + " | ids a b c d e f", quiet: true},
		{name: "turned.npz", want: "X1" + firstView + " | X2" + secondView + numbers, warning: "X2 is 3×6, and its columns were taken for the samples"},
		{name: "pickled.npz", err: "pickled Python objects; save each view as its own array"},
		{name: "split.npz", err: "X_train … X_test … training and test rows"},
		{name: "scipy_sparse.npz", outline: "6 rows: scipy_sparse(x1,x2)"},
	})
	arrays := files{"X.npy": fixture(t, "arrays/b.npy"), "y.npy": fixture(t, "arrays/labels.npy")}
	checkReadings(t, []reading{
		{name: "X and y", files: arrays, want: "X" + secondHoled + numbers, warning: "labels were read from y.npy"},
		{name: "beside a table", files: arrays.with("t.csv", counted("u", 6, "%d.5")), outline: "6 rows: X(x1,x2,x3) t(u)"},
	})
}

func TestDamagedArchives(t *testing.T) {
	cell, named := fixture(t, "cell.mat"), fixture(t, "named.npz")
	flip := func(text string, at int) string { return text[:at] + string([]byte{text[at] ^ 1}) + text[at+1:] }
	one := func(name, contents, err string) reading {
		return reading{name: err, files: files{name: contents}, path: name, err: name + " … " + err}
	}
	checkReadings(t, []reading{
		{name: "junk at the end", files: files{"d.mat": cell + "some junk"}, path: "d.mat", want: bothViews + numbers, warning: "9 bytes of junk"},
		one("d.mat", cell[:len(cell)-5], "cut short"),
		one("d.mat", flip(cell, len(cell)-1), "damaged"),
		one("d.mat", "u,v\n1,2\n", "not a MATLAB file"),
		one("d.npz", named[:len(named)/2], "cut short"),
		one("d.npz", flip(named, strings.Index(named, " \n")+2), "checksum"),
		one("d.npy", fixture(t, "arrays/b.npy")[:200], "claims 6×3 values"),
		one("d.csv", cell, "give it the ending .mat"),
	})
}

func TestAnEmptyArrayNamesTheFix(t *testing.T) {
	const header = "{'descr': '<f8', 'fortran_order': False, 'shape': (0, 2), }\n"
	empty := "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header
	reading{files: files{"a.csv": "u\n1\n", "b.npy": empty}, err: "b.npy … empty … --view"}.check(t)
}

func TestRowsOfZerosBesideMissingRowsAreData(t *testing.T) {
	beside := func(last string) files {
		return files{"a.csv": "1\n2\n3\n", "b.mtx": "%%MatrixMarket matrix array real general\n3 2\n0\n1\n" + last + "\n0\n1\n" + last + "\n"}
	}
	checkReadings(t, []reading{
		{name: "no row is marked", files: beside("2"), want: "a(x1) 1; 2; 3 | b(x1,x2) 0 0; 1 1; 2 2", warning: "only zeros for 1 samples"},
		{name: "one is", files: beside("nan"), want: "a(x1) 1; 2; 3 | b(x1,x2) 0 0; 1 1; _ _", quiet: true},
	})
}
