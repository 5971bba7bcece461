package ridge

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// minSlack is the least 1 − leverage, which rounding could bring to 0.
const minSlack = 1e-12

// A Regression solves (XᵀW²X + λI) P = XᵀW²Y for any Y, from one factorisation.
type Regression struct {
	Equations
	inverse *inverse
	slack   []float64 // 1 − leverage, found on first use
}

// Solve returns, for each row, the outputs of the fit to the other rows. If asked, it
// also returns P.
func (r *Regression) Solve(pool *compute.Pool, y blas.Matrix, consequents bool) (leftOut, p blas.Matrix) {
	if !r.dual {
		p = r.Consequents(pool, y)
		return LeaveOut(y, Residuals(pool, r.x, p, y), r.Slack(pool)), p
	}
	residual := r.inverse.mul(pool, Scaled(y, r.root))
	if consequents {
		p = TransposedTimes(pool, r.x, Scaled(residual, r.root))
	}
	for i, root := range r.root {
		compute.Scale(blas.Row(residual, i), r.inverse.lambda/root)
	}
	return LeaveOut(y, residual, r.Slack(pool)), p
}

// Consequents returns P.
func (r *Regression) Consequents(pool *compute.Pool, y blas.Matrix) blas.Matrix {
	if r.dual {
		return TransposedTimes(pool, r.x, Scaled(r.inverse.mul(pool, Scaled(y, r.root)), r.root))
	}
	return r.inverse.mul(pool, TransposedTimes(pool, r.x, Scaled(y, r.weight)))
}

// Slack returns 1 − leverage for each row.
func (r *Regression) Slack(pool *compute.Pool) []float64 {
	switch {
	case r.slack != nil:
	case r.dual:
		r.slack = r.inverse.diagonal()
		compute.Scale(r.slack, r.inverse.lambda)
	default:
		r.slack = r.leverages(pool)
		for i, h := range r.slack {
			r.slack[i] = max(1-h, minSlack)
		}
	}
	return r.slack
}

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
