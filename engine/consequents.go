package engine

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

// guideSteps is how long conjugate gradients may run before the preconditioner
// is thought poor and is built again from all rows.
const guideSteps = 25

// consequents solves (17): (Qᵀ A Q + β1 I) P = Qᵀ R.
//
// It runs conjugate gradients from the last P, so Q is only ever multiplied by
// C columns. The preconditioner is the same system with A cut to its diagonal.
// It leaves F and A·F up to date.
func (b *ruleBase) consequents() error {
	b.setSystem()
	if err := b.setTarget(); err != nil {
		return err
	}
	b.af = b.product.matrix(b.y.Rows, b.y.Cols)
	if err := b.system.Mul(b.ctx, b.threads, b.af, b.f); err != nil {
		return err
	}
	if err := b.refreshGuide(); err != nil {
		return err
	}
	solved, err := b.descend(guideSteps)
	if !solved && err == nil {
		if err = b.setGuide(b.y.Rows); err == nil {
			solved, err = b.descend(maxSolveSteps)
		}
	}
	if !solved && err == nil {
		b.warnUnsolved("consequents")
	}
	b.now().Ridge += b.lambda() * blas.Dot(b.p.Data, b.p.Data)
	return err
}

// descend runs preconditioned conjugate gradients on all columns of P as one
// vector, and reports whether they reached the tolerance.
//
// Unlike [sparsegraph.CG] it carries F and A·F along, which saves three passes
// over the rows, and it measures the error in the system's own norm, where a
// tolerance means a relative error in F however Q is conditioned.
func (b *ruleBase) descend(steps int) (solved bool, err error) {
	n, lambda := b.y.Rows, b.lambda()
	qd, aqd := b.stepOutputs.matrix(n, b.y.Cols), b.stepProduct.matrix(n, b.y.Cols)
	like := func() blas.Matrix { return blas.New(b.p.Rows, b.p.Cols) }
	residual, z, direction := like(), like(), like()

	size := lambda*blas.Dot(b.p.Data, b.p.Data) + b.total(n, func(lo, hi int) float64 {
		copy(span(aqd, lo, hi), span(b.target, lo, hi))
		blas.Axpy(-1, span(b.af, lo, hi), span(aqd, lo, hi))
		return blas.Dot(span(b.f, lo, hi), span(b.af, lo, hi))
	})
	b.q.mulT(residual, aqd)
	blas.Axpy(-lambda, b.p.Data, residual.Data)

	for step, last := 0, math.Inf(1); ; step++ {
		if err := b.guide.solve(z, residual); err != nil {
			return false, err
		}
		miss := blas.Dot(residual.Data, z.Data)
		if solved = math.Abs(miss) <= b.Tolerance*b.Tolerance*size; solved || step == steps || !(miss > 0) {
			return solved, nil
		}
		scale(direction.Data, miss/last)
		blas.Axpy(1, z.Data, direction.Data)
		b.q.mul(qd, direction)
		if err := b.system.Mul(b.ctx, b.threads, aqd, qd); err != nil {
			return false, err
		}
		b.q.mulT(z, aqd)
		blas.Axpy(lambda, direction.Data, z.Data)
		length := miss / blas.Dot(direction.Data, z.Data)
		if !(length > 0) || math.IsInf(length, 0) {
			return false, b.ctx.Err()
		}
		blas.Axpy(length, direction.Data, b.p.Data)
		blas.Axpy(-length, z.Data, residual.Data)
		b.each(n, rowGrain, func(_ *desk, lo, hi int) {
			blas.Axpy(length, span(qd, lo, hi), span(b.f, lo, hi))
			blas.Axpy(length, span(aqd, lo, hi), span(b.af, lo, hi))
		})
		last, size = miss, max(size, length*miss)
	}
}
