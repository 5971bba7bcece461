package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// Q stands for the n × K(d+1) matrix of fuzzy features, which is never formed. Its rows
// are [1, z] ⊗ μ, for scaled features z and firing strengths μ.
//
// With this order of columns, the K(d+1) × C consequents P are also a (d+1) × KC
// matrix, and the outputs of all rules are one product with it.
type Q struct {
	inputs inputs
	cols   int // d + 1
	mu     blas.Matrix

	byColumn design.Matrix // the transpose of sparse inputs, made on first use
}

// inputs returns the rows [lo, hi) of [1, z]. They may be kept whole, or loaded into
// space on each call.
type inputs func(space *compute.Buffer, lo, hi int) design.Matrix

// kept returns the inputs that x holds.
func kept(x design.Matrix) inputs {
	return func(_ *compute.Buffer, lo, hi int) design.Matrix { return x.Slice(lo, hi) }
}

// fire evaluates the antecedents on so many rows. It also returns how remote from the
// rules each row is.
func fire(pool *compute.Pool, antecedents *fuzzy.Antecedents, x inputs, rows int) (q *Q, remote []float64) {
	q = &Q{inputs: x, cols: antecedents.Centres().Cols + 1, mu: blas.New(rows, antecedents.Rules())}
	remote = make([]float64, rows)
	pool.Each(rows, compute.BlockRows(q.cols), func(ws *compute.Workspace, lo, hi int) {
		antecedents.FireInputs(ws, blas.Rows(q.mu, lo, hi), remote[lo:hi], x(&ws.Inputs, lo, hi))
	})
	return q, remote
}

// Fire returns the Q of the rows x = [1, z], which it may keep, and how remote from the
// rules the most remote row is. If basis has rows, the consequents read x·basis in
// place of x.
func Fire(pool *compute.Pool, antecedents *fuzzy.Antecedents, x design.Matrix, basis blas.Matrix) (q *Q, reach float64) {
	q, remote := fire(pool, antecedents, kept(x), x.Rows)
	x = project(new(compute.Buffer), x, basis)
	q.inputs, q.cols = kept(x), x.Cols
	for _, r := range remote {
		reach = max(reach, r)
	}
	return q, reach
}

// oneRule returns the Q that is x itself.
func oneRule(x blas.Matrix) *Q {
	return &Q{inputs: kept(design.FromDense(x)), cols: x.Cols, mu: compute.Shape(slices.Repeat([]float64{1}, x.Rows), x.Rows, 1)}
}

// Rows returns n.
func (q *Q) Rows() int { return q.mu.Rows }

// Width returns K(d+1).
func (q *Q) Width() int { return q.cols * q.mu.Cols }

// all returns the inputs of every row.
func (q *Q) all() design.Matrix { return q.inputs(new(compute.Buffer), 0, q.Rows()) }

// Select returns a copy of some of the rows.
func (q *Q) Select(pool *compute.Pool, rows []int32) *Q {
	some := &Q{inputs: kept(q.all().Select(rows)), cols: q.cols, mu: blas.New(len(rows), q.mu.Cols)}
	pool.Gather(some.mu, q.mu, rows)
	return some
}

// Mul sets the contiguous matrix f to Q·p.
func (q *Q) Mul(pool *compute.Pool, f, p blas.Matrix) {
	pool.Each(f.Rows, q.blockRows(p.Cols), func(ws *compute.Workspace, lo, hi int) {
		fuzzy.Evaluate(ws, blas.Rows(f, lo, hi), q.inputs(&ws.Inputs, lo, hi), blas.Rows(q.mu, lo, hi), p)
	})
}

// MulT sets the contiguous matrix dst to Qᵀ·g.
func (q *Q) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	if q.inputs(new(compute.Buffer), 0, 0).IsSparse() {
		q.sparseMulT(pool, dst, g)
		return
	}
	block := q.blockRows(g.Cols)
	pool.Sum(dst.Data, g.Rows, compute.SumGrain(g.Rows, len(dst.Data)), func(ws *compute.Workspace, first, last int, acc []float64) {
		for lo := first; lo < last && pool.Ctx.Err() == nil; lo += block {
			hi := min(lo+block, last)
			addTransposed(ws, acc, q.inputs(&ws.Inputs, lo, hi), blas.Rows(q.mu, lo, hi), blas.Rows(g, lo, hi))
		}
	})
}

// blockRows returns the rows to take at once in a product with so many outputs.
func (q *Q) blockRows(outputs int) int {
	if fuzzy.Expands(q.inputs(new(compute.Buffer), 0, 0), outputs) {
		return compute.BlockRows(q.Width())
	}
	return compute.BlockRows(q.mu.Cols * outputs)
}

// addTransposed adds (x ⊗ μ)ᵀ·g to sum, for a dense x.
func addTransposed(ws *compute.Workspace, sum []float64, x design.Matrix, mu, g blas.Matrix) {
	left, right := x.Dense, g
	if fuzzy.Expands(x, g.Cols) {
		left = ws.Wide.Matrix(g.Rows, x.Cols*mu.Cols)
		blas.Kron(left, x.Dense, mu)
	} else {
		right = ws.Wide.Matrix(g.Rows, mu.Cols*g.Cols)
		blas.Kron(right, mu, g)
	}
	blas.Gemm(true, false, 1, left, right, 1, compute.Shape(sum, left.Cols, right.Cols))
}

func (q *Q) sparseMulT(pool *compute.Pool, dst, g blas.Matrix) {
	if !q.byColumn.IsSparse() {
		q.byColumn = q.all().Transposed()
	}
	wide, out := g, compute.Shape(dst.Data, q.cols, q.mu.Cols*g.Cols)
	if q.mu.Cols > 1 {
		wide = blas.New(g.Rows, out.Cols)
		blas.Kron(wide, q.mu, g)
	}
	pool.Each(out.Rows, 64, func(_ *compute.Workspace, lo, hi int) { q.byColumn.Slice(lo, hi).Mul(blas.Rows(out, lo, hi), wide) })
}

// Expand writes the rows from lo on to dst. It may use ws.Inputs.
func (q *Q) Expand(ws *compute.Workspace, dst blas.Matrix, lo int) {
	blas.Kron(dst, q.inputs(&ws.Inputs, lo, lo+dst.Rows).ToDense(), blas.Rows(q.mu, lo, lo+dst.Rows))
}

// Kernel returns the lower triangle of Q·Qᵀ. It uses qᵢ·qⱼ = (μᵢ·μⱼ)(1 + zᵢ·zⱼ),
// which costs K + d and not K·d.
func (q *Q) Kernel(pool *compute.Pool) blas.Matrix {
	const tile = 512
	kernel := q.all().Outer(pool)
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
				compute.Multiply(blas.Row(kernel, i)[first:][:shared.Cols], blas.Row(shared, i-lo))
			}
		}
	})
	return kernel
}
