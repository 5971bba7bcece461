package compute

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

// projectBySorting projects x onto the simplex in place, by sorting.
func projectBySorting(x []float64) {
	total, threshold := 0.0, 0.0
	for i, v := range slices.Backward(slices.Sorted(slices.Values(x))) {
		if total += v; v > (total-1)/float64(len(x)-i) {
			threshold = (total - 1) / float64(len(x)-i)
		}
	}
	for c := range x {
		x[c] = max(x[c]-threshold, 0)
	}
}

func TestProjectionMatchesTheSortingMethod(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 12).Draw(t, "x")
		got := make([]float64, len(want))
		ProjectToSimplex(got, want)
		if projectBySorting(want); !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
