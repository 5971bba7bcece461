package bench_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench"
)

func generate(t testing.TB, s bench.Synthetic) *bench.Split {
	t.Helper()
	g, err := s.Generator()
	if err != nil {
		t.Fatal(err)
	}
	split, err := g.Split(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	return split
}

// complete returns data of three classes with every label and view.
func complete(t testing.TB, rows, views int) bench.Data {
	t.Helper()
	split := generate(t, bench.Synthetic{Rows: rows, Views: views, Features: 8, Classes: 3, Condition: bench.Condition{Labelled: 1}, Seed: 1})
	d := bench.Data{Labels: split.Labels}
	for _, x := range split.Views {
		d.Views = append(d.Views, x.(*mat.Dense))
	}
	return d
}

func hide(t testing.TB, d bench.Data, c bench.Condition, seed uint64) *bench.Split {
	t.Helper()
	split, err := d.Hide(c, seed)
	if err != nil {
		t.Fatal(err)
	}
	return split
}

// lost counts the missing views of each row, and the missing rows of each view.
func lost(s *bench.Split) (byRow, byView []int) {
	byRow, byView = make([]int, len(s.Labels)), make([]int, len(s.Views))
	for v, x := range s.Views {
		for i := range byRow {
			if math.IsNaN(x.At(i, 0)) {
				byRow[i]++
				byView[v]++
			}
		}
	}
	return byRow, byView
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }
