package engine

import "github.com/ssimv-tsk/ssimv/blas"

// recordTerms adds the base's error, β3 and β5 terms to the current iteration.
// It reads them off A and R, at the cost of one sparse product:
//
//	β3 Σ z_ij ‖F_i − F_j‖² = F·(A F) − F·((a W² + β5 D) F)
//	β5 Σ s_ij ‖F_i − B_j‖² = β5 F·(D F) − 2 F·(R − a W² Y) + β5 B·(D B)
//
// setTarget has already added the last piece.
func (b *ruleBase) recordTerms() error {
	product := b.product.matrix(b.y.Rows, b.y.Cols)
	if err := b.system.Mul(b.ctx, b.threads, product, b.f); err != nil {
		return err
	}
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
		acc[1] += blas.Dot(span(b.f, lo, hi), span(product, lo, hi))
	})
	it := b.now()
	it.Error += terms[0]
	it.Alignment += terms[2]
	if *b.Beta3 > 0 {
		it.OutputSmoothness += terms[1]
	}
	return nil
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
