package drift

import "testing"

func TestAGapDiffersOnlyIfFarAndNotByChance(t *testing.T) {
	for _, c := range []struct {
		count GapCount
		usual float64
		want  bool
	}{
		{GapCount{Lacking: 280, Rows: 500}, 0.5, false},
		{GapCount{Lacking: 400, Rows: 500}, 0.5, true},
		{GapCount{Lacking: 0, Rows: 500}, 0.2, true},
		{GapCount{Lacking: 0, Rows: 500}, 0, false},
		{GapCount{Lacking: 4, Rows: 4}, 0.5, false},
		{GapCount{Lacking: 1, Rows: 1, LeftOut: true}, 0.5, true},
		{GapCount{}, 0.5, false},
	} {
		if got := c.count.Differs(c.usual, 1); got != c.want {
			t.Errorf("%+v against %v: got %v", c.count, c.usual, got)
		}
	}
}

func TestAnImportantColumnSpoilsItsView(t *testing.T) {
	p, moved := Profile{Columns: make([]int, 100)}, []Move{{Feature: 0, Strays: 1}}
	if plain, important := p.Doubt(moved, nil), p.Doubt(moved, map[int]float64{0: 0.7}); plain > 0.1 || important != 0.7 {
		t.Errorf("the doubt is %v, and %v if the column is important", plain, important)
	}
}
