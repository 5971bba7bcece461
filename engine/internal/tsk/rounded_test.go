package tsk

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
	"gonum.org/v1/gonum/floats"
)

// large is the budget of a fit that may round.
var large = budget.Budget{Limits: budget.Usual(), Rows: 1e5}

func TestRoundedProductsAreNearTheExactOnes(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		if !kernel.HasSingles() {
			t.Skip("the back end does not multiply in float32")
		}
		for name, c := range map[string]struct {
			rows, d, rules int
			width          float64
		}{"more rules": {1003, 4, 21, 2}, "more inputs": {500, 30, 9, 20}, "silent rules": {1003, 3, 60, 0.02}, "too deep": {200, 1, 300, 2}} {
			pool := compute.NewPool(t.Context(), 1)
			q, weight := randomQ(pool, c.rows, c.d, c.rules, c.width)
			exact := q.Operator(pool)
			got, want := products(pool, Rounded(large, exact), weight), products(pool, exact, weight)
			if !floats.EqualApprox(got, want, 1e-4) || floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%s: the products differ by %g", name, floats.Distance(got, want, math.Inf(1)))
			}
			if !slices.Equal(got, products(compute.NewPool(t.Context(), 3), Rounded(large, exact), weight)) {
				t.Errorf("%s: the products depend on the number of threads", name)
			}
		}
	})
}

func TestEquationsAreRoundedOnlyWhereThatDoesNoHarm(t *testing.T) {
	pool, small := compute.NewPool(t.Context(), 2), budget.Budget{Limits: budget.Usual(), Rows: 100}
	for name, c := range map[string]struct {
		budget budget.Budget
		rows   int
		lambda float64
		rounds bool
	}{"firm": {large, 2000, 0.1, kernel.HasSingles()}, "slight": {large, 2000, 1e-7, false}, "small": {small, 2000, 0.01, false}, "dual": {large, 50, 0.01, false}} {
		q, weight := randomQ(pool, c.rows, 5, 40, 20) // wide rules, whose strengths are nearly collinear
		outputs := func(e ridge.Equations) []float64 {
			r, err := e.Factor(pool, c.lambda)
			if err != nil {
				t.Fatal(err)
			}
			leftOut := blas.New(c.rows, 3)
			r.Solve(pool, leftOut, normalMatrix(c.rows, 3), false)
			return leftOut.Data
		}
		got, want := outputs(Equations(pool, c.budget, q.Operator(pool), weight)), outputs(ridge.NewEquations(pool, q.Operator(pool), weight))
		if slices.Equal(got, want) == c.rounds || !floats.EqualApprox(got, want, 1e-2) {
			t.Errorf("%s: the outputs differ by %g", name, floats.Distance(got, want, math.Inf(1)))
		}
	}
}
