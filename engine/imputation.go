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

// imputeRows solves (21) and sets F. Only the C outputs of a lost row enter the
// objective, so it finds the best outputs for the lost rows m,
//
//	A_mm F_m = R_m − A_mo F_o,
//
// and makes the smallest change that gives them: Q_m = Q0_m + (F_m − Q0_m P) P⁺.
func (b *ruleBase) imputeRows() error {
	q := b.q
	shift := q.shift
	q.shift = blas.Matrix{}
	q.mul(b.f, b.p) // the outputs of Q0
	if len(q.lost) > 0 {
		if shift.Rows == 0 {
			shift = blas.New(len(q.lost), b.y.Cols)
		}
		if err := b.solveShift(shift); err != nil {
			return err
		}
		if err := b.applyShift(shift); err != nil {
			return err
		}
	}
	return b.recordTerms()
}

// solveShift solves A_mm shift = (R − A F)_m, which is the equation above for
// shift = F_m − Q0_m P. The last iteration's shift is the first guess.
func (b *ruleBase) solveShift(shift blas.Matrix) error {
	lost := b.q.lost
	product, rhs := b.product.matrix(b.y.Rows, b.y.Cols), b.spare.matrix(len(lost), b.y.Cols)
	if err := b.system.Mul(b.ctx, b.threads, product, b.f); err != nil {
		return err
	}
	system, groups := sparsegraph.System{Diagonal: make([]float64, len(lost))}, make([]int32, len(lost))
	b.each(len(lost), rowGrain, func(_ *desk, lo, hi int) {
		for m := lo; m < hi; m++ {
			i := int(lost[m])
			system.Diagonal[m], groups[m] = b.system.Diagonal[i], int32(b.labels[i])
			copy(blas.Row(rhs, m), blas.Row(b.target, i))
			blas.Axpy(-1, blas.Row(product, i), blas.Row(rhs, m))
		}
	})
	for _, term := range b.system.Terms {
		if err := b.z.amongLost.Restrict(b.ctx, b.threads, term.Graph, lost); err != nil {
			return err
		}
		system.Terms = []sparsegraph.Term{{Scale: term.Scale, Graph: &b.z.amongLost}}
		system.Cliques = &sparsegraph.Cliques{Group: groups, Weight: b.system.Cliques.Weight}
	}
	return b.solve("imputed rows", &system, shift, rhs)
}

// applyShift moves the lost rows of Q by shift·P⁺, and those of F to match.
func (b *ruleBase) applyShift(shift blas.Matrix) (err error) {
	q := b.q
	if q.directions, err = pseudoInverse(b.p); err != nil {
		return err
	}
	q.shift = shift
	reached := blas.New(b.p.Cols, b.p.Cols)
	blas.Gemm(false, false, 1, q.directions, b.p, 0, reached)
	b.each(len(q.lost), rowGrain, func(d *desk, lo, hi int) {
		moved := d.narrow.matrix(hi-lo, b.p.Cols)
		blas.Gemm(false, false, 1, blas.Rows(shift, lo, hi), reached, 0, moved)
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
