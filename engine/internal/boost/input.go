package boost

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// A Kind says what an input reads.
type Kind int

const (
	// Value is a scaled feature. It is 0, the mean, where the cell or the view is missing.
	Value Kind = iota
	// Blank is 1 where a row has the view but lacks the feature's cell, and 0 elsewhere.
	Blank
	// Absent is 1 where a row lacks the view, and 0 elsewhere.
	Absent
)

// An Input is a number that trees may read from a row.
type Input struct {
	Kind Kind
	// Column is the feature's place in its view, and 0 for an Absent input.
	View, Column int
}

// ReadView writes the inputs that come from one view into x, which is as from [Read] and must start
// as zeros. z has [1, z] of the view for the rows that have it, whose columns in x are listed.
func ReadView(x blas.Matrix, inputs []Input, view int, z design.Matrix, rows []int) {
	var sparse map[int]int // the input of each column of z
	for n, in := range inputs {
		switch {
		case in.View != view:
		case in.Kind == Absent:
			for i := range x.Cols {
				x.Data[n*x.Stride+i] = 1
			}
			for _, i := range rows {
				x.Data[n*x.Stride+i] = 0
			}
		case z.IsSparse():
			if sparse == nil {
				sparse = make(map[int]int)
			}
			sparse[in.Column+1] = n
		default:
			for at, i := range rows {
				x.Data[n*x.Stride+i] = in.of(z.Dense.Data[at*z.Dense.Stride+in.Column+1])
			}
		}
	}
	for at := 0; sparse != nil && at < len(rows); at++ {
		for j, value := range z.Cells(at) {
			if n, read := sparse[j]; read {
				blas.Row(x, n)[rows[at]] = value
			}
		}
	}
}

// of returns the input for its feature's scaled value. A missing cell is scaled to exactly 0,
// which a measured value hardly ever is.
func (in Input) of(z float64) float64 {
	switch {
	case in.Kind == Value:
		return z
	case z == 0:
		return 1
	}
	return 0
}

// Read returns the inputs of some rows of the views, in ws. The result has a row for each input, so
// that a split finds its values side by side.
func Read(ws *compute.Workspace, inputs []Input, views preprocess.Views, rows []int32) blas.Matrix {
	x := ws.Features.Matrix(len(inputs), len(rows))
	clear(x.Data)
	for v, view := range views {
		if !slices.ContainsFunc(inputs, func(in Input) bool { return in.View == v }) {
			continue
		}
		for lo, block := 0, compute.BlockRows(view.Width()); lo < len(rows); lo += block {
			some, columns := rows[lo:min(lo+block, len(rows))], compute.ColumnsFrom(x, lo)
			z, places := observed(&ws.Inputs, views[v:v+1], some)
			columns.Cols = len(some)
			ReadView(columns, inputs, v, z, places)
		}
	}
	return x
}

// observed returns [1, z] of a view for those of rows that have it, and their places in rows.
func observed(space *compute.Buffer, view preprocess.Views, rows []int32) (z design.Matrix, places []int) {
	own, places := make([]int32, 0, len(rows)), make([]int, 0, len(rows))
	for at, i := range rows {
		if view[0].Has(i) {
			own, places = append(own, i), append(places, at)
		}
	}
	return view.Design(space, own, nil), places
}

// Reading returns an ensemble that reads only some of the views. The inputs of the others are
// always 0, as in a row that has them with every feature at its mean.
func (e *Ensemble) Reading(reads func(view int) bool) *Ensemble {
	some := *e
	some.Inputs = slices.Clone(e.Inputs)
	for at, in := range e.Inputs {
		if !reads(in.View) {
			some.Inputs[at].View = -1 // which no view fills
		}
	}
	return &some
}

// Outputs returns the ensemble's outputs on some rows of the views.
func (e *Ensemble) Outputs(pool *compute.Pool, views preprocess.Views, rows []int32) blas.Matrix {
	outputs := blas.New(len(rows), len(e.Constants))
	pool.Each(len(rows), BlockRows, func(ws *compute.Workspace, lo, hi int) {
		e.Evaluate(blas.Rows(outputs, lo, hi), Read(ws, e.Inputs, views, rows[lo:hi]))
	})
	return outputs
}
