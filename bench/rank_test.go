package bench

import (
	"math"
	"slices"
	"testing"
)

// The mean ranks are those of the paper's Table II, over its eight data sets.
func TestRanksGiveThePapersTableIII(t *testing.T) {
	got := testRanks([]float64{1, 3.375, 4.25, 4.875, 5.75, 6.125, 6.125, 7.375, 7.375, 8.75}, 8)
	if math.Abs(got.P-0.00001) > 0.5e-6 {
		t.Errorf("Friedman's p is %v", got.P)
	}
	for step, want := range []Comparison{
		{9, 5.119482, 0, 0.005556, true},
		{7, 4.211186, 0.000025, 0.00625, true},
		{8, 4.211186, 0.000025, 0.007143, true},
		// The paper prints z as 3.85464 twice and then 3.237747. Its p-values, and
		// its ranks, are those of the values here.
		{5, 3.385464, 0.000711, 0.008333, true},
		{6, 3.385464, 0.000711, 0.01, true},
		{4, 3.137747, 0.001703, 0.0125, true},
		{3, 2.559741, 0.010475, 0.016667, true},
		{2, 2.146879, 0.031803, 0.025, false},
		{1, 1.568873, 0.116677, 0.05, false},
	} {
		c := got.Holm[step]
		if c.Method != want.Method || c.Rejected != want.Rejected || max(math.Abs(c.Z-want.Z), math.Abs(c.P-want.P), math.Abs(c.Threshold-want.Threshold)) > 1e-6 {
			t.Errorf("step %d is %+v, want %+v", step+1, c, want)
		}
	}
}

func TestHolmStopsAtTheFirstAcceptance(t *testing.T) {
	// Both p-values are 0.034: above the first threshold, and below the second.
	for _, c := range testRanks([]float64{1, 2.5, 2.5}, 4).Holm {
		if c.Rejected || c.P > 0.05 {
			t.Errorf("got %+v", c)
		}
	}
}

func TestRankSharesTies(t *testing.T) {
	got, err := Rank([][]float64{{0.9, 0.8, 0.7}, {0.3, math.Nextafter(0.3, 1), 0.5}})
	if err != nil || !slices.Equal(got.Ranks, []float64{1.75, 2.25, 2}) || math.Abs(got.P-math.Exp(-0.125)) > 1e-12 {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := Rank([][]float64{{1, 1}, {1, 1}}); err != nil || got.P != 1 || got.Holm[0].P != 1 {
		t.Errorf("all tied: got %+v, %v", got, err)
	}
	for _, bad := range [][][]float64{nil, {{1, 2}}, {{1}, {2}}, {{1, 2}, {1}}, {{1, 2}, {1, math.NaN()}}} {
		if _, err := Rank(bad); err == nil {
			t.Errorf("%v: no error", bad)
		}
	}
}
