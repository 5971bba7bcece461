package ridge

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// minSlack is the least 1 − leverage, which rounding could bring to 0. minRoundedSlack is the same
// for a [rounded] operator.
const minSlack, minRoundedSlack = 1e-12, 1e-4

// A Regression solves (XᵀW²X + λI) P = XᵀW²Y for any Y, from one factorisation.
type Regression struct {
	Equations
	inverse *inverse
	slack   []float64 // 1 − leverage, found on first use
}

// Solve sets the contiguous matrix leftOut to the outputs of each row from the fit to the other rows.
// If asked, it also returns P.
func (r *Regression) Solve(pool *compute.Pool, leftOut, y blas.Matrix, consequents bool) (p blas.Matrix) {
	if !r.dual {
		scaleRows(pool, leftOut, r.weight, y)
		p = r.inverse.mul(pool, TransposedTimes(pool, r.x, leftOut))
		r.x.Mul(pool, leftOut, p)
		LeaveOut(pool, leftOut, y, r.Slack(pool))
		return p
	}
	scaleRows(pool, leftOut, r.root, y)
	dual := r.inverse.mul(pool, leftOut)
	if consequents {
		scaleRows(pool, leftOut, r.root, dual)
		p = TransposedTimes(pool, r.x, leftOut)
	}
	slack := r.Slack(pool)
	for i, root := range r.root { // the residual is λ·dual / W
		copy(blas.Row(leftOut, i), blas.Row(y, i))
		blas.Axpy(-r.inverse.lambda/root/slack[i], blas.Row(dual, i), blas.Row(leftOut, i))
	}
	return p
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
		least := minSlack
		if _, isRounded := r.x.(rounded); isRounded {
			least = minRoundedSlack
		}
		r.slack = r.leverages(pool)
		for i, h := range r.slack {
			r.slack[i] = max(1-h, least)
		}
	}
	return r.slack
}

// LeaveOut turns the outputs of a fit to y, in place, into those with each row left out:
// y − residual / slack, where slack is 1 − leverage.
func LeaveOut(pool *compute.Pool, outputs, y blas.Matrix, slack []float64) {
	pool.Each(len(slack), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			targets, inverse := blas.Row(y, i), 1/slack[i]
			row := blas.Row(outputs, i)[:len(targets)]
			for c, target := range targets {
				row[c] = target - (target-row[c])*inverse
			}
		}
	})
}
