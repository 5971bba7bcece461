package design

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// randomSparse has columns of every density from full to nearly empty.
func randomSparse(rows, cols int) Matrix {
	random := rand.New(rand.NewPCG(1, 2))
	m := Matrix{Rows: rows, Cols: cols, Start: []int{0}}
	for range rows {
		for j := range cols {
			if random.IntN(j+1) == 0 {
				m.Column, m.Value = append(m.Column, j), append(m.Value, random.NormFloat64())
			}
		}
		m.Start = append(m.Start, len(m.Column))
	}
	return m
}

func TestSparseAgreesWithDense(t *testing.T) {
	pool := compute.NewPool(t.Context(), 2)
	for name, part := range map[string]func(Matrix) Matrix{
		"whole":    func(m Matrix) Matrix { return m },
		"sliced":   func(m Matrix) Matrix { return m.Slice(7, 150) },
		"selected": func(m Matrix) Matrix { return m.Select([]int32{9, 2, 2, 199}) },
	} {
		whole := randomSparse(200, 60)
		sparse, dense := part(whole), part(FromDense(whole.ToDense()))
		w := randomSparse(60, 5).ToDense()
		got, want := blas.New(sparse.Rows, 5), blas.New(sparse.Rows, 5)
		sparse.Mul(got, w)
		dense.Mul(want, w)
		if d := blas.SqDist(got.Data, want.Data); d > 1e-20 {
			t.Errorf("%s: the products differ by %g", name, d)
		}
		got, want = sparse.Outer(pool), dense.Outer(pool)
		turned := sparse.Transposed().ToDense()
		for i := range sparse.Rows {
			if d := blas.SqDist(blas.Row(got, i)[:i+1], blas.Row(want, i)[:i+1]); d > 1e-20 {
				t.Fatalf("%s: row %d of the outer products differs by %g", name, i, d)
			}
			for j, v := range blas.Row(dense.Dense, i) {
				if math.Abs(blas.Row(turned, j)[i]-v) > 0 {
					t.Fatalf("%s: the transpose differs at %d, %d", name, i, j)
				}
			}
		}
	}
}
