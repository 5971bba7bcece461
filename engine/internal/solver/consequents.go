package solver

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// preconditionerSteps is how long conjugate gradients may run before the
// preconditioner is thought poor and is built again from all rows.
const preconditionerSteps = 25

// consequents solves (17): (Qᵀ A Q + β1 I) P = Qᵀ R.
//
// It runs conjugate gradients from the last P, so Q is only ever multiplied by
// C columns. The preconditioner is the same system with A cut to its diagonal.
// It writes b's p, f and preconditioner, and sets eq.
func consequents(e *env, it *Iteration, b *base, eq *equations, bases []*base, z *graphs.Labels, y blas.Matrix, scratch compute.Scratch) error {
	setSystem(e, &eq.system, b, z)
	if err := setTarget(e, it, eq.target, b, bases, y, scratch); err != nil {
		return err
	}
	if err := eq.system.Mul(e.pool.Ctx, e.pool.Threads, eq.af, b.f); err != nil {
		return err
	}
	if err := b.preconditioner.refresh(e, b, eq.system.Diagonal); err != nil {
		return err
	}
	solved, err := descend(e, b, eq, preconditionerSteps, scratch)
	if !solved && err == nil {
		if err = b.preconditioner.build(e, b, eq.system.Diagonal, y.Rows); err == nil {
			solved, err = descend(e, b, eq, maxSolveSteps, scratch)
		}
	}
	if !solved && err == nil {
		e.warnUnsolved("consequents")
	}
	it.Ridge += b.lambda * blas.Dot(b.p.Data, b.p.Data)
	return err
}

// descend runs preconditioned conjugate gradients on all columns of P as one
// vector, and reports whether they reached the tolerance.
//
// Unlike [sparsegraph.CG] it carries F and A·F along, which saves three passes
// over the rows, and it measures the error in the system's own norm, where a
// tolerance means a relative error in F however Q is conditioned.
func descend(e *env, b *base, eq *equations, steps int, scratch compute.Scratch) (solved bool, err error) {
	n, lambda := b.f.Rows, b.lambda
	// Whichever of these two is free serves as the scratch of a product with Q.
	qd, aqd := scratch.TakeMatrix(n, b.f.Cols), scratch.TakeMatrix(n, b.f.Cols)
	like := func() blas.Matrix { return blas.New(b.p.Rows, b.p.Cols) }
	residual, z, direction := like(), like(), like()

	size := lambda*blas.Dot(b.p.Data, b.p.Data) + e.pool.Total(n, func(lo, hi int) float64 {
		copy(compute.Span(aqd, lo, hi), compute.Span(eq.target, lo, hi))
		blas.Axpy(-1, compute.Span(eq.af, lo, hi), compute.Span(aqd, lo, hi))
		return blas.Dot(compute.Span(b.f, lo, hi), compute.Span(eq.af, lo, hi))
	})
	b.q.MulT(e.pool, residual, aqd, qd.Data)
	blas.Axpy(-lambda, b.p.Data, residual.Data)

	for step, last := 0, math.Inf(1); ; step++ {
		if err := b.preconditioner.system.Solve(e.pool, z, residual); err != nil {
			return false, err
		}
		miss := blas.Dot(residual.Data, z.Data)
		if solved = math.Abs(miss) <= e.config.Tolerance*e.config.Tolerance*size; solved || step == steps || !(miss > 0) {
			return solved, nil
		}
		compute.Scale(direction.Data, miss/last)
		blas.Axpy(1, z.Data, direction.Data)
		b.q.Mul(e.pool, qd, direction, aqd.Data)
		if err := eq.system.Mul(e.pool.Ctx, e.pool.Threads, aqd, qd); err != nil {
			return false, err
		}
		curvature := e.pool.Total(n, func(lo, hi int) float64 { return blas.Dot(compute.Span(qd, lo, hi), compute.Span(aqd, lo, hi)) })
		length := miss / (curvature + lambda*blas.Dot(direction.Data, direction.Data))
		if !(length > 0) || math.IsInf(length, 0) {
			return false, e.pool.Ctx.Err()
		}
		blas.Axpy(length, direction.Data, b.p.Data)
		e.pool.Each(n, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			blas.Axpy(length, compute.Span(qd, lo, hi), compute.Span(b.f, lo, hi))
			blas.Axpy(length, compute.Span(aqd, lo, hi), compute.Span(eq.af, lo, hi))
		})
		b.q.MulT(e.pool, z, aqd, qd.Data)
		blas.Axpy(lambda, direction.Data, z.Data)
		blas.Axpy(-length, z.Data, residual.Data)
		last, size = miss, max(size, length*miss)
	}
}
