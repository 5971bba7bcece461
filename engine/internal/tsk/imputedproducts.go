package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Mul sets the N×C matrix f to Q·p. It needs N×C of scratch.
func (q *Imputed) Mul(pool *compute.Pool, f, p blas.Matrix, scratch compute.Scratch) {
	seen := scratch.TakeMatrix(len(q.Observed), p.Cols)
	q.observed.Mul(pool, seen, p)
	pool.Each(seen.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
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
func (q *Imputed) MulT(pool *compute.Pool, dst, g blas.Matrix, scratch compute.Scratch) {
	missing := scratch.TakeMatrix(len(q.Missing), g.Cols)
	pool.Gather(missing, g, q.Missing)
	seen := scratch.TakeMatrix(len(q.Observed), g.Cols)
	pool.Gather(seen, g, q.Observed)
	if len(q.Missing) > 0 {
		pool.Each(seen.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			q.Donors.To.AddTo(blas.Rows(seen, lo, hi), lo, hi, missing)
		})
	}
	q.observed.MulT(pool, dst, seen)
	if q.Moved() {
		through := blas.New(q.Shift.Cols, g.Cols)
		_ = blas.Mul(pool.Ctx, pool.Threads, true, false, through, q.Shift, missing) // fails only if cancelled
		blas.Gemm(true, false, 1, q.Directions, through, 1, dst)
	}
}
