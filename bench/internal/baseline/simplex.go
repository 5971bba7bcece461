package baseline

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

const (
	// sharpening is the power to which pseudo labels are raised after an update.
	sharpening = 1.5
	// balanceRounds is how many rounds of Sinkhorn's scaling are run. They bring the class
	// shares close to the prior.
	balanceRounds = 20
	// negligible keeps a divisor from being zero.
	negligible = 1e-9
)

// projectRows replaces each row by the nearest one that is non-negative and sums to 1.
func projectRows(y blas.Matrix) {
	row := make([]float64, y.Cols)
	for i := range y.Rows {
		copy(row, blas.Row(y, i))
		kernel.ProjectToSimplex(blas.Row(y, i), row)
	}
}

// balance sharpens the rows of y, and scales its columns toward the given sizes.
func balance(y blas.Matrix, classSize []float64) {
	for at, value := range y.Data {
		y.Data[at] = math.Pow(value, sharpening) + negligible
	}
	factor := make([]float64, y.Cols)
	for range balanceRounds {
		clear(factor)
		for i := range y.Rows {
			floats.Add(factor, blas.Row(y, i))
		}
		for c := range factor {
			factor[c] = classSize[c] / (factor[c] + negligible)
		}
		for i := range y.Rows {
			row := blas.Row(y, i)
			floats.Mul(row, factor)
			floats.Scale(1/floats.Sum(row), row)
		}
	}
}
