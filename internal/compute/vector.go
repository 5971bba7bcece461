package compute

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

// shortestVector is the fewest values that repay the call of a vector kernel.
const shortestVector = 24

// Scale multiplies x in place.
func Scale(x []float64, by float64) {
	if len(x) >= shortestVector {
		row := Shape(x, 1, len(x))
		blas.ScaleRows(row, []float64{by}, row)
		return
	}
	for i := range x {
		x[i] *= by
	}
}

// zeros are what [Multiply] adds.
var zeros [512]float64

// Multiply multiplies x in place by as many factors.
func Multiply(x, factors []float64) {
	for lo := 0; lo < len(x); lo += len(zeros) {
		hi := min(lo+len(zeros), len(x))
		blas.MulAdd(x[lo:hi], x[lo:hi], factors[lo:hi], zeros[:hi-lo])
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

// Improvement returns how far loss lies below reference, in standard errors of the
// paired difference.
func Improvement(loss, reference []float64) float64 {
	n := float64(len(loss))
	mean := (Sum(reference) - Sum(loss)) / n
	variance := blas.SqDist(loss, reference)/n - mean*mean
	return mean / math.Sqrt(max(variance, 0)/n+1e-18)
}
