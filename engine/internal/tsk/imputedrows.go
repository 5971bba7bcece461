package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// expandRows is the number of rows whose terms are fetched together, so that the waits for
// memory overlap.
const expandRows = 16

// expand writes the given rows of Q to dst. It uses ws.Inputs, ws.Strengths and ws.Narrow.
func (q *Imputed) expand(ws *compute.Workspace, dst blas.Matrix, rows []int32) {
	var t terms
	for lo := 0; lo < len(rows); lo += expandRows {
		hi := min(lo+expandRows, len(rows))
		q.listTerms(&t, rows[lo:hi])
		x, mu := q.Views.Extended(&ws.Inputs, t.rows), ws.Strengths.Matrix(len(t.rows), q.observed.mu.Cols)
		for e, place := range t.places {
			copy(blas.Row(mu, e), blas.Row(q.observed.mu, place))
		}
		blas.ScaleRows(mu, t.weights, mu)
		if len(t.rows) == hi-lo {
			blas.Kron(blas.Rows(dst, lo, hi), x, mu)
			continue
		}
		for at := range hi - lo {
			first, last := t.starts[at], t.starts[at+1]
			blas.Gemm(true, false, 1, blas.Rows(x, first, last), blas.Rows(mu, first, last), 0, compute.Shape(blas.Row(dst, lo+at), x.Cols, mu.Cols))
		}
	}
	if q.Moved() {
		q.addShifts(ws, dst, rows)
	}
}

// terms are the observed rows that some rows of Q are weighted sums of, but for their shifts.
type terms struct {
	starts  []int // of each sum, and the end of the last
	places  []int
	rows    []int32
	weights []float64
}

// listTerms sets t for some rows. An observed row has itself, and an imputed one its donors.
func (q *Imputed) listTerms(t *terms, rows []int32) {
	t.starts, t.places, t.rows, t.weights = append(t.starts[:0], 0), t.places[:0], t.rows[:0], t.weights[:0]
	for _, i := range rows {
		if place := q.Place(i); place < len(q.Observed) {
			t.places, t.weights = append(t.places, place), append(t.weights, 1)
		} else {
			donors, weights := q.Donors.From.Row(place - len(q.Observed))
			t.places, t.weights = append(t.places, donors...), append(t.weights, weights...)
		}
		t.starts = append(t.starts, len(t.places))
	}
	for _, place := range t.places {
		t.rows = append(t.rows, q.Observed[place])
	}
}

// addShifts adds to those of the given rows of Q that are imputed how far they have moved.
func (q *Imputed) addShifts(ws *compute.Workspace, dst blas.Matrix, rows []int32) {
	shift, moved := ws.Narrow.Matrix(len(rows), q.Shift.Cols), false
	clear(shift.Data)
	for at, i := range rows {
		if m := q.Place(i) - len(q.Observed); m >= 0 {
			copy(blas.Row(shift, at), blas.Row(q.Shift, m))
			moved = true
		}
	}
	if moved {
		blas.Gemm(false, false, 1, shift, q.Directions, 1, dst)
	}
}

// Factors returns the rows of a view's Q as a neighbour search takes them.
func (q *Imputed) Factors() *graphs.Factors {
	return &graphs.Factors{Features: q.Own.ObservedRows(), Strengths: q.observed.mu, Place: q.Place, Expand: q.expand}
}

// Explicit returns the given rows of Q, each times root(row) unless root is nil.
func (q *Imputed) Explicit(pool *compute.Pool, rows []int32, root func(row int32) float64) blas.Matrix {
	dst := blas.New(len(rows), q.Width())
	pool.Each(len(rows), compute.BlockRows(dst.Cols), func(ws *compute.Workspace, lo, hi int) {
		q.expandScaled(ws, blas.Rows(dst, lo, hi), rows[lo:hi], root)
	})
	return dst
}

func (q *Imputed) expandScaled(ws *compute.Workspace, dst blas.Matrix, rows []int32, root func(row int32) float64) {
	q.expand(ws, dst, rows)
	if root != nil {
		for at, i := range rows {
			compute.Scale(blas.Row(dst, at), root(i))
		}
	}
}

// ImputedInputs returns the scaled features of some missing rows as they now stand,
// in space.
// Firing strengths sum to 1, so a row of Q summed over its rules is [1, z].
func (q *Imputed) ImputedInputs(pool *compute.Pool, rows []int32, space compute.Scratch) blas.Matrix {
	z := q.Views.Collect(pool, rows, space)
	if !q.Moved() {
		return z
	}
	summed := blas.New(q.Directions.Rows, z.Cols)
	for c := range summed.Rows {
		for at, v := range blas.Row(q.Directions, c)[q.Antecedents.Rules():] {
			blas.Row(summed, c)[at/q.Antecedents.Rules()] += v
		}
	}
	pool.Each(z.Rows, compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
		shift := ws.Narrow.Matrix(hi-lo, q.Shift.Cols)
		for at, i := range rows[lo:hi] {
			copy(blas.Row(shift, at), blas.Row(q.Shift, q.Place(i)-len(q.Observed)))
		}
		blas.Gemm(false, false, 1, shift, summed, 1, blas.Rows(z, lo, hi))
	})
	return z
}
