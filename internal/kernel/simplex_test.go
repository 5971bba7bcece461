package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
	"gonum.org/v1/gonum/floats"
)

// bySorting is the textbook projection: the threshold is the greatest that any leading values give.
func bySorting(x []float64) (projected []float64) {
	threshold, sum, top := math.Inf(-1), 0.0, slices.Max(x)
	for at, v := range slices.Backward(slices.Sorted(slices.Values(x))) {
		sum += v - top
		threshold = max(threshold, (sum-1)/float64(len(x)-at))
	}
	for _, v := range x {
		projected = append(projected, max(v-top-threshold, 0))
	}
	return projected
}

func TestProjectToSimplex(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, n := range lengths[1:] {
			for _, c := range []struct{ scale, offset float64 }{{0, 0}, {0.1, 0}, {1, -7}, {0.3, 1e15}, {1e200, 0}} {
				x, got := kerneltest.MovedMatrix(1, n, c.scale, c.offset).Data[:n], make([]float64, n+1)
				if ProjectToSimplex(got, x); !floats.EqualApprox(got, append(bySorting(x), 0), 1e-12) {
					t.Errorf("%v became %v; want %v", x, got[:n], bySorting(x))
				}
			}
		}
	})
}
