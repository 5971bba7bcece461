// Package viewrows reads the rows of a view as the engine takes it, whether it
// is dense or an [engine.Sparse], in time that follows the values it stores.
package viewrows

import (
	"math"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

// Present reports for each row whether it has the view: whether any of its cells is a number.
func Present(x mat.Matrix) []bool {
	rows, features := x.Dims()
	present := make([]bool, rows)
	s, isSparse := x.(engine.Sparse)
	if !isSparse {
		for i := range present {
			for j := 0; j < features && !present[i]; j++ {
				present[i] = !math.IsNaN(x.At(i, j))
			}
		}
		return present
	}
	missing := make([]int, rows) // cells
	for _, i := range s.Missing {
		missing[i] = features
	}
	s.DoNonZero(func(i, _ int, value float64) {
		if math.IsNaN(value) {
			missing[i]++
		}
	})
	for i, cells := range missing {
		present[i] = cells < features
	}
	return present
}

// Entry is a cell of a sparse view that is not 0.
type Entry struct {
	Feature int
	Value   float64
}

// Entries returns the cells of each row of s. A row that lacks the view has none.
func Entries(s engine.Sparse) [][]Entry {
	rows, _ := s.Dims()
	entries := make([][]Entry, rows)
	s.DoNonZero(func(i, j int, value float64) { entries[i] = append(entries[i], Entry{j, value}) })
	return entries
}

// Each calls visit with every row in order, all NaN if it lacks the view. It reuses the row.
func Each(x mat.Matrix, visit func(i int, row []float64)) {
	rows, features := x.Dims()
	row := make([]float64, features)
	s, isSparse := x.(engine.Sparse)
	if !isSparse {
		for i := range rows {
			visit(i, mat.Row(row, i, x))
		}
		return
	}
	present := Present(s)
	for i, entries := range Entries(s) {
		clear(row)
		for j := 0; j < features && !present[i]; j++ {
			row[j] = math.NaN()
		}
		for _, e := range entries {
			row[e.Feature] += e.Value
		}
		visit(i, row)
	}
}

// Dense returns x itself, or a dense copy if it is sparse.
func Dense(x mat.Matrix) mat.Matrix {
	if _, isSparse := x.(engine.Sparse); !isSparse {
		return x
	}
	rows, features := x.Dims()
	dense := mat.NewDense(rows, features, nil)
	Each(x, dense.SetRow)
	return dense
}

// Take returns a copy of the listed rows, which is sparse if x is.
func Take(x mat.Matrix, list []int) mat.Matrix {
	_, features := x.Dims()
	s, isSparse := x.(engine.Sparse)
	if !isSparse {
		part := mat.NewDense(len(list), features, nil)
		for at, i := range list {
			mat.Row(part.RawRowView(at), i, x)
		}
		return part
	}
	present, entries := Present(s), Entries(s)
	var columns, missing []int
	var values []float64
	starts := []int{0}
	for at, i := range list {
		for _, e := range entries[i] {
			columns, values = append(columns, e.Feature), append(values, e.Value)
		}
		if starts = append(starts, len(values)); !present[i] {
			missing = append(missing, at)
		}
	}
	return engine.Sparse{Matrix: sparse.NewCSR(len(list), features, starts, columns, values), Missing: missing}
}
