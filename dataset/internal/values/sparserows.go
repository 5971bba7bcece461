package values

import "github.com/james-bowman/sparse"

// sparseRows builds a sparse view, row by row.
type sparseRows struct {
	width   int
	start   []int
	columns []int
	values  []float64
	missing []int
}

func newSparseRows(width int) *sparseRows { return &sparseRows{width: width, start: []int{0}} }

func (r *sparseRows) add(column int, x float64) {
	if x != 0 {
		r.columns, r.values = append(r.columns, column), append(r.values, x)
	}
}

// endRow ends a row, which also lacks the view if all its cells are NaN.
func (r *sparseRows) endRow(lacks bool) {
	row := len(r.start) - 1
	if first := r.start[row]; lacks || CountNaN(r.values[first:]) == r.width {
		r.columns, r.values, r.missing = r.columns[:first], r.values[:first], append(r.missing, row)
	}
	r.start = append(r.start, len(r.values))
}

func (r *sparseRows) addRow(row []float64) {
	for j, x := range row {
		r.add(j, x)
	}
	r.endRow(false)
}

// copyRow adds row i of a sparse matrix.
func (r *sparseRows) copyRow(from Matrix, i int) {
	columns, values := from.Stored(i)
	r.columns, r.values = append(r.columns, columns...), append(r.values, values...)
	r.endRow(!from.Has(i))
}

// fullerThan reports whether the rows so far hold more than the given multiple of what a sparse view may.
func (r *sparseRows) fullerThan(multiple int) bool {
	return sparseRatio*len(r.values) > multiple*r.width*(len(r.start)-1-len(r.missing))
}

func (r *sparseRows) matrix() Matrix {
	return Matrix{Sparse: sparse.NewCSR(len(r.start)-1, r.width, r.start, r.columns, r.values), Missing: r.missing}
}
