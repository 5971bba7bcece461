package compute

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

// Scale multiplies x in place.
func Scale(x []float64, by float64) {
	for i := range x {
		x[i] *= by
	}
}

// Sum adds the values in order.
func Sum(x []float64) (t float64) {
	for _, v := range x {
		t += v
	}
	return t
}

// Argmax returns the index of the first greatest value.
func Argmax(x []float64) int {
	best := 0
	for i, v := range x {
		if v > x[best] {
			best = i
		}
	}
	return best
}

// Logistic returns 1 / (1 + exp(−x)).
func Logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// ProjectToSimplex sets dst to the nearest point to x that is non-negative and
// sums to 1, by Michelot's method: raise a threshold until it drops no entry.
func ProjectToSimplex(dst, x []float64) {
	top := x[0] // working relative to the greatest keeps huge outputs exact
	for _, v := range x {
		if v > top { // far quicker than max
			top = v
		}
	}
	dst, threshold := dst[:len(x)], -1.0
	for last := len(x) + 1; ; {
		total, kept := 0.0, len(x)
		for c, v := range x {
			// Signs are too random to branch on, so negative entries are masked.
			bits := int64(math.Float64bits(v - top - threshold))
			dst[c] = math.Float64frombits(uint64(bits &^ (bits >> 63)))
			total += dst[c]
			kept += int(bits >> 63)
		}
		if kept >= last {
			return
		}
		threshold, last = threshold+(total-1)/float64(kept), kept
	}
}

// Improvement returns how far loss lies below reference, in standard errors of the
// paired difference.
func Improvement(loss, reference []float64) float64 {
	n := float64(len(loss))
	mean := (Sum(reference) - Sum(loss)) / n
	variance := blas.SqDist(loss, reference)/n - mean*mean
	return mean / math.Sqrt(max(variance, 0)/n+1e-18)
}
