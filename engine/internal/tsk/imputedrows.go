package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// expand writes the given rows of Q to dst.
func (q *Imputed) expand(ws *compute.Workspace, dst blas.Matrix, rows []int32) {
	for at, i := range rows {
		out, place := blas.Rows(dst, at, at+1), q.Place(i)
		if place < len(q.Observed) {
			q.observed.Expand(ws, out, place)
			continue
		}
		m, from, donor := place-len(q.Observed), &q.Donors.From, ws.Work.Matrix(1, dst.Cols)
		clear(blas.Row(out, 0))
		for e := from.Start[m]; e < from.Start[m+1]; e++ {
			q.observed.Expand(ws, donor, from.Column[e])
			blas.Axpy(from.Value[e], donor.Data, blas.Row(out, 0))
		}
		if q.Moved() {
			for c, amount := range blas.Row(q.Shift, m) {
				blas.Axpy(amount, blas.Row(q.Directions, c), blas.Row(out, 0))
			}
		}
	}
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
