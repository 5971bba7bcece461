package fuzzy

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/floats"
)

func matrix(cols int, values ...float64) blas.Matrix {
	return blas.Matrix{Rows: len(values) / cols, Cols: cols, Stride: cols, Data: values}
}

func place(t *testing.T, x blas.Matrix, p Placement) *Antecedents {
	t.Helper()
	a, err := Place(t.Context(), x, p)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func fire(a *Antecedents, x ...float64) (mu []float64, remote float64) {
	mu, r := make([]float64, a.Rules()), make([]float64, 1)
	a.Fire(matrix(len(mu), mu...), r, matrix(len(x), x...), make([]float64, len(x)))
	return mu, r[0]
}

func TestVarPartSplitsTheWorstClusterOnItsWidestFeature(t *testing.T) {
	// The first cut is at x = 10. The right half has the larger error, in y.
	x := matrix(2, 0, 0, 0, 2, 20, 0, 20, 8)
	a := place(t, x, Placement{Rules: 3, Width: 3})
	if want := []float64{0, 1, 20, 0, 20, 8}; !slices.Equal(a.Centres().Data, want) {
		t.Errorf("centres %v, want %v", a.Centres().Data, want)
	}
	// The mean squared distance to a centre is 1/2, so 2δ = 3/2.
	if want := slices.Repeat([]float64{0.75}, 6); !slices.Equal(a.Widths().Data, want) {
		t.Errorf("widths %v, want %v", a.Widths().Data, want)
	}
}

func TestImportanceSteersCutsAndNarrowsSets(t *testing.T) {
	a := place(t, matrix(2, 0, 0, 0, 2, 4, 0, 4, 2), Placement{Rules: 2, Width: 1, Importance: []float64{1, 16}})
	if centres, widths := []float64{2, 0, 2, 2}, []float64{2, 0.125, 2, 0.125}; !slices.Equal(a.Centres().Data, centres) || !slices.Equal(a.Widths().Data, widths) {
		t.Errorf("centres %v and widths %v, want %v and %v", a.Centres().Data, a.Widths().Data, centres, widths)
	}
}

func TestRefineMovesCentresToTheirNearestRows(t *testing.T) {
	x := matrix(1, 0, 0, 0, 0, 0, 0, 3, 13) // the cut at the mean, 2, puts 3 with 13
	for refine, want := range [][]float64{{0, 8}, {3.0 / 7, 13}} {
		if got := place(t, x, Placement{Rules: 2, Width: 1, Refine: refine}).Centres().Data; !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("after %d steps the centres are %v, want %v", refine, got, want)
		}
	}
}

func TestNoMoreRulesThanDistinctRows(t *testing.T) {
	for want, x := range map[int]blas.Matrix{1: matrix(1, 0.1, 0.1, 0.1), 2: matrix(1, 0.1, 0.7, 0.1, 0.7, 0.1)} {
		a := place(t, x, Placement{Rules: 9, Width: 1, Refine: 2})
		if mu, _ := fire(a, 0.1); a.Rules() != want || math.Abs(mu[0]-1) > 1e-9 {
			t.Errorf("%d rules that fire as %v, want %d", a.Rules(), mu, want)
		}
	}
}

func TestStrengthsAreNormalisedProductsOfMemberships(t *testing.T) {
	a := New(matrix(2, 0, 0, 1, 2), matrix(2, 0.5, 1, 2, 0.25))
	want := []float64{math.Exp(-1.0/1) * math.Exp(-1.0/2), math.Exp(0.0/4) * math.Exp(-1/0.5)}
	floats.Scale(1/floats.Sum(want), want)
	if mu, remote := fire(a, 1, 1); !floats.EqualApprox(mu, want, 1e-12) || math.Abs(remote-1.5) > 1e-12 {
		t.Errorf("strengths %v and remoteness %v, want %v and 1.5", mu, remote, want)
	}
	// Here both products underflow.
	if mu, _ := fire(a, 1e4, 0); !floats.EqualApprox(mu, []float64{0, 1}, 1e-12) {
		t.Errorf("far away, the strengths are %v", mu)
	}
}
