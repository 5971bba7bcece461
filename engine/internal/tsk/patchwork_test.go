package tsk

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
	"gonum.org/v1/gonum/floats"
)

// products returns Q·P and Qᵀ·G for few outputs and for many, and the Gram matrix.
func products(pool *compute.Pool, q ridge.Operator, weight []float64) (values []float64) {
	for _, outputs := range []int{2, 13} {
		f := blas.New(len(weight), outputs)
		q.Mul(pool, f, normalMatrix(q.Width(), outputs))
		values = slices.Concat(values, f.Data, ridge.TransposedTimes(pool, q, normalMatrix(len(weight), outputs)).Data)
	}
	return append(values, lowerTriangle(gramOf(pool, q, weight))...)
}

func TestSkippingSilentRulesChangesNoProduct(t *testing.T) {
	pool := compute.NewPool(t.Context(), 1)
	q, weight := randomQ(pool, 3001, 3, 60, 0.02)
	skipping, cells := q.Operator(pool).(*patchwork), 0
	for _, p := range skipping.kept {
		cells += len(p.mu.Data)
	}
	if cells == 0 || 3*cells > 2*len(q.mu.Data) {
		t.Errorf("the patches hold %d of %d strengths", cells, len(q.mu.Data))
	}
	got := products(pool, skipping, weight)
	if !floats.EqualApprox(got, products(pool, q, weight), 1e-6) {
		t.Error("the products differ from those with every rule")
	}
	if pool = compute.NewPool(t.Context(), 3); !slices.Equal(got, products(pool, q.Operator(pool), weight)) {
		t.Error("the products depend on the number of threads")
	}
}

func TestRulesThatMostlyFireAreNotCopied(t *testing.T) {
	pool := compute.NewPool(t.Context(), 1)
	if q, _ := randomQ(pool, 500, 3, 60, 1); q.Operator(pool).(*patchwork).kept != nil {
		t.Error("wide rules were copied")
	}
}
