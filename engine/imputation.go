package engine

import (
	"errors"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
	"gonum.org/v1/gonum/mat"
)

// pinvCutoff is the share of P's largest singular value below which a direction
// is left out of its pseudo-inverse, lest imputed rows be thrown far along it.
const pinvCutoff = 1e-3

// imputeRows solves (21) and updates F. Only the C outputs of a lost row enter the
// objective, so it finds the best outputs for the lost rows m,
//
//	A_mm F_m = R_m − A_mo F_o,
//
// and makes the smallest change that gives them: Q_m = Q0_m + (F_m − Q0_m P) P⁺.
func (b *ruleBase) imputeRows() error {
	faf := b.total(b.y.Rows, func(lo, hi int) float64 { return blas.Dot(span(b.f, lo, hi), span(b.af, lo, hi)) })
	if lost := b.q.lost; len(lost) > 0 {
		system, err := b.lostSystem()
		if err != nil {
			return err
		}
		// As a change to F_m, the equation is A_mm change = (R − A F)_m.
		change, rhs := b.stepOutputs.matrix(len(lost), b.y.Cols), b.stepProduct.matrix(len(lost), b.y.Cols)
		b.each(len(lost), rowGrain, func(_ *desk, lo, hi int) {
			clear(span(change, lo, hi))
			for m := lo; m < hi; m++ {
				copy(blas.Row(rhs, m), blas.Row(b.target, int(lost[m])))
				blas.Axpy(-1, blas.Row(b.af, int(lost[m])), blas.Row(rhs, m))
			}
		})
		if err := b.solve("imputed rows", system, change, rhs, b.spare); err != nil {
			return err
		}
		if err := b.moveLost(change); err != nil {
			return err
		}
		if err := system.Mul(b.ctx, b.threads, rhs, change); err != nil {
			return err
		}
		faf += b.total(len(lost), func(lo, hi int) float64 {
			for m := lo; m < hi; m++ {
				blas.Axpy(2, blas.Row(b.af, int(lost[m])), blas.Row(rhs, m))
			}
			return blas.Dot(span(change, lo, hi), span(rhs, lo, hi))
		})
	}
	b.recordTerms(faf)
	return nil
}

// lostSystem returns A_mm.
func (b *ruleBase) lostSystem() (*sparsegraph.System, error) {
	lost := b.q.lost
	system, groups := &sparsegraph.System{Diagonal: make([]float64, len(lost))}, make([]int32, len(lost))
	for m, i := range lost {
		system.Diagonal[m], groups[m] = b.system.Diagonal[i], int32(b.labels[i])
	}
	for _, term := range b.system.Terms {
		if err := b.z.amongLost.Restrict(b.ctx, b.threads, term.Graph, lost); err != nil {
			return nil, err
		}
		system.Terms = []sparsegraph.Term{{Scale: term.Scale, Graph: &b.z.amongLost}}
		system.Cliques = &sparsegraph.Cliques{Group: groups, Weight: b.system.Cliques.Weight}
	}
	return system, nil
}

// moveLost moves the lost rows of Q so that their outputs change as wanted, as
// far as P reaches. It updates F, and overwrites change with what it added.
func (b *ruleBase) moveLost(change blas.Matrix) (err error) {
	q, classes := b.q, b.p.Cols
	// before and after turn a shift into outputs, by the old and new directions.
	before, after := blas.New(classes, classes), blas.New(classes, classes)
	if q.shift.Rows == 0 {
		q.shift = blas.New(len(q.lost), classes)
	} else {
		blas.Gemm(false, false, 1, q.directions, b.p, 0, before)
	}
	if q.directions, err = pseudoInverse(b.p); err != nil {
		return err
	}
	blas.Gemm(false, false, 1, q.directions, b.p, 0, after)
	b.each(len(q.lost), rowGrain, func(d *desk, lo, hi int) {
		shift, moved, old := blas.Rows(q.shift, lo, hi), blas.Rows(change, lo, hi), d.narrow.matrix(hi-lo, classes)
		blas.Gemm(false, false, 1, shift, before, 0, old)
		copy(span(q.shift, lo, hi), old.Data)
		blas.Axpy(1, span(change, lo, hi), span(q.shift, lo, hi))
		copy(span(change, lo, hi), old.Data)
		blas.Gemm(false, false, 1, shift, after, -1, moved)
		for at, i := range q.lost[lo:hi] {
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
