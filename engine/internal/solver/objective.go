package solver

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// recordTerms adds the base's error, β3 and β5 terms to it.
// It reads them off A, R and faf = F·(A F), with no sparse product:
//
//	β3 Σ z_ij ‖F_i − F_j‖² = F·(A F) − F·((a W² + β5 D) F)
//	β5 Σ s_ij ‖F_i − B_j‖² = β5 F·(D F) − 2 F·(R − a W² Y) + β5 B·(D B)
//
// setTarget has already added the last piece.
func recordTerms(e *env, it *Iteration, b *base, target, y blas.Matrix, faf float64) {
	var degrees []float64
	if aligned(e, b.q) {
		degrees = b.graphs.all.Degrees()
	}
	var terms [3]float64
	e.pool.Sum(terms[:], y.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			labels, wanted, weight := blas.Row(y, i), blas.Row(target, i), b.a*b.w2[i]
			var miss, norm, pull float64
			for c, f := range blas.Row(b.f, i) {
				miss += (f - labels[c]) * (f - labels[c])
				norm += f * f
				pull += f * (wanted[c] - weight*labels[c])
			}
			acc[0] += weight * miss
			acc[1] -= weight * norm
			if degrees != nil {
				acc[1] -= e.config.Beta5 * degrees[i] * norm
				acc[2] += e.config.Beta5*degrees[i]*norm - 2*pull
			}
		}
	})
	it.Error += terms[0]
	it.Alignment += terms[2]
	if e.config.Beta3 > 0 {
		it.OutputSmoothness += faf + terms[1]
	}
}

// recordLabelSmoothness sets the β4 and anchor terms of it, given the solution y of
// (weight + G) y = rhs, where G holds both terms. Then y·(G y) = y·(rhs − weight·y), so no
// sparse product is needed. An edge to a row of class c adds anchor·s·(1 − 2 y_c) to that.
func recordLabelSmoothness(e *env, it *Iteration, y, rhs blas.Matrix, weight []float64, bases []*base) {
	it.LabelSmoothness = e.pool.Total(len(e.labels.Unlabelled), func(lo, hi int) (t float64) {
		for _, i := range e.labels.Unlabelled[lo:hi] {
			row := blas.Row(y, int(i))
			t += blas.Dot(row, blas.Row(rhs, int(i))) - weight[i]*blas.Dot(row, row)
		}
		return t
	})
	for _, b := range bases {
		if b.q.Own != nil && e.config.Anchor > 0 {
			edgesToLabels(e, &b.graphs.all, func(i, class int, w float64) {
				it.LabelSmoothness += e.config.Anchor * w * (1 - 2*blas.Row(y, i)[class])
			})
		}
	}
}
