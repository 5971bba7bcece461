package tsk

import (
	"context"
	"errors"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

const (
	// mostSteps bounds one of its solves.
	mostSteps = 500
	// interimSteps bounds a solve from which a later one goes on.
	interimSteps = 6
	// leastSlack bounds an estimate of 1 − leverage, whose errors it magnifies.
	leastSlack = 0.25
)

// An Iterative is a [ridge.Regression] by conjugate gradients, each solve starting from
// the last. It takes its leverages as if the columns of Q were orthogonal, as rare
// words nearly are.
type Iterative struct {
	equations normalEquations
	cg        sparsegraph.CG
	p         blas.Matrix
	slack     []float64
	// Unsolved reports whether Consequents stopped short of the tolerance.
	Unsolved bool
}

// normalEquations is the operator Qᵀ W² Q + λI, with Jacobi's preconditioner.
type normalEquations struct {
	pool    *compute.Pool
	q       ridge.Operator
	weight  []float64
	lambda  float64
	inverse []float64 // of the diagonal
	outputs compute.Buffer
}

// NewIterative sets up the equations of the rows q, with weights W².
func NewIterative(pool *compute.Pool, q *Q, weight []float64, lambda, tolerance float64) *Iterative {
	lambda = max(lambda, ridge.MinLambda)
	x := q.all()
	squares := func(i int, use func(column int, square float64)) {
		for j, z := range x.Cells(i) {
			for k, mu := range blas.Row(q.mu, i) {
				use(j*q.mu.Cols+k, weight[i]*z*z*mu*mu)
			}
		}
	}
	diagonal, slack := make([]float64, q.Width()), make([]float64, len(weight))
	for i := range weight {
		squares(i, func(column int, square float64) { diagonal[column] += square })
	}
	pool.Each(len(weight), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			odds := 0.0
			squares(i, func(column int, square float64) { odds += square / (max(diagonal[column]-square, 0) + lambda) })
			slack[i] = max(1/(1+odds), leastSlack)
		}
	})
	for j, d := range diagonal {
		diagonal[j] = 1 / (d + lambda)
	}
	return &Iterative{
		equations: normalEquations{q: q.Operator(pool), weight: weight, lambda: lambda, inverse: diagonal},
		cg:        sparsegraph.CG{Tolerance: tolerance, Threads: pool.Threads}, slack: slack,
	}
}

func (e *normalEquations) Mul(ctx context.Context, _ int, dst, p blas.Matrix) error {
	f := e.outputs.Matrix(len(e.weight), p.Cols)
	e.q.Mul(e.pool, f, p)
	blas.ScaleRows(f, e.weight, f)
	e.q.MulT(e.pool, dst, f)
	blas.Axpy(e.lambda, p.Data, dst.Data)
	return ctx.Err()
}

func (e *normalEquations) Precondition(ctx context.Context, _ int, dst, r blas.Matrix) error {
	blas.ScaleRows(dst, e.inverse, r)
	return ctx.Err()
}

// solve improves r.p, and reports whether it reached the tolerance.
func (r *Iterative) solve(pool *compute.Pool, y blas.Matrix, steps int) bool {
	e := &r.equations
	e.pool, r.cg.MaxIterations = pool, steps
	if r.p.Cols != y.Cols { // the columns that remain keep their start
		last := r.p
		r.p = blas.New(e.q.Width(), y.Cols)
		for j := range last.Rows {
			copy(blas.Row(r.p, j), blas.Row(last, j))
		}
	}
	_, err := r.cg.Solve(pool.Ctx, e, r.p, ridge.TransposedTimes(pool, e.q, ridge.Scaled(y, e.weight))) // the caller sees a cancellation in pool.Ctx
	return !errors.Is(err, sparsegraph.ErrNotConverged)
}

// Consequents returns P, which the next call may overwrite.
func (r *Iterative) Consequents(pool *compute.Pool, y blas.Matrix) blas.Matrix {
	r.Unsolved = !r.solve(pool, y, mostSteps)
	return r.p
}

// Solve takes a few steps toward P. It sets leftOut to about the outputs of each row from the
// fit to the others, and returns P.
func (r *Iterative) Solve(pool *compute.Pool, leftOut, y blas.Matrix, _ bool) blas.Matrix {
	r.solve(pool, y, interimSteps)
	r.equations.q.Mul(pool, leftOut, r.p)
	ridge.LeaveOut(pool, leftOut, y, r.slack)
	return r.p
}

// Slack returns the estimate of 1 − leverage for each row.
func (r *Iterative) Slack(*compute.Pool) []float64 { return r.slack }
