//go:build !amd64

package kernel

import "github.com/ssimv-tsk/ssimv/blas"

func rises(dst, values []float64, s *Set, from, slope float64) (sum, squares float64) {
	return risesGo(dst, values, s, from, slope)
}

func split(low, high, s *Set, values []float64, from, width, weakest float64) (lows, highs int) {
	return splitGo(low, high, s, values, from, width, weakest)
}

func firstBelow(sums, weights, bounds []float64, bound float64) int {
	return firstBelowGo(sums, weights, bounds, bound)
}

func lowerRows(m blas.Matrix, tops, offsets []float64, floor float64) {
	lowerRowsGo(m, tops, offsets, floor)
}

func project(dst, x []float64) { projectGo(dst, x) }

// singleLanes returns the number of float32 values in a vector. NEON takes two registers for one.
func singleLanes() int { return 8 }
