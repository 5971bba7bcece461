package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Sparse is a view in which most values are 0, and which some rows lack. A sparse
// matrix that every row has needs no such wrapper.
type Sparse struct {
	// Matrix has a row for every row of the data. It is a matrix of
	// github.com/james-bowman/sparse, or any other [mat.NonZeroDoer]. Entries in one
	// place add up, and a NaN is a missing cell.
	Matrix mat.Matrix
	// Missing lists the rows that lack the view, from 0 and in any order. What Matrix
	// holds in them is ignored.
	Missing []int
}

// Dims returns the shape of the matrix.
func (s Sparse) Dims() (rows, cols int) { return s.Matrix.Dims() }

// At returns a value, which is NaN in a missing row. It searches Missing, so it
// is no way to read a whole view.
func (s Sparse) At(i, j int) float64 {
	if slices.Contains(s.Missing, i) {
		return math.NaN()
	}
	return s.Matrix.At(i, j)
}

// T returns the transpose.
func (s Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }
