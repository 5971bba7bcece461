package dataset

import "slices"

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
	// Subjects and Batches hold each row's value in the columns that Options.Subject
	// and Options.Batch name, or "" if it is unknown. They are nil if none is named.
	Subjects, Batches []string
	// SubjectHint is a value for Options.Subject, if that is empty and a column or
	// variable looks like one. Stream does not set it.
	SubjectHint string
	// Reading is set by Load, and records how the files were read, for Options.Like.
	Reading string
}

// Rows returns N.
func (d *Data) Rows() int { return d.Views[0].rows() }

// Shape is the size of a data set, as Options.Admit receives it.
type Shape struct {
	Rows     int
	Features []int // per view
	// NonZeros has, per view, the cells that a sparse view stores, at least 1,
	// or 0 for a dense view. It is nil if all are dense.
	NonZeros []int
}

// Shape returns the size of d.
func (d *Data) Shape() Shape { return shapeOf(d.Rows(), d.Views) }

func shapeOf(rows int, views []View) Shape {
	shape := Shape{Rows: rows}
	for v, view := range views {
		shape.Features = append(shape.Features, len(view.Features))
		if view.Sparse == nil {
			continue
		}
		if shape.NonZeros == nil {
			shape.NonZeros = make([]int, len(views))
		}
		shape.NonZeros[v] = max(1, view.Sparse.NNZ())
	}
	return shape
}

// Presence counts which rows have which views.
type Presence struct {
	Present  []int     // per view, the rows that have it
	Complete int       // the rows that have every view
	Patterns []Pattern // commonest first
}

// Pattern counts the rows that lack exactly the same views.
type Pattern struct {
	Missing []int // indices into Data.Views
	Rows    int
}

// Presence counts the rows of d by the views that they have.
func (d *Data) Presence() Presence {
	p := Presence{Present: make([]int, len(d.Views))}
	patternOf, lacks := map[string]int{}, make([]byte, len(d.Views))
	var missing []int
	for i := range d.Rows() {
		missing = missing[:0]
		for v := range d.Views {
			if lacks[v] = 0; d.Views[v].Has(i) {
				p.Present[v]++
			} else {
				lacks[v], missing = 1, append(missing, v)
			}
		}
		if len(missing) == 0 {
			p.Complete++
		}
		k, seen := patternOf[string(lacks)]
		if !seen {
			k = len(p.Patterns)
			patternOf[string(lacks)], p.Patterns = k, append(p.Patterns, Pattern{Missing: slices.Clone(missing)})
		}
		p.Patterns[k].Rows++
	}
	slices.SortStableFunc(p.Patterns, func(a, b Pattern) int { return b.Rows - a.Rows })
	return p
}
