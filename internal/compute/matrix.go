package compute

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// Shape views data as a contiguous matrix.
func Shape(data []float64, rows, cols int) blas.Matrix {
	return blas.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Span returns the values of the rows [lo, hi) of a contiguous matrix.
func Span(m blas.Matrix, lo, hi int) []float64 {
	return m.Data[lo*m.Cols : hi*m.Cols]
}

// ColumnsFrom views the columns of m from the given one on.
func ColumnsFrom(m blas.Matrix, first int) blas.Matrix {
	return blas.Matrix{Rows: m.Rows, Cols: m.Cols - first, Stride: m.Stride, Data: m.Data[min(first, len(m.Data)):]}
}

// Clone returns a copy of a contiguous matrix.
func Clone(m blas.Matrix) blas.Matrix { return Shape(slices.Clone(m.Data), m.Rows, m.Cols) }

// Scatter copies the rows of src to the given rows of dst.
func Scatter(dst blas.Matrix, rows []int32, src blas.Matrix) {
	for at, i := range rows {
		copy(blas.Row(dst, int(i)), blas.Row(src, at))
	}
}
