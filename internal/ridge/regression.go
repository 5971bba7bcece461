package ridge

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A Regression is a ridge fit of n targets, set up to give its leave-one-out
// predictions in closed form for any λ.
type Regression struct {
	x    blas.Matrix // n×p; no rows in the dual form
	gram blas.Matrix // the lower triangle of XᵀX, or of XXᵀ in the dual form
	y    blas.Matrix // n×C
}

// New sets up the fit of y on x. Both are contiguous, and it keeps them.
func New(pool *compute.Pool, x, y blas.Matrix) *Regression {
	if x.Rows < x.Cols {
		return &Regression{gram: Outer(pool, x), y: y}
	}
	gram := blas.New(x.Cols, x.Cols)
	_ = blas.Gram(pool.Ctx, pool.Threads, gram, x) // fails only if cancelled
	return &Regression{x, gram, y}
}

// LeaveOneOut returns, for each row, the prediction of the fit on the others.
func (r *Regression) LeaveOneOut(pool *compute.Pool, lambda float64) (blas.Matrix, error) {
	inverse, err := Invert(pool, compute.Clone(r.gram), lambda)
	if err != nil {
		return blas.Matrix{}, err
	}
	if r.x.Rows == 0 {
		return LeaveOut(r.y, inverse.Mul(pool, r.y), inverse.Diagonal()), pool.Ctx.Err()
	}
	moments, residual := blas.New(r.x.Cols, r.y.Cols), compute.Clone(r.y)
	blas.Gemm(true, false, 1, r.x, r.y, 0, moments)
	blas.Gemm(false, false, -1, r.x, inverse.Mul(pool, moments), 1, residual)
	slack := make([]float64, r.y.Rows)
	pool.Each(len(slack), 2*panel, func(ws *compute.Workspace, lo, hi int) {
		inverse.Leverages(ws, slack[lo:hi], blas.Rows(r.x, lo, hi))
	})
	for i, h := range slack {
		slack[i] = max(1-h, MinSlack)
	}
	return LeaveOut(r.y, residual, slack), pool.Ctx.Err()
}

// MinSlack is the least 1 − leverage, which rounding could bring to 0.
const MinSlack = 1e-12

// LeaveOut turns the residuals of a fit to y, in place, into the predictions with
// each row left out: y − residual / slack, where slack is 1 − leverage.
func LeaveOut(y, residual blas.Matrix, slack []float64) blas.Matrix {
	for i, s := range slack {
		row, inverse := blas.Row(residual, i), 1/s
		for c, target := range blas.Row(y, i) {
			row[c] = target - row[c]*inverse
		}
	}
	return residual
}
