// Package design holds a design matrix, the inputs of some rows, either dense or
// in CSR form. Products with a sparse one cost in proportion to its non-zeros.
package design

import (
	"iter"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A Matrix is dense if Start is nil. Nothing changes it once it is made.
type Matrix struct {
	Rows, Cols int
	// Dense has contiguous rows.
	Dense blas.Matrix
	// Row i has Value[e] in Column[e], for Start[i] ≤ e < Start[i+1]. The columns of
	// a row are distinct.
	Start, Column []int
	Value         []float64
}

// FromDense wraps x.
func FromDense(x blas.Matrix) Matrix { return Matrix{Rows: x.Rows, Cols: x.Cols, Dense: x} }

// IsSparse reports whether m is in CSR form.
func (m Matrix) IsSparse() bool { return m.Start != nil }

// Entries returns the number of stored values.
func (m Matrix) Entries() int {
	if m.IsSparse() {
		return m.Start[m.Rows] - m.Start[0]
	}
	return m.Rows * m.Cols
}

// Row returns the stored values of row i and their columns, which are nil in a
// dense matrix.
func (m Matrix) Row(i int) (columns []int, values []float64) {
	if m.IsSparse() {
		return m.Column[m.Start[i]:m.Start[i+1]], m.Value[m.Start[i]:m.Start[i+1]]
	}
	return nil, blas.Row(m.Dense, i)
}

// Cells yields the column and value of each stored cell of row i.
func (m Matrix) Cells(i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		columns, values := m.Row(i)
		for j, v := range values {
			if columns != nil {
				j = columns[j]
			}
			if !yield(j, v) {
				return
			}
		}
	}
}

// AddRow adds weight times row i to dst.
func (m Matrix) AddRow(dst []float64, weight float64, i int) {
	columns, values := m.Row(i)
	if !m.IsSparse() {
		blas.Axpy(weight, values, dst)
	}
	for e, j := range columns {
		dst[j] += weight * values[e]
	}
}

// Slice views the rows [lo, hi).
func (m Matrix) Slice(lo, hi int) Matrix {
	if !m.IsSparse() {
		return FromDense(blas.Rows(m.Dense, lo, hi))
	}
	m.Rows, m.Start = hi-lo, m.Start[lo:hi+1]
	return m
}

// Select returns a copy of the given rows.
func (m Matrix) Select(rows []int32) Matrix {
	if !m.IsSparse() {
		x := blas.New(len(rows), m.Cols)
		for at, i := range rows {
			copy(blas.Row(x, at), blas.Row(m.Dense, int(i)))
		}
		return FromDense(x)
	}
	s := Matrix{Rows: len(rows), Cols: m.Cols, Start: make([]int, 1, len(rows)+1)}
	for _, i := range rows {
		columns, values := m.Row(int(i))
		s.Column, s.Value = append(s.Column, columns...), append(s.Value, values...)
		s.Start = append(s.Start, len(s.Column))
	}
	return s
}

// ToDense returns the values of m, which are its own if it is dense.
func (m Matrix) ToDense() blas.Matrix {
	if !m.IsSparse() {
		return m.Dense
	}
	x := blas.New(m.Rows, m.Cols)
	for i := range m.Rows {
		columns, values := m.Row(i)
		for e, j := range columns {
			blas.Row(x, i)[j] = values[e]
		}
	}
	return x
}

// Transposed returns the transpose of a sparse matrix. Its rows are sorted.
func (m Matrix) Transposed() Matrix {
	t := Matrix{Rows: m.Cols, Cols: m.Rows, Start: make([]int, m.Cols+2), Column: make([]int, m.Entries()), Value: make([]float64, m.Entries())}
	for _, j := range m.Column[m.Start[0]:m.Start[m.Rows]] {
		t.Start[j+2]++
	}
	for j := range m.Cols {
		t.Start[j+2] += t.Start[j+1]
	}
	for i := range m.Rows {
		columns, values := m.Row(i)
		for e, j := range columns {
			t.Column[t.Start[j+1]], t.Value[t.Start[j+1]] = i, values[e]
			t.Start[j+1]++
		}
	}
	t.Start = t.Start[:m.Cols+1]
	return t
}

// Mul sets the contiguous matrix dst to m·w, on the calling goroutine.
func (m Matrix) Mul(dst, w blas.Matrix) {
	if !m.IsSparse() {
		blas.Gemm(false, false, 1, m.Dense, w, 0, dst)
		return
	}
	clear(compute.Span(dst, 0, dst.Rows))
	m.AddTo(dst, 0, m.Rows, w)
}

// AddTo adds the rows [lo, hi) of m·w to dst, for a sparse m.
func (m Matrix) AddTo(dst blas.Matrix, lo, hi int, w blas.Matrix) {
	blas.Gather(dst, m.Start[lo:hi+1], m.Column, m.Value, w)
}
