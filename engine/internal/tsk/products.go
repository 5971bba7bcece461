package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// Mul sets the N×C matrix f to Q·p. It needs N×C of scratch.
func (q *Features) Mul(pool *compute.Pool, f, p blas.Matrix, scratch compute.Scratch) {
	seen := scratch.TakeMatrix(len(q.Observed), p.Cols)
	pool.Each(len(q.Observed), compute.BlockRows(max(q.inputs, q.mu.Cols*p.Cols)), func(ws *compute.Workspace, lo, hi int) {
		fuzzy.Evaluate(ws, blas.Rows(seen, lo, hi), q.Views.Extended(&ws.Inputs, q.Observed[lo:hi]), blas.Rows(q.mu, lo, hi), p)
		compute.Scatter(f, q.Observed[lo:hi], blas.Rows(seen, lo, hi))
	})
	var through blas.Matrix
	if q.Moved() {
		through = blas.New(q.Directions.Rows, p.Cols)
		blas.Gemm(false, false, 1, q.Directions, p, 0, through)
	}
	pool.Each(len(q.Missing), compute.BlockRows(p.Cols), func(ws *compute.Workspace, lo, hi int) {
		out := ws.Narrow.Matrix(hi-lo, p.Cols)
		if clear(out.Data); q.Moved() {
			blas.Gemm(false, false, 1, blas.Rows(q.Shift, lo, hi), through, 0, out)
		}
		q.Donors.From.AddTo(out, lo, hi, seen)
		compute.Scatter(f, q.Missing[lo:hi], out)
	})
}

// MulT sets the K(d+1) × C matrix dst to Qᵀ·g. It needs N×C of scratch.
func (q *Features) MulT(pool *compute.Pool, dst, g blas.Matrix, scratch compute.Scratch) {
	missing := scratch.TakeMatrix(len(q.Missing), g.Cols)
	pool.Gather(missing, g, q.Missing)
	byRule := q.mu.Cols * g.Cols
	block := compute.BlockRows(max(q.inputs, byRule))
	pool.Sum(dst.Data, len(q.Observed), compute.SumGrain(len(q.Observed), len(dst.Data)), func(ws *compute.Workspace, first, last int, acc []float64) {
		for lo := first; lo < last && pool.Ctx.Err() == nil; lo += block {
			hi := min(lo+block, last)
			seen, wide := ws.Narrow.Matrix(hi-lo, g.Cols), ws.Wide.Matrix(hi-lo, byRule)
			for at, i := range q.Observed[lo:hi] {
				copy(blas.Row(seen, at), blas.Row(g, int(i)))
			}
			if len(q.Missing) > 0 {
				q.Donors.To.AddTo(seen, lo, hi, missing)
			}
			blas.Kron(wide, blas.Rows(q.mu, lo, hi), seen)
			blas.Gemm(true, false, 1, q.Views.Extended(&ws.Inputs, q.Observed[lo:hi]), wide, 1, compute.Shape(acc, q.inputs, byRule))
		}
	})
	if q.Moved() {
		through := blas.New(q.Shift.Cols, g.Cols)
		_ = blas.Mul(pool.Ctx, pool.Threads, true, false, through, q.Shift, missing) // fails only if cancelled
		blas.Gemm(true, false, 1, q.Directions, through, 1, dst)
	}
}
