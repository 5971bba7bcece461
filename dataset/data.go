package dataset

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// View is one group of features.
type View struct {
	Name     string
	Features []string // x1 … xd if the columns had no names
	// X is N×d. A row that lacks the view is all NaN, and a stray missing
	// cell is NaN. No cell is infinite.
	X *mat.Dense
}

// Has reports whether a row has the view: whether any of its cells is a number.
func (v View) Has(row int) bool {
	for _, x := range v.X.RawRowView(row) {
		if !math.IsNaN(x) {
			return true
		}
	}
	return false
}

// Data is a data set: at least one view, each with the same N ≥ 1 rows.
type Data struct {
	Views []View
	// Labels holds an index into Classes for each row, or -1 if the label is
	// unknown. It is nil if no labels were found.
	Labels []int
	// Classes is sorted, numerically if every class is a number.
	Classes []string
	// LabelHint is set if no labels were found. It says where they were
	// looked for and how to name them.
	LabelHint string
	IDName    string
	IDs       []string // nil if the rows have no ids
	Files     []string // every file that was read
	Warnings  []string // doubts about the input, and decisions taken
}

// Rows returns N.
func (d *Data) Rows() int {
	rows, _ := d.Views[0].X.Dims()
	return rows
}

// Shape is the size of a data set, as Options.Admit receives it.
type Shape struct {
	Rows     int
	Features []int // per view
}
