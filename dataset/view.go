package dataset

import (
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/dataset/internal/values"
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

// newView returns a view of the layout, without values.
func newView(from layout.View) View {
	v := View{Name: from.Name, Features: from.Features}
	for _, c := range from.Categories {
		v.Categories = append(v.Categories, Category(c))
	}
	return v
}

func (v View) values() values.Matrix {
	return values.Matrix{X: v.X, Sparse: v.Sparse, Missing: v.Missing}
}

// with returns v with other values.
func (v View) with(m values.Matrix) View {
	v.X, v.Sparse, v.Missing = m.X, m.Sparse, m.Missing
	return v
}

// Columns returns the names of the columns of the view's table, in which a category is one.
func (v View) Columns() (names []string) {
	plain := layout.View{Features: v.Features}
	for _, c := range v.Categories {
		plain.Categories = append(plain.Categories, layout.Category(c))
	}
	return plain.Columns()
}

// Matrix returns the view as the engine takes it: X, or an [engine.Sparse].
func (v View) Matrix() mat.Matrix {
	if v.X != nil {
		return v.X
	}
	return engine.Sparse{Matrix: v.Sparse, Missing: v.Missing}
}

func (v View) rows() int { return v.values().Rows() }

// Has reports whether a row has the view: whether any of its cells is a number.
func (v View) Has(row int) bool { return v.values().Has(row) }

// At returns a cell, which is NaN if it is missing.
func (v View) At(row, feature int) float64 { return v.values().At(row, feature) }

// Row returns row i: that of X, or else scratch, filled with it. scratch may be nil.
func (v View) Row(i int, scratch []float64) []float64 {
	if v.X != nil {
		return v.X.RawRowView(i)
	}
	row := append(scratch[:0], make([]float64, len(v.Features))...)
	if !v.Has(i) {
		values.SetNaN(row)
	}
	columns, stored := v.values().Stored(i)
	for k, j := range columns {
		row[j] = stored[k]
	}
	return row
}

// StrayCells counts the missing cells in rows that have the view. A category is one cell.
func (v View) StrayCells() (n int) {
	if v.X == nil {
		return values.CountNaN(v.Sparse.RawMatrix().Data)
	}
	for i := range v.rows() {
		row := v.X.RawRowView(i)
		missing := values.CountNaN(row)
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

// Select returns a copy of the view that has only the given features, in that
// order. A category stays one if its features stay together. A feature of -1 has
// no name, and is missing in every row.
func (v View) Select(features []int) View {
	part := View{Name: v.Name}
	place := slices.Repeat([]int{table.NoColumn}, len(v.Features))
	for k, j := range features {
		if part.Features = append(part.Features, ""); j >= 0 {
			part.Features[k], place[j] = v.Features[j], k
		}
	}
	for _, c := range v.Categories {
		if first := place[c.First]; first != table.NoColumn && place[c.First+len(c.Values)-1] == first+len(c.Values)-1 {
			part.Categories = append(part.Categories, Category{c.Column, first, c.Values})
		}
	}
	slices.SortFunc(part.Categories, func(a, b Category) int { return a.First - b.First })
	return part.with(v.values().Select(features))
}
