package sparsegraph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

// An Operator is a symmetric positive definite matrix A, known by its action.
// It must treat the columns separately. Both methods overwrite all of dst, and
// leave their other argument as it is.
type Operator interface {
	// Mul sets dst = A·x.
	Mul(ctx context.Context, threads int, dst, x Matrix) error
	// Precondition sets dst = M⁻¹·r for a symmetric positive definite M near A.
	Precondition(ctx context.Context, threads int, dst, r Matrix) error
}

// ErrNotConverged is wrapped by the error of a solve that stops short of its
// tolerance. Test for it with errors.Is.
var ErrNotConverged = errors.New("conjugate gradients did not converge")

const (
	defaultTolerance     = 1e-8
	defaultMaxIterations = 1000
)

// CG solves linear systems by preconditioned conjugate gradients. It keeps its
// work space, three matrices the size of x, for the next solve, and so serves
// one goroutine at a time.
type CG struct {
	// Tolerance is the ‖b − A·x‖/‖b‖ that every column must reach. The default
	// is 1e-8.
	Tolerance float64
	// MaxIterations bounds the steps of one solve. The default is 1000.
	MaxIterations int
	// Threads is the most threads to use. The default is GOMAXPROCS.
	Threads int
	// Work, if its length is at least 3·x.Rows·x.Cols, is used as the work space,
	// so that the caller can put it to other uses between solves. It may hold
	// anything, is overwritten, and must not overlap x or b.
	Work []float64

	work passes
}

// Stats describes a solve.
type Stats struct {
	// Iterations counts the steps; it is 0 if the start was good enough.
	Iterations int
	// Residual is the largest ‖b − A·x‖/‖b‖ of any column. It comes from the
	// method's recurrence, which can fall below what rounding lets x reach.
	Residual float64
}

// Solve sets x = A⁻¹·b, starting from the x that it is given. The columns share
// each product with A but take their own steps, and stop when they reach the
// tolerance. A zero column of b gives a zero column of x.
//
// If the error is [ErrNotConverged], x holds the last iterate.
func (cg *CG) Solve(ctx context.Context, a Operator, x, b Matrix) (Stats, error) {
	if err := checkShapes(b.Rows, x, b); err != nil {
		return Stats{}, err
	}
	if !(cg.Tolerance >= 0) || cg.MaxIterations < 0 {
		return Stats{}, fmt.Errorf("sparsegraph: tolerance %v and iteration limit %d must not be negative", cg.Tolerance, cg.MaxIterations)
	}
	if b.Rows == 0 || b.Cols == 0 {
		return Stats{}, ctx.Err()
	}
	w := &cg.work
	w.open(a, cg.Threads, x, cg.Work)
	defer w.close(x)
	c := columns{tolerance: cmp.Or(cg.Tolerance, defaultTolerance)}
	var err error
	if c.bb, c.rr, c.rz, err = w.begin(ctx, b); err != nil {
		return Stats{}, err
	}
	for stats := (Stats{}); ; stats.Iterations++ {
		switch stats.Residual = c.worstResidual(); {
		case stats.Residual <= c.tolerance:
			return stats, nil
		case math.IsNaN(stats.Residual) || math.IsInf(stats.Residual, 0):
			return stats, fmt.Errorf("sparsegraph: the residual is %v after %d iterations: the system or the start is too large or not finite", stats.Residual, stats.Iterations)
		case stats.Iterations == cmp.Or(cg.MaxIterations, defaultMaxIterations):
			return stats, fmt.Errorf("%w: residual %.3g after %d iterations, tolerance %.3g", ErrNotConverged, stats.Residual, stats.Iterations, c.tolerance)
		}
		if err := c.step(ctx, w); err != nil {
			return stats, err
		}
	}
}

// columns holds the scalars of each column's iteration: with r the residual and
// z = M⁻¹·r, the dot products b·b, r·r and r·z.
type columns struct {
	tolerance  float64
	bb, rr, rz []float64
}

func (c *columns) residual(j int) float64 {
	if c.rr[j] == 0 {
		return 0
	}
	return math.Sqrt(c.rr[j]) / math.Sqrt(c.bb[j])
}

func (c *columns) worstResidual() float64 {
	var worst float64
	for j := range c.rr {
		worst = max(worst, c.residual(j))
	}
	return worst
}

// step does one iteration on the columns that have not converged:
//
//	α = r·z / p·Ap,  x += α·p,  r −= α·Ap,  β = new r·z / old r·z,  p = z + β·p.
func (c *columns) step(ctx context.Context, w *passes) error {
	pAp, err := w.multiply(ctx)
	if err != nil {
		return err
	}
	alpha, beta := make([]float64, len(pAp)), make([]float64, len(pAp))
	for j := range alpha {
		if c.residual(j) <= c.tolerance {
			continue
		}
		if alpha[j] = c.rz[j] / pAp[j]; !(pAp[j] > 0 && c.rz[j] > 0) || math.IsInf(alpha[j], 0) {
			return fmt.Errorf("%w: the operator or its preconditioner is not positive definite in column %d", ErrNotConverged, j)
		}
	}
	old := c.rz
	if c.rr, c.rz, err = w.reduceResidual(ctx, alpha); err != nil {
		return err
	}
	for j := range beta {
		if alpha[j] != 0 {
			beta[j] = c.rz[j] / old[j]
		}
	}
	return w.advance(ctx, alpha, beta)
}
