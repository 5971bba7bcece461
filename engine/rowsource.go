package engine

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/compact"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// A rowSource gives the rows that a model learned from: scaled ones for a full model, and raw
// ones for a compact model.
type rowSource interface {
	rows() int
	// inputRow returns a row's number in the input of the fit.
	inputRow(row int32) int
	has(view int, row int32) bool
	// take returns a view of some rows that have it.
	take(view int, rows []int32) preprocess.Raw
}

// viewCounter returns a function that tells how many of the views a row has.
func viewCounter(data rowSource, views int) func(row int32) int {
	return func(row int32) (present int) {
		for v := range views {
			if data.has(v, row) {
				present++
			}
		}
		return present
	}
}

type rawRows struct {
	in    *compact.Input
	space compute.Buffer
}

func (r *rawRows) rows() int              { return len(r.in.Known) }
func (r *rawRows) inputRow(row int32) int { return int(row) }

func (r *rawRows) has(view int, row int32) bool {
	return r.in.Views[view].Has(&r.in.X[view], int(row), &r.space)
}

func (r *rawRows) take(view int, rows []int32) preprocess.Raw {
	return preprocess.Raw{Matrix: r.in.X[view].Select(rows)}
}

type scaledRows struct{ data *preprocess.Data }

func (s scaledRows) rows() int                    { return len(s.data.All) }
func (s scaledRows) inputRow(row int32) int       { return int(s.data.Source[row]) }
func (s scaledRows) has(view int, row int32) bool { return s.data.Views[view].Has(row) }

func (s scaledRows) take(view int, rows []int32) preprocess.Raw {
	return preprocess.Raw{Matrix: withoutOnes(s.data.Views[view:view+1].Design(new(compute.Buffer), rows, nil))}
}

// withoutOnes returns z, given the rows [1, z].
func withoutOnes(x design.Matrix) design.Matrix {
	if !x.IsSparse() {
		return design.FromDense(compute.ColumnsFrom(x.Dense, 1))
	}
	z := design.Matrix{Rows: x.Rows, Cols: x.Cols - 1, Start: []int{0}}
	for i := range x.Rows {
		columns, values := x.Row(i)
		preprocess.AppendEntries(&z, -1, columns[1:], values[1:])
		z.Start = append(z.Start, len(z.Value))
	}
	return z
}
