package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func TestNextBelowFindsEveryRatioBelowEitherBound(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, n := range lengths {
			for _, bound := range []float64{0, 0.1, math.Inf(1)} {
				random := kerneltest.Seeded()
				sums, weights, bounds := make([]float64, n), make([]float64, n), make([]float64, n)
				var got, want []int
				for j := range n {
					sums[j], weights[j], bounds[j] = random.Float64(), float64(random.IntN(3)), random.Float64()/5
					if sums[j]/weights[j] < max(bound, bounds[j]) {
						want = append(want, j)
					}
				}
				for j := NextBelow(0, sums, weights, bounds, bound); j < n; j = NextBelow(j+1, sums, weights, bounds, bound) {
					got = append(got, j)
				}
				if !slices.Equal(got, want) {
					t.Errorf("%d ratios below %v: got %v; want %v", n, bound, got, want)
				}
			}
		}
	})
}
