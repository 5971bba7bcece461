package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// slabRows is the number of rows that a [Refired] holds at once for its Gram matrix.
const slabRows = 1 << 16

// Refired stands for the [Q] of some rows of a dense member, and keeps neither their inputs nor
// their strengths. Each product evaluates the antecedents again.
type Refired struct {
	member *Member
	rows   []int32
}

// Refire is [Member.Fire] for rows whose Q would take too much memory.
func (m *Member) Refire(pool *compute.Pool, rows []int32) (q *Refired, reach float64) {
	remote := make([]float64, len(rows))
	pool.Each(len(rows), compute.BlockRows(m.Views.Width()+1), func(ws *compute.Workspace, lo, hi int) {
		m.Antecedents.FireInputs(ws, ws.Strengths.Matrix(hi-lo, m.Antecedents.Rules()), remote[lo:hi], m.inputs(&ws.Inputs, rows[lo:hi]))
	})
	return &Refired{m, rows}, slices.Max(append(remote, 0))
}

// Width returns K(d+1).
func (q *Refired) Width() int { return q.member.Width() }

// blockRows returns the rows to take at once in a product with so many outputs.
func (q *Refired) blockRows(outputs int) int {
	return 2 * compute.BlockRows(min(q.Width(), q.member.Antecedents.Rules()*outputs))
}

// Mul sets the contiguous matrix f to Q·p.
func (q *Refired) Mul(pool *compute.Pool, f, p blas.Matrix) {
	pool.Each(len(q.rows), q.blockRows(p.Cols), func(ws *compute.Workspace, lo, hi int) {
		copy(compute.Span(f, lo, hi), q.member.Outputs(ws, q.rows[lo:hi], p).Data)
	})
}

// MulT sets the contiguous matrix dst to Qᵀ·g.
func (q *Refired) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	block := q.blockRows(g.Cols)
	pool.Sum(dst.Data, g.Rows, compute.SumGrain(g.Rows, len(dst.Data)), func(ws *compute.Workspace, first, last int, acc []float64) {
		for lo := first; lo < last && pool.Ctx.Err() == nil; lo += block {
			hi := min(lo+block, last)
			x, mu := q.member.fireBlock(ws, &ws.Features, q.rows[lo:hi])
			addTransposed(ws, acc, x, mu, blas.Rows(g, lo, hi))
		}
	})
}

// Expand writes the rows from lo on to dst. It uses ws.Inputs, ws.Strengths, ws.Narrow and ws.Work.
func (q *Refired) Expand(ws *compute.Workspace, dst blas.Matrix, lo int) {
	x, mu := q.member.fireBlock(ws, &ws.Narrow, q.rows[lo:lo+dst.Rows])
	blas.Kron(dst, x.Dense, mu)
}

// Kernel returns the lower triangle of Q·Qᵀ.
func (q *Refired) Kernel(pool *compute.Pool) blas.Matrix {
	whole, _ := q.member.Fire(pool, q.rows)
	return whole.Kernel(pool)
}

// Gram returns the lower triangle of QᵀW²Q.
func (q *Refired) Gram(pool *compute.Pool, weight []float64) blas.Matrix {
	gram := blas.New(q.Width(), q.Width())
	for lo := 0; lo < len(q.rows) && pool.Ctx.Err() == nil; lo += slabRows {
		hi := min(lo+slabRows, len(q.rows))
		slab, _ := q.member.Fire(pool, q.rows[lo:hi])
		blas.Axpy(1, slab.SkipSilent(pool).Gram(pool, weight[lo:hi]).Data, gram.Data)
	}
	return gram
}
