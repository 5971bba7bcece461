package array

import (
	"context"
	"fmt"
)

// Sparse is a matrix in compressed columns: column j has Values[k] in row
// Index[k] for Start[j] ≤ k < Start[j+1]. In an array that is RowMajor, rows and
// columns change places. Entries at the same place add up.
type Sparse struct {
	Start, Index []int
	Values       []float64
}

// Compress returns the matrix, of so many columns, that has values[k] in row
// index[k] of column column[k]. The entries of a column keep their order.
func Compress(columns int, column, index []int, values []float64) *Sparse {
	s := &Sparse{Start: make([]int, columns+2), Index: make([]int, len(values)), Values: make([]float64, len(values))}
	for _, j := range column {
		s.Start[j+2]++
	}
	for j := range columns {
		s.Start[j+2] += s.Start[j+1]
	}
	for k, j := range column {
		at := s.Start[j+1]
		s.Index[at], s.Values[at], s.Start[j+1] = index[k], values[k], at+1
	}
	s.Start = s.Start[:columns+1]
	return s
}

// transposed returns the transpose of s, which has so many rows, with its indices in order.
func (s *Sparse) transposed(rows int) *Sparse {
	columns := len(s.Start) - 1
	column := make([]int, s.Start[columns])
	for j := range columns {
		for k := s.Start[j]; k < s.Start[j+1]; k++ {
			column[k] = j
		}
	}
	return Compress(rows, s.Index[:len(column)], column, s.Values[:len(column)])
}

// ByRow returns a copy of a sparse array, or of its transpose, in compressed
// rows whose indices rise.
func (a *Array) ByRow(transpose bool) *Sparse {
	rows, cols := a.Size(transpose)
	s := a.Sparse
	if a.RowMajor != transpose {
		s = s.transposed(cols)
	}
	s = s.transposed(rows)
	n := 0
	for i := range rows {
		first, end := s.Start[i], s.Start[i+1]
		s.Start[i] = n
		for k := first; k < end; k++ {
			if n > s.Start[i] && s.Index[n-1] == s.Index[k] {
				s.Values[n-1] += s.Values[k]
			} else {
				s.Index[n], s.Values[n] = s.Index[k], s.Values[k]
				n++
			}
		}
	}
	s.Start[rows] = n
	return s
}

// TakeRows returns a copy of some rows of a sparse array that is RowMajor. A row of -1 is empty.
func (a *Array) TakeRows(rows []int) *Array {
	from, to := a.Sparse, &Sparse{Start: []int{0}}
	for _, i := range rows {
		if i >= 0 {
			lo, hi := from.Start[i], from.Start[i+1]
			to.Index, to.Values = append(to.Index, from.Index[lo:hi]...), append(to.Values, from.Values[lo:hi]...)
		}
		to.Start = append(to.Start, len(to.Index))
	}
	taken := *a
	taken.Rows, taken.Sparse = len(rows), to
	return &taken
}

// EachStored calls visit with the row and value of each entry of a sparse array, or of its transpose.
func (a *Array) EachStored(transpose bool, visit func(row int, x float64)) {
	s := a.Sparse
	for j := range len(s.Start) - 1 {
		for k := s.Start[j]; k < s.Start[j+1]; k++ {
			if a.RowMajor != transpose {
				visit(j, s.Values[k])
			} else {
				visit(s.Index[k], s.Values[k])
			}
		}
	}
}

// Check returns an error unless s is a valid matrix of the given size.
func (s *Sparse) Check(rows, cols int) error {
	bad := len(s.Start) != cols+1 || s.Start[0] != 0
	for j := 0; j < cols && !bad; j++ {
		bad = s.Start[j] > s.Start[j+1] || s.Start[j+1] > min(len(s.Index), len(s.Values))
		for k := s.Start[j]; !bad && k < s.Start[j+1]; k++ {
			bad = s.Index[k] < 0 || s.Index[k] >= rows
		}
	}
	if bad {
		return fmt.Errorf("the indices of a sparse %d×%d matrix are damaged", rows, cols)
	}
	return nil
}

func (s *Sparse) scatter(ctx context.Context, dst []float64, lo, hi, cols int, transpose bool) error {
	from, to := 0, len(s.Start)-1
	if transpose {
		from, to = lo, hi
	}
	for j := from; j < to && ctx.Err() == nil; j++ {
		for k := s.Start[j]; k < s.Start[j+1]; k++ {
			if i := s.Index[k]; transpose {
				dst[(j-lo)*cols+i] += s.Values[k]
			} else if lo <= i && i < hi {
				dst[(i-lo)*cols+j] += s.Values[k]
			}
		}
	}
	return ctx.Err()
}
