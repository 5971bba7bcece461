package compact

import (
	"context"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// minimise improves x in place by at most so many steps of L-BFGS. f returns its
// value at x and writes its gradient, and curvature estimates its Hessian's diagonal.
// The last call of f is at the final x.
func minimise(ctx context.Context, f func(x, gradient []float64) float64, x, curvature []float64, steps int) {
	const memory, halvings, sufficient, tolerance = 8, 20, 1e-4, 1e-3
	type pair struct {
		step, change []float64
		dot, alpha   float64
	}
	var pairs []pair
	gradient, scale := make([]float64, len(x)), 1.0
	value := f(x, gradient)
	for ; steps > 0 && ctx.Err() == nil; steps-- {
		step := slices.Clone(gradient)
		for at := range slices.Backward(pairs) {
			p := &pairs[at]
			p.alpha = blas.Dot(p.step, step) / p.dot
			blas.Axpy(-p.alpha, p.change, step)
		}
		for j := range step {
			step[j] *= scale / curvature[j]
		}
		for _, p := range pairs {
			blas.Axpy(p.alpha-blas.Dot(p.change, step)/p.dot, p.step, step)
		}

		start, change, before, slope := slices.Clone(x), slices.Clone(gradient), value, blas.Dot(step, gradient)
		for length, tries := 1.0, 0; tries < halvings; length, tries = length/2, tries+1 {
			copy(x, start)
			blas.Axpy(-length, step, x)
			if value = f(x, gradient); value <= before-sufficient*length*slope {
				break
			}
		}
		if before-value <= tolerance*value {
			return
		}
		size := 0.0
		for j := range step {
			step[j], change[j] = x[j]-start[j], gradient[j]-change[j]
			size += change[j] * change[j] / curvature[j]
		}
		if dot := blas.Dot(step, change); dot > 0 {
			pairs, scale = append(pairs[max(0, len(pairs)-memory+1):], pair{step: step, change: change, dot: dot}), dot/size
		}
	}
}
