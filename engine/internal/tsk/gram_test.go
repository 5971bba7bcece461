package tsk

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
	"gonum.org/v1/gonum/floats"
)

func normalMatrix(rows, cols int) blas.Matrix {
	m, random := blas.New(rows, cols), rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	for at := range m.Data {
		m.Data[at] = random.NormFloat64()
	}
	return m
}

// randomQ returns random rows under random rules of one width, and uneven weights for them.
func randomQ(pool *compute.Pool, rows, d, rules int, width float64) (q *Q, weight []float64) {
	x := normalMatrix(rows, d+1)
	for i := range rows {
		blas.Row(x, i)[0], weight = 1, append(weight, 1+float64(i%3))
	}
	widths := compute.Shape(slices.Repeat([]float64{width}, rules*d), rules, d)
	q, _ = Fire(pool, fuzzy.New(normalMatrix(rules, d), widths), design.FromDense(x), blas.Matrix{})
	return q, weight
}

func lowerTriangle(m blas.Matrix) (values []float64) {
	for i := range m.Rows {
		values = append(values, blas.Row(m, i)[:i+1]...)
	}
	return values
}

// gramOf returns the Gram matrix that a regression on q would take.
func gramOf(pool *compute.Pool, q ridge.Operator, weight []float64) blas.Matrix {
	switch q := q.(type) {
	case *patchwork:
		return q.Gram(pool, weight)
	case rounded:
		return q.Gram(pool, weight)
	}
	return ridge.ExpandedGram(pool, q, weight)
}

func TestGramMatchesThatOfTheExpandedRows(t *testing.T) {
	pool := compute.NewPool(t.Context(), 2)
	for _, c := range []struct{ rows, d, rules int }{{1, 4, 8}, {300, 20, 9}, {2500, 4, 45}, {70, 1, 30}, {70, 9, 2}} {
		q, weight := randomQ(pool, c.rows, c.d, c.rules, 2)
		if !floats.EqualApprox(lowerTriangle(gramOf(pool, q.Operator(pool), weight)), lowerTriangle(ridge.ExpandedGram(pool, q, weight)), 1e-11) {
			t.Errorf("%+v: the Gram matrices differ", c)
		}
	}
}

func BenchmarkGram(b *testing.B) {
	pool := compute.NewPool(b.Context(), 1)
	for _, c := range []struct{ d, rules int }{{9, 120}, {4, 64}, {48, 16}, {8, 16}, {22, 8}, {32, 52}} {
		q, weight := randomQ(pool, 4096, c.d, c.rules, 2)
		for _, form := range []struct {
			name string
			q    ridge.Operator
		}{{"expanded", q}, {"paired", q.Operator(pool)}, {"float32", Rounded(large, q.Operator(pool))}} {
			b.Run(fmt.Sprintf("%dx%d/%s", c.rules, c.d, form.name), func(b *testing.B) {
				for b.Loop() {
					gramOf(pool, form.q, weight)
				}
			})
		}
	}
}
