package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// stripRows at a time pass through the products of a patch, and stay in the level-1 cache.
const stripRows = 8

// rounded is a patchwork that multiplies in float32, and adds up the patches in float64.
type rounded struct{ *patchwork }

// Rounded returns q with products in float32, if that is quicker and the budget allows it. Its
// outputs are good to about seven digits of their terms.
func Rounded(b budget.Budget, q ridge.Operator) ridge.Operator {
	if w, patched := q.(*patchwork); patched && b.Rounds() && kernel.HasSingles() {
		return rounded{w}
	}
	return q
}

// Equations forms those of a regression on q, with the weights W². They are [Rounded] in the primal
// form, whose factorisation shows if that was too coarse for the penalty.
func Equations(pool *compute.Pool, b budget.Budget, q ridge.Operator, weight []float64) ridge.Equations {
	if primal, dual := ridge.Costs(float64(len(weight)), float64(q.Width())); primal <= dual {
		q = Rounded(b, q)
	}
	return ridge.NewEquations(pool, q, weight)
}

// Exact returns the operator in float64.
func (r rounded) Exact() ridge.Operator { return r.patchwork }

// Gram returns the lower triangle of QᵀW²Q.
func (r rounded) Gram(pool *compute.Pool, weight []float64) blas.Matrix {
	return r.pairedGram(pool, weight, patch.addRoundedPairs)
}

// addRoundedPairs is addPairs in float32.
func (t patch) addRoundedPairs(ws *compute.Workspace, sums blas.Matrix, weight []float64) {
	factors, weight := ws.Work.Slice(len(t.rows)), compute.Pick(weight, t.rows)
	ws.Lines.SetColumns(t.mu)
	for first, last := range bands(t.x.Cols) {
		ws.Panels.Set(pairProducts(&ws.Features, t.x, first, last, weight, factors))
		ws.Lines.AddPairs(compute.ColumnsFrom(sums, pairs(first)), t.rules, &ws.Panels)
	}
}

// A row of Q is the Kronecker product of two factors, its inputs and its strengths. A product with Q is
// a matrix product with the longer one, and then a weighted sum by the shorter. For that, P is
// folded to have a row for each element of the longer factor.

// factors returns the two factors of a patch's rows.
func (t patch) factors() (long, short blas.Matrix) {
	if t.mu.Cols > t.x.Cols {
		return t.mu, t.x
	}
	return t.x, t.mu
}

// folds reports whether the products with P are taken in float32.
func (r rounded) folds() bool { return !r.skips && max(r.rules, r.inputs) <= kernel.MostDepth }

// newFolded returns zeros in the shape of a folded P with so many outputs.
func (r rounded) newFolded(outputs int) blas.Matrix {
	return new(compute.Buffer).Sums(max(r.rules, r.inputs), min(r.rules, r.inputs)*outputs)
}

// eachFold calls use on each row of p, and on its place in the folded P.
func (r rounded) eachFold(p, folded blas.Matrix, use func(row, place []float64)) {
	for at := range p.Rows {
		long, short := at/r.rules, at%r.rules
		if r.rules > r.inputs {
			long, short = short, long
		}
		use(blas.Row(p, at), blas.Row(folded, long)[short*p.Cols:][:p.Cols])
	}
}

// Mul sets the contiguous matrix f to Q·p.
func (r rounded) Mul(pool *compute.Pool, f, p blas.Matrix) {
	if !r.folds() {
		r.patchwork.Mul(pool, f, p)
		return
	}
	folded, panels := r.newFolded(p.Cols), new(kernel.Panels)
	r.eachFold(p, folded, func(row, place []float64) { copy(place, row) })
	panels.Set(folded)
	r.each(pool, func(ws *compute.Workspace, t patch) {
		long, short := t.factors()
		for lo := 0; lo < len(t.rows); lo += stripRows {
			hi, first := min(lo+stripRows, len(t.rows)), int(t.rows[0])
			pieces := ws.Wide.Sums(hi-lo, folded.Cols)
			ws.Lines.SetRows(blas.Rows(long, lo, hi))
			ws.Lines.AddProduct(pieces, panels)
			blas.Blend(blas.Rows(f, first+lo, first+hi), blas.Rows(short, lo, hi), pieces)
		}
	})
}

// MulT sets the contiguous matrix dst to Qᵀ·g.
func (r rounded) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	if !r.folds() {
		r.patchwork.MulT(pool, dst, g)
		return
	}
	folded := r.newFolded(g.Cols)
	r.sum(pool, folded.Data, func(ws *compute.Workspace, t patch, acc []float64) {
		long, short := t.factors()
		ws.Panels.Reset(len(t.rows), folded.Cols)
		for lo := 0; lo < len(t.rows); lo += stripRows {
			hi, first := min(lo+stripRows, len(t.rows)), int(t.rows[0])
			pieces := ws.Wide.Matrix(hi-lo, folded.Cols)
			blas.Kron(pieces, blas.Rows(short, lo, hi), blas.Rows(g, first+lo, first+hi))
			ws.Panels.SetRows(lo, pieces)
		}
		ws.Lines.SetColumns(long)
		ws.Lines.AddProduct(withData(folded, acc), &ws.Panels)
	})
	r.eachFold(dst, folded, func(row, place []float64) { copy(row, place) })
}
