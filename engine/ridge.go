package engine

import (
	"fmt"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// minRidge keeps the consequents unique when β1 is 0.
	minRidge = 1e-8
	// minRidgeShare is the least ridge, as a share of the largest diagonal entry,
	// under which a Gram matrix can still be factored and used in float64.
	minRidgeShare = 1e-11
)

// A ridge is a factored XᵀX + λI, where X is n weighted rows of Q. When X is
// wider than tall, it factors the smaller XXᵀ + λI and keeps X: the dual form.
type ridge struct {
	*crew
	factor blas.Matrix
	lambda float64
	x      blas.Matrix // no rows in the primal form
}

// newRidge factors the system of the given rows, each times root(row).
func (q *features) newRidge(rows []int32, root func(row int32) float64, lambda float64) (*ridge, error) {
	r, p := &ridge{crew: q.crew}, q.width()
	if len(rows) < p {
		r.x = q.explicit(rows, root)
		r.factor = q.outer(r.x)
	} else {
		r.factor = blas.New(p, p)
		block := 2 * blockRows(p)
		q.sum(r.factor.Data, len(rows), sumGrain(len(rows), p*p), func(d *desk, first, last int, acc []float64) {
			for lo := first; lo < last && q.ctx.Err() == nil; lo += block {
				x := d.features.matrix(min(block, last-lo), p)
				q.expandScaled(d, x, rows[lo:lo+x.Rows], root)
				blas.AddLower(shape(acc, p, p), x, x)
			}
		})
	}
	var err error
	r.lambda, err = q.factorise(r.factor, lambda)
	return r, err
}

// outer returns the lower triangle of x·xᵀ.
func (c *crew) outer(x blas.Matrix) blas.Matrix {
	const block = 96
	g := blas.New(x.Rows, x.Rows)
	c.each(x.Rows, block, func(_ *desk, lo, hi int) {
		lo, hi = x.Rows-hi, x.Rows-lo // the longest rows first, to share out evenly
		part := blas.Rows(g, lo, hi)
		part.Cols = hi
		blas.Gemm(false, true, 1, blas.Rows(x, lo, hi), blas.Rows(x, 0, hi), 0, part)
	})
	return g
}

// factorise replaces the lower triangle of a Gram matrix g with the Cholesky
// factor of g + λI, and returns λ, raised if rounding would swamp it.
func (c *crew) factorise(g blas.Matrix, lambda float64) (float64, error) {
	for i := range g.Rows {
		lambda = max(lambda, minRidgeShare*blas.Row(g, i)[i])
	}
	for i := range g.Rows {
		blas.Row(g, i)[i] += lambda
	}
	if err := blas.Cholesky(c.ctx, c.threads, g); err != nil {
		if c.ctx.Err() != nil {
			return 0, c.ctx.Err()
		}
		return 0, fmt.Errorf("factoring the rules' Gram matrix: %w", err)
	}
	return lambda, nil
}

// solve sets dst to (XᵀX + λI)⁻¹·b. The dual form uses Woodbury's identity,
// (b − Xᵀ(XXᵀ + λI)⁻¹X·b) / λ.
func (r *ridge) solve(dst, b blas.Matrix) error {
	if r.x.Rows == 0 {
		copy(dst.Data, b.Data)
		blas.SolveCholesky(r.factor, dst)
		return r.ctx.Err()
	}
	t := blas.New(r.x.Rows, b.Cols)
	if err := blas.Mul(r.ctx, r.threads, false, false, t, r.x, b); err != nil {
		return err
	}
	blas.SolveCholesky(r.factor, t)
	err := blas.Mul(r.ctx, r.threads, true, false, dst, r.x, t)
	for i, v := range b.Data {
		dst.Data[i] = (v - dst.Data[i]) / r.lambda
	}
	return err
}
