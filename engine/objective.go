package engine

import "github.com/ssimv-tsk/ssimv/blas"

// recordTerms adds the base's error, β3 and β5 terms to the current iteration.
// It reads them off A, R and faf = F·(A F), with no sparse product:
//
//	β3 Σ z_ij ‖F_i − F_j‖² = F·(A F) − F·((a W² + β5 D) F)
//	β5 Σ s_ij ‖F_i − B_j‖² = β5 F·(D F) − 2 F·(R − a W² Y) + β5 B·(D B)
//
// setTarget has already added the last piece.
func (b *ruleBase) recordTerms(faf float64) {
	var degrees []float64
	if b.aligned() {
		degrees = b.similar.all.Degrees()
	}
	var terms [3]float64
	b.sum(terms[:], b.y.Rows, rowGrain, func(_ *desk, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			y, target, weight := blas.Row(b.y, i), blas.Row(b.target, i), b.a*b.w2[i]
			var miss, norm, pull float64
			for c, f := range blas.Row(b.f, i) {
				miss += (f - y[c]) * (f - y[c])
				norm += f * f
				pull += f * (target[c] - weight*y[c])
			}
			acc[0] += weight * miss
			acc[1] -= weight * norm
			if degrees != nil {
				acc[1] -= *b.Beta5 * degrees[i] * norm
				acc[2] += *b.Beta5*degrees[i]*norm - 2*pull
			}
		}
	})
	it := b.now()
	it.Error += terms[0]
	it.Alignment += terms[2]
	if *b.Beta3 > 0 {
		it.OutputSmoothness += faf + terms[1]
	}
}

// recordLabelSmoothness sets the β4 and anchor terms of the current iteration,
// given the solution y of (weight + G) y = rhs, where G holds both terms and
// rhs = total + anchor·S·Y_l. Then y·(G y) = y·(rhs − weight·y), so no sparse
// product is needed. anchored is the weight of all edges to labelled rows.
func (s *solver) recordLabelSmoothness(y, rhs, total blas.Matrix, weight []float64, anchored float64) {
	s.now().LabelSmoothness = anchored + s.total(len(s.unlabelled), func(lo, hi int) (t float64) {
		for _, i := range s.unlabelled[lo:hi] {
			rhs, total := blas.Row(rhs, int(i)), blas.Row(total, int(i))
			for c, v := range blas.Row(y, int(i)) {
				t += v * (rhs[c] - weight[i]*v - 2*(rhs[c]-total[c]))
			}
		}
		return t
	})
}
