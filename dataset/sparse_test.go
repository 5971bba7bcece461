package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// wideRow returns 300 cells, all 0 but for the given pairs of column and cell.
func wideRow(cells map[int]string) string {
	row := slices.Repeat([]string{"0"}, 300)
	for j, cell := range cells {
		row[j] = cell
	}
	return strings.Join(row, ",")
}

func TestSparseViewsHoldWhatDenseOnesDo(t *testing.T) {
	rows := []string{wideRow(map[int]string{1: "2", 299: "3.5"}), wideRow(map[int]string{0: "-1", 5: "?"}), strings.Repeat("NA,", 299) + "NA", wideRow(nil)}
	header := "id," + strings.Join(strings.Fields(counted("", 300, "w%d")), ",")
	f := copies(t, "csr.npz", "csc.npz", "coo.npz", "wide.mtx", "wide.npy", "masked.mat")
	f["plain.csv"], f["a.svm"] = strings.Join(rows, "\n"), "1 300:2 4:1\n2 7:nan\n"
	f["joined/a.csv"] = "id,u\ns3,1\ns9,2\ns1,3\n"
	f["joined/b.csv"] = lines(header+",class", 4, func(i int) string { return fmt.Sprintf("s%d,%s,c%d", i, rows[i], i%2) })
	f["full.csv"] = lines("", 50, func(int) string { return strings.Repeat("0,0,0,0,1,", 60) + "1" })
	t.Chdir(f.write(t))
	for path, stored := range map[string][]int{
		"csr.npz": {4}, "csc.npz": {4}, "coo.npz": {4}, "wide.mtx": {4}, "wide.npy": {4}, "masked.mat": {4, 0},
		"plain.csv": {4}, "a.svm": {3}, "joined": {0, 4}, "full.csv": nil,
	} {
		t.Run(path, func(t *testing.T) {
			dense, err := Load(t.Context(), path, Options{})
			if err != nil {
				t.Fatal(err)
			}
			var admitted Shape
			opts := Options{Sparse: true, Admit: func(s Shape) error { admitted = s; return nil }}
			d, err := Load(t.Context(), path, opts)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(admitted.NonZeros, stored) || !slices.Equal(d.Shape().NonZeros, stored) || dense.Shape().NonZeros != nil {
				t.Errorf("stored %v cells after admitting %v, want %v", d.Shape().NonZeros, admitted.NonZeros, stored)
			}
			if show(d) != show(dense) || fmt.Sprint(d.Presence(), d.Warnings) != fmt.Sprint(dense.Presence(), dense.Warnings) {
				t.Errorf("got  %s\nwant %s", show(d), show(dense))
			}
			for v, view := range d.Views {
				some := []int{len(view.Features) - 1, -1, 0}[:min(3, 1+len(view.Features))]
				got, want := &Data{Views: []View{view.Select(some)}}, &Data{Views: []View{dense.Views[v].Select(some)}}
				if show(got) != show(want) || view.StrayCells() != dense.Views[v].StrayCells() {
					t.Errorf("got %s and %d stray cells, want %s", show(got), view.StrayCells(), show(want))
				}
			}
			checkStream(t, path, opts, 3)
		})
	}
}

func TestASparseViewTakesTheMemoryOfItsEntries(t *testing.T) {
	const n = 100_000 // 80 GB if dense
	path := files{"a.mtx": lines(fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %[1]d", n), n,
		func(i int) string { return fmt.Sprint(i+1, n-i, 1) })}.write(t)
	d, err := Load(t.Context(), path, Options{Sparse: true, MaxBytes: 16 << 20})
	if err != nil || d.Views[0].At(n-1, 0) != 1 || d.Views[0].Matrix().At(0, n-1) != 1 {
		t.Fatal(err)
	}
	if _, err := Load(t.Context(), path, Options{MaxBytes: 16 << 20}); err == nil {
		t.Error("the dense view was not refused")
	}
}

func TestZeroCanMeanMissingInASparseFile(t *testing.T) {
	d, err := Load(t.Context(), copies(t, "csr.npz").write(t), Options{Sparse: true, NA: []string{"0"}})
	if err != nil || d.Views[0].Has(2) || d.Views[0].StrayCells() != 3*300-4 {
		t.Errorf("got %v", err)
	}
}

func TestEverySciPyFormatGivesOneMatrix(t *testing.T) {
	want := wideRow(map[int]string{1: "2", 299: "3.5"}) + "\n" + wideRow(map[int]string{0: "-1"}) + "\n" + wideRow(nil) + "\n" + wideRow(map[int]string{7: "4"})
	d, err := Load(t.Context(), files{"a.csv": want}.write(t), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, form := range []string{"csr", "csc", "coo", "bsr", "dia"} {
		t.Run(form, reading{files: files{"a.npz": fixture(t, "formats/"+form+".npz")}, want: show(d)}.check)
	}
}
