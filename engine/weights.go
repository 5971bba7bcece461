package engine

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// minViewWeight keeps every system positive definite when the softmax
// underflows.
const minViewWeight = 1e-12

// viewWeights solves (15): a = softmax(−loss / β2).
func (s *solver) viewWeights() error {
	loss := make([]float64, len(s.bases))
	for v, b := range s.bases {
		if loss[v] = b.squaredError(); s.Loss == "mean" {
			loss[v] /= sum(b.w2)
		}
	}
	least, a := slices.Min(loss), make([]float64, len(loss))
	for v := range a {
		if a[v] = 1; loss[v] > least {
			a[v] = max(math.Exp((least-loss[v]) / *s.Beta2), minViewWeight)
		}
	}
	scale(a, 1/sum(a))
	for v, b := range s.bases {
		b.a = a[v]
		s.now().Entropy += *s.Beta2 * a[v] * math.Log(a[v])
	}
	s.now().ViewWeights = a
	return nil
}

// squaredError returns Σᵢ wᵢ²‖Fᵢ − Yᵢ‖².
func (b *ruleBase) squaredError() float64 {
	return b.total(b.y.Rows, func(lo, hi int) (t float64) {
		for i := lo; i < hi; i++ {
			t += b.w2[i] * blas.SqDist(blas.Row(b.f, i), blas.Row(b.y, i))
		}
		return t
	})
}

// rowWeights returns W² of (8): 1 for an observed row, and for an imputed row
// the square of the share of rows that have the view. In the joined base it is
// the square of the share of views that the row has.
func (s *solver) rowWeights(views []*view) []float64 {
	w2 := make([]float64, len(s.labels))
	for i := range w2 {
		w := 0.0
		for _, v := range views {
			if v.has(int32(i)) {
				w++
			}
		}
		if w /= float64(len(views)); w == 0 {
			w = float64(len(views[0].observed)) / float64(len(w2))
		}
		w2[i] = w * w
	}
	return w2
}

func sum(x []float64) (t float64) {
	for _, v := range x {
		t += v
	}
	return t
}
