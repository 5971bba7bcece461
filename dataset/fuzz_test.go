package dataset

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// fuzzBytes keeps a mutated size from slowing the fuzzer down.
const fuzzBytes = 1 << 20

// checkSound loads what may be garbage. A result must keep the promises of Data.
func checkSound(t *testing.T, path string) {
	d, err := Load(t.Context(), path, Options{MaxBytes: fuzzBytes})
	if err != nil {
		return
	}
	n := d.Rows()
	if n < 1 || d.Labels != nil && len(d.Labels) != n || d.IDs != nil && len(d.IDs) != n {
		t.Fatalf("%d rows, %d labels, %d ids", n, len(d.Labels), len(d.IDs))
	}
	if slices.ContainsFunc(d.Labels, func(c int) bool { return c < -1 || c >= len(d.Classes) }) {
		t.Fatalf("labels %v of %d classes", d.Labels, len(d.Classes))
	}
	for _, v := range d.Views {
		x := v.X.RawMatrix()
		if x.Rows != n || x.Cols != len(v.Features) || slices.ContainsFunc(x.Data, func(x float64) bool { return math.IsInf(x, 0) }) {
			t.Fatalf("view %s is unsound: %s", v.Name, show(d))
		}
		if names := slices.Sorted(slices.Values(v.Features)); len(slices.Compact(names)) != x.Cols {
			t.Fatalf("repeated features: %q", v.Features)
		}
	}
	if _, err := Load(t.Context(), path, Options{MaxBytes: fuzzBytes, IgnoreLabels: true}); err == nil {
		checkStream(t, path, Options{MaxBytes: fuzzBytes}, 1+n/3)
	}
}

func FuzzFolder(f *testing.F) {
	for _, seed := range []files{clean, keyedFiles, clean.replace(",", ";", ".", ","), clean.replace("\n", ",\r\n"), keyedFiles.replace("id", ""), keyedFiles.replace(",", " ")} {
		f.Add(seed["a.csv"], seed["b.csv"], seed["labels.csv"])
		f.Add("A title\n\n"+seed["a.csv"], quoteAll(seed["b.csv"]), gzipped(seed["labels.csv"]))
	}
	f.Add("0,1\n5,6\n", ",0\n0,1\n", "0\n-1\n")
	f.Fuzz(func(t *testing.T, a, b, labels string) {
		dir := files{"a.csv": a, "b.csv": b, "labels.csv": labels}.write(t)
		checkSound(t, dir)
		checkSound(t, filepath.Join(dir, "a.csv"))
	})
}

// fuzzFixtures starts from the fixtures with the given ending.
func fuzzFixtures(f *testing.F, folder, ending string) {
	entries, err := os.ReadDir(filepath.Join(fixtures, folder))
	if err != nil {
		f.Fatal(err)
	}
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), ending) {
			f.Add(fixture(f, filepath.Join(folder, e.Name())))
		}
	}
	f.Fuzz(func(t *testing.T, contents string) {
		checkSound(t, filepath.Join(files{"d" + ending: contents}.write(t), "d"+ending))
	})
}

func FuzzMAT(f *testing.F) { fuzzFixtures(f, ".", ".mat") }
func FuzzNPZ(f *testing.F) { fuzzFixtures(f, ".", ".npz") }
func FuzzNPY(f *testing.F) { fuzzFixtures(f, "arrays", ".npy") }
