package solver

import (
	"errors"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
	"gonum.org/v1/gonum/mat"
)

// pinvCutoff is the share of P's largest singular value below which a direction
// is left out of its pseudo-inverse, lest imputed rows be thrown far along it.
const pinvCutoff = 1e-3

// imputeRows solves (21) and updates F. Only the C outputs of a missing row enter the
// objective, so it finds the best outputs for the missing rows m,
//
//	A_mm F_m = R_m − A_mo F_o,
//
// and makes the smallest change that gives them: Q_m = Q0_m + (F_m − Q0_m P) P⁺.
// It writes b's q and f.
func imputeRows(e *env, it *Iteration, b *base, eq *equations, y blas.Matrix, scratch compute.Scratch) error {
	faf := e.pool.Total(y.Rows, func(lo, hi int) float64 { return blas.Dot(compute.Span(b.f, lo, hi), compute.Span(eq.af, lo, hi)) })
	if missing := b.q.Missing; len(missing) > 0 {
		system, err := missingSystem(e, &eq.system, missing)
		if err != nil {
			return err
		}
		// As a change to F_m, the equation is A_mm change = (R − A F)_m.
		change, rhs := scratch.TakeMatrix(len(missing), y.Cols), scratch.TakeMatrix(len(missing), y.Cols)
		e.pool.Each(len(missing), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			clear(compute.Span(change, lo, hi))
			for m := lo; m < hi; m++ {
				copy(blas.Row(rhs, m), blas.Row(eq.target, int(missing[m])))
				blas.Axpy(-1, blas.Row(eq.af, int(missing[m])), blas.Row(rhs, m))
			}
		})
		if err := e.solve("imputed rows", system, change, rhs, scratch); err != nil {
			return err
		}
		if err := moveMissing(e, b, change); err != nil {
			return err
		}
		if err := system.Mul(e.pool.Ctx, e.pool.Threads, rhs, change); err != nil {
			return err
		}
		faf += e.pool.Total(len(missing), func(lo, hi int) float64 {
			for m := lo; m < hi; m++ {
				blas.Axpy(2, blas.Row(eq.af, int(missing[m])), blas.Row(rhs, m))
			}
			return blas.Dot(compute.Span(change, lo, hi), compute.Span(rhs, lo, hi))
		})
	}
	recordTerms(e, it, b, eq.target, y, faf)
	return nil
}

// missingSystem returns A_mm.
func missingSystem(e *env, a *sparsegraph.System, missing []int32) (*sparsegraph.System, error) {
	system, groups := &sparsegraph.System{Diagonal: make([]float64, len(missing))}, make([]int32, len(missing))
	for m, i := range missing {
		system.Diagonal[m], groups[m] = a.Diagonal[i], int32(e.labels.Class[i])
	}
	for _, term := range a.Terms {
		if err := e.restricted.Restrict(e.pool.Ctx, e.pool.Threads, term.Graph, missing); err != nil {
			return nil, err
		}
		system.Terms = []sparsegraph.Term{{Scale: term.Scale, Graph: &e.restricted}}
		system.Cliques = &sparsegraph.Cliques{Group: groups, Weight: a.Cliques.Weight}
	}
	return system, nil
}

// moveMissing moves the missing rows of Q so that their outputs change as wanted, as
// far as P reaches. It updates F, and overwrites change with what it added.
func moveMissing(e *env, b *base, change blas.Matrix) (err error) {
	q, classes := b.q, b.p.Cols
	// before and after turn a shift into outputs, by the old and new directions.
	before, after := blas.New(classes, classes), blas.New(classes, classes)
	if !q.Moved() {
		q.Shift = blas.New(len(q.Missing), classes)
	} else {
		blas.Gemm(false, false, 1, q.Directions, b.p, 0, before)
	}
	if q.Directions, err = pseudoInverse(b.p); err != nil {
		return err
	}
	blas.Gemm(false, false, 1, q.Directions, b.p, 0, after)
	e.pool.Each(len(q.Missing), compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
		shift, moved, old := blas.Rows(q.Shift, lo, hi), blas.Rows(change, lo, hi), ws.Narrow.Matrix(hi-lo, classes)
		blas.Gemm(false, false, 1, shift, before, 0, old)
		copy(compute.Span(q.Shift, lo, hi), old.Data)
		blas.Axpy(1, compute.Span(change, lo, hi), compute.Span(q.Shift, lo, hi))
		copy(compute.Span(change, lo, hi), old.Data)
		blas.Gemm(false, false, 1, shift, after, -1, moved)
		for at, i := range q.Missing[lo:hi] {
			blas.Axpy(1, blas.Row(moved, at), blas.Row(b.f, int(i)))
		}
	})
	return nil
}

// pseudoInverse returns P⁺ = (PᵀP)⁺ Pᵀ.
func pseudoInverse(p blas.Matrix) (blas.Matrix, error) {
	c := p.Cols
	gram, inverse := blas.New(c, c), blas.New(c, p.Rows)
	blas.Gemm(true, false, 1, p, p, 0, gram)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(c, gram.Data), true) {
		return inverse, errors.New("the consequents have no pseudo-inverse; the β values may be extreme")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, scaled := eigen.Values(nil), mat.DenseCopyOf(&vectors).RawMatrix()
	cutoff := max(pinvCutoff*pinvCutoff*slices.Max(values), 1e-200)
	for i := range c {
		row := blas.Row(scaled, i)
		for j, value := range values {
			if row[j] /= max(value, cutoff); value <= cutoff {
				row[j] = 0
			}
		}
	}
	blas.Gemm(false, true, 1, scaled, vectors.RawMatrix(), 0, gram)
	blas.Gemm(false, true, 1, gram, p, 0, inverse)
	return inverse, nil
}
