package baseline

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// pick returns the listed rows of the matrices, side by side.
func pick(rows []int, from ...blas.Matrix) blas.Matrix {
	columns := 0
	for _, x := range from {
		columns += x.Cols
	}
	out := blas.New(len(rows), columns)
	for at, i := range rows {
		row := blas.Row(out, at)
		for _, x := range from {
			row = row[copy(row, blas.Row(x, i)):]
		}
	}
	return out
}

// put is the inverse of pick: it copies the rows of src to the listed rows of dst.
func put(dst blas.Matrix, rows []int, src blas.Matrix) {
	for at, i := range rows {
		copy(blas.Row(dst, i), blas.Row(src, at))
	}
}

// asRows returns a matrix that shares the values.
func asRows(values []float64, columns int) blas.Matrix {
	return compute.Shape(values, len(values)/columns, columns)
}

// withOnes returns x with a last column of ones.
func withOnes(x blas.Matrix) blas.Matrix {
	out := blas.New(x.Rows, x.Cols+1)
	for i := range x.Rows {
		row := blas.Row(out, i)
		row[copy(row, blas.Row(x, i))] = 1
	}
	return out
}

// centre subtracts from x its mean row, and returns that.
func centre(x blas.Matrix) []float64 {
	mean := make([]float64, x.Cols)
	for i := range x.Rows {
		blas.Axpy(1/float64(x.Rows), blas.Row(x, i), mean)
	}
	for i := range x.Rows {
		floats.Sub(blas.Row(x, i), mean)
	}
	return mean
}
