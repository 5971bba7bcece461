package solver

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// minViewWeight keeps every system positive definite when the softmax
// underflows.
const minViewWeight = 1e-12

// viewWeights solves (15): a = softmax(−loss / β2). It writes each base's a.
func viewWeights(e *env, it *Iteration, bases []*base, y blas.Matrix) error {
	loss := make([]float64, len(bases))
	for v, b := range bases {
		if loss[v] = squaredError(e, b, y); e.config.MeanLoss {
			loss[v] /= compute.Sum(b.w2)
		}
	}
	least, a := slices.Min(loss), make([]float64, len(loss))
	for v := range a {
		if a[v] = 1; loss[v] > least {
			a[v] = max(math.Exp((least-loss[v])/e.config.Beta2), minViewWeight)
		}
	}
	compute.Scale(a, 1/compute.Sum(a))
	for v, b := range bases {
		b.a = a[v]
		it.Entropy += e.config.Beta2 * a[v] * math.Log(a[v])
	}
	it.ViewWeights = a
	return nil
}

// squaredError returns Σᵢ wᵢ²‖Fᵢ − Yᵢ‖².
func squaredError(e *env, b *base, y blas.Matrix) float64 {
	return e.pool.Total(y.Rows, func(lo, hi int) (t float64) {
		for i := lo; i < hi; i++ {
			t += b.w2[i] * blas.SqDist(blas.Row(b.f, i), blas.Row(y, i))
		}
		return t
	})
}
