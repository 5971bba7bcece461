package ridge

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestLeaveOneOutMatchesRefitting(t *testing.T) {
	const rows, lambda = 12, 0.3
	random, pool := rand.New(rand.NewPCG(1, 2)), compute.NewPool(t.Context(), 2)
	draw := func(columns int) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
		return m
	}
	for _, columns := range []int{5, 20} { // the primal and the dual form
		x, y := draw(columns), draw(2)
		r, err := NewEquations(pool, Dense(x.RawMatrix()), slices.Repeat([]float64{1}, rows)).Factor(pool, lambda)
		if err != nil {
			t.Fatal(err)
		}
		got := compute.Clone(y.RawMatrix())
		r.Solve(pool, got, y.RawMatrix(), false)
		for i := range rows {
			others := mat.DenseCopyOf(x)
			others.SetRow(i, make([]float64, columns))
			var gram, target, p, refit mat.Dense
			gram.Mul(others.T(), others)
			gram.Add(&gram, mat.NewDiagDense(columns, slices.Repeat([]float64{lambda}, columns)))
			target.Mul(others.T(), y)
			if err := p.Solve(&gram, &target); err != nil {
				t.Fatal(err)
			}
			refit.Mul(x, &p)
			if want := refit.RawRowView(i); !floats.EqualApprox(blas.Row(got, i), want, 1e-9) {
				t.Errorf("%d columns, row %d: got %v, want %v", columns, i, blas.Row(got, i), want)
			}
		}
	}
}
