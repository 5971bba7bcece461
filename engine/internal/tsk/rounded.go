package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// singleError is about the relative error of a Gram matrix that is summed in float32, in the
	// direction where it is greatest.
	singleError = 0x1p-24
	// sizePatches is the size of the sample that estimates a Gram matrix's norm.
	sizePatches = 48
	// stripRows at a time pass through the products of a patch, and stay in the level-1 cache.
	stripRows = 8
)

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

// Equations forms those of a regression on q, with the weights W², for the penalty λ. They are [Rounded]
// if they take the primal form, and if the errors will stay below λ.
func Equations(pool *compute.Pool, b budget.Budget, q ridge.Operator, weight []float64, lambda float64) ridge.Equations {
	primal, dual := ridge.Costs(float64(len(weight)), float64(q.Width()))
	if r, may := Rounded(b, q).(rounded); may && primal <= dual && singleError*r.gramSize(pool, weight) < lambda {
		q = r
	}
	return ridge.NewEquations(pool, q, weight)
}

// gramSize estimates a bound on the norm of QᵀW²Q, even with every term made positive. Strengths
// sum to 1, so that is the greatest Σ w²|x|²μₖ of any rule.
func (w *patchwork) gramSize(pool *compute.Pool, weight []float64) float64 {
	sample, sizes := compute.SamplePlaces(w.patches(), sizePatches), make([]float64, w.rules)
	if w.skips { // a sample would miss whole rules
		sample = compute.SamplePlaces(w.patches(), w.patches())
	}
	pool.Sum(sizes, len(sample), sizePatches/4, func(ws *compute.Workspace, lo, hi int, acc []float64) {
		for _, at := range sample[lo:hi] {
			t := w.patch(ws, at)
			lengths, own := ws.Wide.Matrix(1, len(t.rows)), ws.Narrow.Matrix(1, len(t.rules))
			for at, i := range t.rows {
				lengths.Data[at] = weight[i] * blas.Dot(blas.Row(t.x, at), blas.Row(t.x, at))
			}
			blas.Gemm(false, false, 1, lengths, t.mu, 0, own)
			for place, k := range t.rules {
				acc[k] += own.Data[place]
			}
		}
	})
	return slices.Max(sizes) * float64(w.patches()) / float64(max(len(sample), 1))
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
	return newSums(max(r.rules, r.inputs), min(r.rules, r.inputs)*outputs)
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
			pieces, size := kernel.SumsShape(hi-lo, folded.Cols)
			pieces.Data = ws.Wide.Slice(size)
			clear(pieces.Data)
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
