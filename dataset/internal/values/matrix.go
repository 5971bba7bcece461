package values

import (
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Matrix is the values of a view, in X or else in Sparse, as dataset.View describes them.
type Matrix struct {
	X       *mat.Dense
	Sparse  *sparse.CSR
	Missing []int
}

func (m Matrix) dims() (rows, width int) {
	if m.X != nil {
		return m.X.Dims()
	}
	return m.Sparse.Dims()
}

// Rows returns the number of rows.
func (m Matrix) Rows() int {
	rows, _ := m.dims()
	return rows
}

// Has reports whether a row has the view: whether any of its cells is a number.
func (m Matrix) Has(row int) bool {
	if m.X == nil {
		_, lacks := slices.BinarySearch(m.Missing, row)
		return !lacks
	}
	return slices.ContainsFunc(m.X.RawRowView(row), isNumber)
}

func isNumber(x float64) bool { return !math.IsNaN(x) }

// At returns a cell, which is NaN if it is missing.
func (m Matrix) At(row, feature int) float64 {
	switch {
	case m.X != nil:
		return m.X.At(row, feature)
	case !m.Has(row):
		return math.NaN()
	}
	return m.Sparse.At(row, feature)
}

// Stored returns the entries in row i of a sparse view.
func (m Matrix) Stored(i int) (columns []int, values []float64) {
	raw := m.Sparse.RawMatrix()
	lo, hi := raw.Indptr[i], raw.Indptr[i+1]
	return raw.Ind[lo:hi], raw.Data[lo:hi]
}

// IsZero reports whether row i has the view, and only zeros in it.
func (m Matrix) IsZero(i int) bool {
	if m.X != nil {
		return !slices.ContainsFunc(m.X.RawRowView(i), func(x float64) bool { return x != 0 })
	}
	columns, _ := m.Stored(i)
	return len(columns) == 0 && m.Has(i)
}

// Slice returns rows lo to hi-1, which share their values with m.
func (m Matrix) Slice(lo, hi int) Matrix {
	_, width := m.dims()
	if m.X != nil {
		m.X = m.X.Slice(lo, hi, 0, width).(*mat.Dense)
		return m
	}
	raw := m.Sparse.RawMatrix()
	first, end := raw.Indptr[lo], raw.Indptr[hi]
	from, _ := slices.BinarySearch(m.Missing, lo)
	to, _ := slices.BinarySearch(m.Missing, hi)
	m.Sparse = sparse.NewCSR(hi-lo, width, less(raw.Indptr[lo:hi+1], first), raw.Ind[first:end], raw.Data[first:end])
	m.Missing = less(m.Missing[from:to], lo)
	return m
}

// less returns numbers with by taken from each.
func less(numbers []int, by int) []int {
	numbers = slices.Clone(numbers)
	for i := range numbers {
		numbers[i] -= by
	}
	return numbers
}

// Take returns a copy of some rows of a sparse matrix. A row of -1 lacks the view.
func (m Matrix) Take(rows []int) Matrix {
	_, width := m.dims()
	taken := newSparseRows(width)
	for _, i := range rows {
		if i < 0 {
			taken.endRow(true)
		} else {
			taken.copyRow(m, i)
		}
	}
	return taken.matrix()
}

// Select returns a copy that has only the given features, in that order. One of -1 is missing.
func (m Matrix) Select(features []int) Matrix {
	if m.X == nil {
		return m.selectSparse(features)
	}
	x := mat.NewDense(m.Rows(), len(features), nil)
	for i := range m.Rows() {
		from, to := m.X.RawRowView(i), x.RawRowView(i)
		for k, j := range features {
			if to[k] = math.NaN(); j >= 0 {
				to[k] = from[j]
			}
		}
	}
	return Matrix{X: x}
}

func (m Matrix) selectSparse(features []int) Matrix {
	type entry struct {
		column int
		value  float64
	}
	_, width := m.dims()
	place := slices.Repeat([]int{table.NoColumn}, width)
	var missing, row []entry
	for k, j := range features {
		if j < 0 {
			missing = append(missing, entry{k, math.NaN()})
		} else {
			place[j] = k
		}
	}
	rows := newSparseRows(len(features))
	for i := range m.Rows() {
		row = append(row[:0], missing...)
		columns, values := m.Stored(i)
		for k, j := range columns {
			if place[j] != table.NoColumn {
				row = append(row, entry{place[j], values[k]})
			}
		}
		slices.SortFunc(row, func(a, b entry) int { return a.column - b.column })
		for _, e := range row {
			rows.add(e.column, e.value)
		}
		rows.endRow(!m.Has(i))
	}
	return rows.matrix()
}

// SetNaN marks all values as missing.
func SetNaN(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

// CountNaN returns how many values are missing.
func CountNaN(values []float64) (n int) {
	for _, x := range values {
		if math.IsNaN(x) {
			n++
		}
	}
	return n
}
