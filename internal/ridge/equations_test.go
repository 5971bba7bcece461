package ridge

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

// A spoiled operator has rounding errors that lower the diagonal of its Gram matrix.
type spoiled struct {
	Dense
	by float64
}

func (s spoiled) Exact() Operator { return s.Dense }

func (s spoiled) Gram(pool *compute.Pool, weight []float64) blas.Matrix {
	gram := ExpandedGram(pool, s.Dense, weight)
	for i := range gram.Rows {
		blas.Row(gram, i)[i] -= s.by
	}
	return gram
}

func TestEquationsWhoseErrorsComeNearThePenaltyAreFormedAgain(t *testing.T) {
	const rows, lambda = 40, 1
	pool, weight := compute.NewPool(t.Context(), 1), slices.Repeat([]float64{1}, rows)
	x, y := kerneltest.RandomMatrix(kerneltest.Seeded(), rows, 4, 0), kerneltest.MovedMatrix(rows, 2, 1, 0)
	for i := range rows {
		blas.Row(x, i)[3] = blas.Row(x, i)[0] / 10 // so that only λ keeps the last pivot positive
	}
	solve := func(x Operator) []float64 {
		p, err := NewEquations(pool, x, weight).Solve(pool, y, lambda)
		if err != nil {
			t.Fatal(err)
		}
		return p.Data
	}
	for by, again := range map[float64]bool{0.01: false, 0.9: true, 2: true} {
		if exact := slices.Equal(solve(spoiled{Dense(x), by}), solve(Dense(x))); exact != again {
			t.Errorf("with an error of %v, the solution is exact: %v", by, exact)
		}
	}
}
