package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/dataset"
)

// This file reads the views in the body of a request.

var errShortBody = errors.New("the request's arrays are smaller than it says")

// A sentView describes a view in a body. A dense one is its rows. A sparse one is
// the row starts, columns and values of a CSR matrix with sorted columns, in which
// a row that stores nothing but NaN lacks the view.
type sentView struct {
	Name string `json:"name"`
	// Features may be left out of all but a fit.
	Features []string `json:"features"`
	Width    int      `json:"width"`
	Sparse   bool     `json:"sparse"`
	Stored   int      `json:"stored"`
}

func (q *request) shape() dataset.Shape {
	shape := dataset.Shape{Rows: q.Rows, NonZeros: make([]int, len(q.Views))}
	for v, view := range q.Views {
		if shape.Features = append(shape.Features, view.Width); view.Sparse {
			shape.NonZeros[v] = max(1, view.Stored)
		}
	}
	return shape
}

// readViews reads the request's views, with NaN in place of the sentinels.
func (q *request) readViews(body *io.LimitedReader, sentinels []float64) (*dataset.Data, error) {
	if len(q.Views) == 0 {
		return nil, errors.New("there are no views")
	}
	var d dataset.Data
	for _, sent := range q.Views {
		if q.Rows < 1 || sent.Width < 1 {
			return nil, fmt.Errorf("view %q is empty: %d rows, %d features", sent.Name, q.Rows, sent.Width)
		}
		view, read := dataset.View{Name: sent.Name, Features: sent.Features}, sent.readDense
		if sent.Sparse {
			read = sent.readSparse
		}
		if err := read(&view, body, q.Rows, sentinels); err != nil {
			return nil, fmt.Errorf("view %q: %w", sent.Name, err)
		}
		d.Views = append(d.Views, view)
	}
	return &d, nil
}

func (s sentView) readDense(view *dataset.View, body *io.LimitedReader, rows int, sentinels []float64) error {
	if int64(rows) > body.N/8/int64(s.Width) {
		return errShortBody
	}
	values := blas.New(rows, s.Width).Data
	_, err := io.ReadFull(body, bytesOf(values))
	blank(values, sentinels)
	view.X = mat.NewDense(rows, s.Width, values)
	return err
}

func (s sentView) readSparse(view *dataset.View, body *io.LimitedReader, rows int, sentinels []float64) error {
	starts, err1 := readArray[int](body, rows+1)
	columns, err2 := readArray[int](body, s.Stored)
	values, err3 := readArray[float64](body, s.Stored)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return err
	}
	outside := func(j int) bool { return j < 0 || j >= s.Width }
	if starts[0] != 0 || starts[rows] != s.Stored || !slices.IsSorted(starts) || slices.ContainsFunc(columns, outside) {
		return errors.New("the sparse matrix has indices outside its shape")
	}
	kept, lo := 0, 0
	for i := range rows {
		hi := starts[i+1]
		row := values[lo:hi]
		lacks := len(row) > 0 && !slices.ContainsFunc(row, func(x float64) bool { return !math.IsNaN(x) })
		if lacks {
			view.Missing = append(view.Missing, i)
		}
		for k := lo; k < hi && !lacks; k++ {
			if values[k] != 0 {
				columns[kept], values[kept] = columns[k], values[k]
				kept++
			}
		}
		starts[i+1], lo = kept, hi
	}
	blank(values[:kept], sentinels)
	view.Sparse = sparse.NewCSR(rows, s.Width, starts, columns[:kept], values[:kept])
	return nil
}

func blank(values, sentinels []float64) {
	for _, sentinel := range sentinels {
		for k, x := range values {
			if x == sentinel || x == float64(float32(sentinel)) && x != 0 {
				values[k] = math.NaN()
			}
		}
	}
}

// zeroRowWarnings point out views that look as if zeros stood for their missing rows.
func zeroRowWarnings(d *dataset.Data) (warnings []string) {
	for _, view := range d.Views {
		if len(d.Views) == 1 || len(view.Features) == 1 {
			continue
		}
		if zeros := doubtfulZeroRows(view, d.Rows()); zeros > 0 {
			warnings = append(warnings, fmt.Sprintf("view %q has only zeros for %d samples, which were read as data; if they lack the view, make them NaN", view.Name, zeros))
		}
	}
	return warnings
}

// doubtfulZeroRows counts a view's rows of zeros. Where any row is marked as missing,
// rows of zeros are data, and it returns 0.
func doubtfulZeroRows(view dataset.View, rows int) (zeros int) {
	for i := range rows {
		switch {
		case !view.Has(i):
			return 0
		case view.X == nil && view.Sparse.RowNNZ(i) == 0,
			view.X != nil && !slices.ContainsFunc(view.X.RawRowView(i), func(x float64) bool { return x != 0 }):
			zeros++
		}
	}
	return zeros
}
