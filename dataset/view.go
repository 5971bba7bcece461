package dataset

import (
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

// View is one group of features.
type View struct {
	Name     string
	Features []string // x1 … xd if the columns had no names
	// X is N×d. A row that lacks the view is all NaN, and a stray missing
	// cell is NaN. No cell is infinite.
	X *mat.Dense
	// Sparse takes the place of X, which is then nil, if Options.Sparse is set
	// and the view is wide and mostly zeros. Its rows are in order of column,
	// and a stray missing cell is a stored NaN.
	Sparse *sparse.CSR
	// Missing lists, in order, the rows that lack a sparse view. They store nothing.
	Missing []int
	// Categories lists, in order, the runs of features that stand for columns of text.
	Categories []Category
}

// Category is a column of text with few values. Each value is a feature, named
// column=value, that is 1 or 0. All are NaN where the cell is missing.
type Category struct {
	Column string   `json:"column"`
	First  int      `json:"first"` // the feature of Values[0]
	Values []string `json:"values"`
}

// Value returns the value whose feature is largest in a row of the view, or ""
// if the cell is missing.
func (c Category) Value(row []float64) string {
	own := row[c.First:][:len(c.Values)]
	if k := slices.Index(own, slices.Max(own)); k >= 0 {
		return c.Values[k]
	}
	return ""
}

// Columns returns the names of the columns of the view's table, in which a category is one.
func (v View) Columns() (names []string) {
	next := 0
	for _, c := range v.Categories {
		names = append(append(names, v.Features[next:c.First]...), c.Column)
		next = c.First + len(c.Values)
	}
	return append(names, v.Features[next:]...)
}

// Matrix returns the view as the engine takes it: X, or an [engine.Sparse].
func (v View) Matrix() mat.Matrix {
	if v.X != nil {
		return v.X
	}
	return engine.Sparse{Matrix: v.Sparse, Missing: v.Missing}
}

func (v View) rows() (n int) {
	if v.X != nil {
		n, _ = v.X.Dims()
	} else {
		n, _ = v.Sparse.Dims()
	}
	return n
}

// Has reports whether a row has the view: whether any of its cells is a number.
func (v View) Has(row int) bool {
	if v.X == nil {
		_, lacks := slices.BinarySearch(v.Missing, row)
		return !lacks
	}
	return slices.ContainsFunc(v.X.RawRowView(row), isNumber)
}

func isNumber(x float64) bool { return !math.IsNaN(x) }

// At returns a cell, which is NaN if it is missing.
func (v View) At(row, feature int) float64 {
	switch {
	case v.X != nil:
		return v.X.At(row, feature)
	case !v.Has(row):
		return math.NaN()
	}
	return v.Sparse.At(row, feature)
}

// Row returns row i: that of X, or else scratch, filled with it. scratch may be nil.
func (v View) Row(i int, scratch []float64) []float64 {
	if v.X != nil {
		return v.X.RawRowView(i)
	}
	row := append(scratch[:0], make([]float64, len(v.Features))...)
	if !v.Has(i) {
		setNaN(row)
	}
	columns, values := v.stored(i)
	for k, j := range columns {
		row[j] = values[k]
	}
	return row
}

// stored returns the entries in row i of a sparse view.
func (v View) stored(i int) (columns []int, values []float64) {
	raw := v.Sparse.RawMatrix()
	lo, hi := raw.Indptr[i], raw.Indptr[i+1]
	return raw.Ind[lo:hi], raw.Data[lo:hi]
}

// isZero reports whether row i has the view, and only zeros in it.
func (v View) isZero(i int) bool {
	if v.X != nil {
		return !slices.ContainsFunc(v.X.RawRowView(i), func(x float64) bool { return x != 0 })
	}
	columns, _ := v.stored(i)
	return len(columns) == 0 && v.Has(i)
}

// StrayCells counts the missing cells in rows that have the view. A category is one cell.
func (v View) StrayCells() (n int) {
	if v.X == nil {
		return countNaN(v.Sparse.RawMatrix().Data)
	}
	for i := range v.rows() {
		row := v.X.RawRowView(i)
		missing := countNaN(row)
		if missing == 0 || missing == len(row) {
			continue
		}
		n += missing
		for _, c := range v.Categories {
			if math.IsNaN(row[c.First]) {
				n -= len(c.Values) - 1
			}
		}
	}
	return n
}

func countNaN(values []float64) (n int) {
	for _, x := range values {
		if math.IsNaN(x) {
			n++
		}
	}
	return n
}

// Select returns a copy of the view that has only the given features, in that
// order. A category stays one if its features stay together.
func (v View) Select(features []int) View {
	part := View{Name: v.Name}
	place := slices.Repeat([]int{noColumn}, len(v.Features))
	for k, j := range features {
		part.Features, place[j] = append(part.Features, v.Features[j]), k
	}
	for _, c := range v.Categories {
		if first := place[c.First]; first != noColumn && place[c.First+len(c.Values)-1] == first+len(c.Values)-1 {
			part.Categories = append(part.Categories, Category{c.Column, first, c.Values})
		}
	}
	slices.SortFunc(part.Categories, func(a, b Category) int { return a.First - b.First })
	if v.X == nil {
		return v.selectSparse(part, place)
	}
	part.X = mat.NewDense(v.rows(), len(features), nil)
	for i := range v.rows() {
		from, to := v.X.RawRowView(i), part.X.RawRowView(i)
		for k, j := range features {
			to[k] = from[j]
		}
	}
	return part
}

// slice returns rows lo to hi-1, which share their values with v.
func (v View) slice(lo, hi int) View {
	if v.X != nil {
		v.X = v.X.Slice(lo, hi, 0, len(v.Features)).(*mat.Dense)
		return v
	}
	raw := v.Sparse.RawMatrix()
	first, end := raw.Indptr[lo], raw.Indptr[hi]
	from, _ := slices.BinarySearch(v.Missing, lo)
	to, _ := slices.BinarySearch(v.Missing, hi)
	v.Sparse = sparse.NewCSR(hi-lo, len(v.Features), less(raw.Indptr[lo:hi+1], first), raw.Ind[first:end], raw.Data[first:end])
	v.Missing = less(v.Missing[from:to], lo)
	return v
}

// less returns numbers with by taken from each.
func less(numbers []int, by int) []int {
	numbers = slices.Clone(numbers)
	for i := range numbers {
		numbers[i] -= by
	}
	return numbers
}
