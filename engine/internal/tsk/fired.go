package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// Fired stands for the rows [1, z] ⊗ μ of Q, none of them imputed.
type Fired struct {
	x  design.Matrix // [1, z]
	mu blas.Matrix
	// Reach is how remote from the rules the most remote row is.
	Reach float64

	byColumn design.Matrix // xᵀ if x is sparse, made on first use
}

// Fire evaluates the antecedents on the rows x = [1, z], which it may keep. If basis has
// rows, the consequents read x·basis in place of x.
func Fire(pool *compute.Pool, antecedents *fuzzy.Antecedents, x design.Matrix, basis blas.Matrix) *Fired {
	q, remote := &Fired{x: project(new(compute.Buffer), x, basis), mu: blas.New(x.Rows, antecedents.Rules())}, make([]float64, x.Rows)
	pool.Each(x.Rows, compute.BlockRows(x.Cols), func(ws *compute.Workspace, lo, hi int) {
		antecedents.FireInputs(ws, blas.Rows(q.mu, lo, hi), remote[lo:hi], x.Slice(lo, hi))
	})
	for _, r := range remote {
		q.Reach = max(q.Reach, r)
	}
	return q
}

// Slice views the rows [lo, hi).
func (q *Fired) Slice(lo, hi int) *Fired {
	return &Fired{x: q.x.Slice(lo, hi), mu: blas.Rows(q.mu, lo, hi)}
}

// Select returns a copy of some of the rows.
func (q *Fired) Select(pool *compute.Pool, rows []int32) *Fired {
	some := &Fired{x: q.x.Select(rows), mu: blas.New(len(rows), q.mu.Cols)}
	pool.Gather(some.mu, q.mu, rows)
	return some
}

// Width returns K(d+1).
func (q *Fired) Width() int { return q.x.Cols * q.mu.Cols }

// Mul sets the contiguous matrix f to Q·p.
func (q *Fired) Mul(pool *compute.Pool, f, p blas.Matrix) {
	pool.Each(f.Rows, compute.BlockRows(q.mu.Cols*p.Cols), func(ws *compute.Workspace, lo, hi int) {
		fuzzy.EvaluateInputs(ws, blas.Rows(f, lo, hi), q.x.Slice(lo, hi), blas.Rows(q.mu, lo, hi), p)
	})
}

// transposedTimes returns Qᵀ·g.
func (q *Fired) transposedTimes(pool *compute.Pool, g blas.Matrix) blas.Matrix {
	product := blas.New(q.Width(), g.Cols)
	q.MulT(pool, product, g)
	return product
}

// MulT sets the contiguous matrix dst to Qᵀ·g.
func (q *Fired) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	byRule := q.mu.Cols * g.Cols
	if q.x.IsSparse() {
		if !q.byColumn.IsSparse() {
			q.byColumn = q.x.Transposed()
		}
		wide, out := g, compute.Shape(dst.Data, q.x.Cols, byRule)
		if q.mu.Cols > 1 {
			wide = blas.New(g.Rows, byRule)
			blas.Kron(wide, q.mu, g)
		}
		pool.Each(out.Rows, 64, func(_ *compute.Workspace, lo, hi int) { q.byColumn.Slice(lo, hi).Mul(blas.Rows(out, lo, hi), wide) })
		return
	}
	block := compute.BlockRows(byRule)
	pool.Sum(dst.Data, g.Rows, compute.SumGrain(g.Rows, len(dst.Data)), func(ws *compute.Workspace, first, last int, acc []float64) {
		for lo := first; lo < last && pool.Ctx.Err() == nil; lo += block {
			hi := min(lo+block, last)
			wide := ws.Wide.Matrix(hi-lo, byRule)
			blas.Kron(wide, blas.Rows(q.mu, lo, hi), blas.Rows(g, lo, hi))
			blas.Gemm(true, false, 1, blas.Rows(q.x.Dense, lo, hi), wide, 1, compute.Shape(acc, q.x.Cols, byRule))
		}
	})
}

// expand writes the rows from lo on to dst.
func (q *Fired) expand(dst blas.Matrix, lo int) {
	blas.Kron(dst, q.x.Slice(lo, lo+dst.Rows).ToDense(), blas.Rows(q.mu, lo, lo+dst.Rows))
}

// Kernel returns the lower triangle of Q·Qᵀ. It uses qᵢ·qⱼ = (μᵢ·μⱼ)(1 + zᵢ·zⱼ),
// which costs K + d and not K·d.
func (q *Fired) Kernel(pool *compute.Pool) blas.Matrix {
	const tile = 512
	kernel := q.x.Outer(pool)
	if q.mu.Cols == 1 {
		return kernel
	}
	n := kernel.Rows
	pool.Each(n, 96, func(ws *compute.Workspace, lo, hi int) {
		lo, hi = n-hi, n-lo // the longest rows first, to share out evenly
		for first := 0; first < hi; first += tile {
			shared := ws.Wide.Matrix(hi-lo, min(tile, hi-first))
			blas.Gemm(false, true, 1, blas.Rows(q.mu, lo, hi), blas.Rows(q.mu, first, first+shared.Cols), 0, shared)
			for i := lo; i < hi; i++ {
				row := blas.Row(kernel, i)[first:][:shared.Cols]
				for j, v := range blas.Row(shared, i-lo)[:len(row)] {
					row[j] *= v
				}
			}
		}
	})
	return kernel
}

// gram returns the lower triangle of Qᵀ·diag(root)²·Q.
func (q *Fired) gram(pool *compute.Pool, root []float64) blas.Matrix {
	const depth, band = 512, 192
	p := q.Width()
	gram, rows := blas.New(p, p), blas.New(min(depth, len(root)), p)
	for first := 0; first < len(root) && pool.Ctx.Err() == nil; first += depth {
		x := blas.Rows(rows, 0, min(depth, len(root)-first))
		pool.Each(x.Rows, 64, func(_ *compute.Workspace, lo, hi int) {
			part := blas.Rows(x, lo, hi)
			q.expand(part, first+lo)
			blas.ScaleRows(part, root[first+lo:first+hi], part)
		})
		pool.Each(p, band, func(_ *compute.Workspace, lo, hi int) {
			lo, hi = p-hi, p-lo // the longest rows first, to share out evenly
			left, right, out := compute.ColumnsFrom(x, lo), x, blas.Rows(gram, lo, hi)
			left.Cols, right.Cols, out.Cols = hi-lo, hi, hi
			blas.Gemm(true, false, 1, left, right, 1, out)
		})
	}
	return gram
}
