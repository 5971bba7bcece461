package engine

import (
	"fmt"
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

// DoNonZero calls visit for the entries of the rows that have the view.
func (s Sparse) DoNonZero(visit func(i, j int, v float64)) {
	lacks := s.lacks()
	if entries, sparse := s.Matrix.(mat.NonZeroDoer); sparse {
		entries.DoNonZero(func(i, j int, v float64) {
			if !lacks[i] {
				visit(i, j, v)
			}
		})
		return
	}
	rows, cols := s.Dims()
	for i := range rows {
		for j := 0; j < cols && !lacks[i]; j++ {
			if v := s.Matrix.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}

// lacks returns whether each row is missing.
func (s Sparse) lacks() []bool {
	rows, _ := s.Dims()
	lacks := make([]bool, rows)
	for _, i := range s.Missing {
		lacks[i] = true
	}
	return lacks
}

// asSparse returns m as a Sparse, if it is one or can list its non-zeros.
func asSparse(m mat.Matrix) (Sparse, bool) {
	switch s := m.(type) {
	case Sparse:
		return s, true
	case *Sparse:
		return *s, true
	case mat.NonZeroDoer:
		return Sparse{Matrix: m}, true
	}
	return Sparse{}, false
}

// checkMissing checks the missing rows of a view, if it is a Sparse.
func checkMissing(m mat.Matrix, view string) error {
	s, _ := asSparse(m)
	rows, _ := m.Dims()
	for _, i := range s.Missing {
		if i < 0 || i >= rows {
			return fmt.Errorf("view %q lists row %d as missing, but its rows are numbered from 0 to %d", view, i, rows-1)
		}
	}
	return nil
}

// T returns the transpose.
func (s Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }
