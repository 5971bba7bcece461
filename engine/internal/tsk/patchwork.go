package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// faint is the firing strength below which a rule counts as silent.
	faint = 1e-8
	// patchRows is the most rows in a patch that skips silent rules, since more would share fewer of
	// them. stretchRows is the most in one that has every rule.
	patchRows, stretchRows = 96, kernel.MostDepth
	// mostFiring is the share of the rules that may fire for a row, if skipping the others is to repay
	// its copying. It is measured on firingSample rows.
	mostFiring, firingSample = 0.4, 256
)

// A patchwork is a dense Q that is multiplied one [patch] at a time. If few rules fire for a row,
// like rows are put together, and each patch leaves out the rules that are silent in it.
type patchwork struct {
	expander
	rules, inputs int
	skips         bool
	// order has the rows of one patch after another.
	order []int32
	// load returns the inputs and strengths of some rows, in ws.Inputs, ws.Projected and ws.Strengths
	// or, if nothing is skipped, where they lie. It may use ws.Work.
	load func(ws *compute.Workspace, rows []int32) (x, mu blas.Matrix)
	kept []patch // nil if they are loaded for each product
}

// An expander gives the rows of a Q in full, as a [ridge.Operator] does.
type expander interface {
	Expand(ws *compute.Workspace, dst blas.Matrix, lo int)
	Kernel(pool *compute.Pool) blas.Matrix
}

// Operator returns the quickest form of q for products and for its Gram matrix.
func (q *Q) Operator(pool *compute.Pool) ridge.Operator {
	x := q.all()
	if x.IsSparse() || q.mu.Cols < fewestPairedRules {
		return q
	}
	w := &patchwork{expander: q, rules: q.mu.Cols, inputs: q.cols, skips: mostlySilent(q.mu)}
	if !w.skips {
		w.order, w.load = compute.UpTo(q.Rows()), func(_ *compute.Workspace, rows []int32) (_, _ blas.Matrix) {
			lo, hi := int(rows[0]), int(rows[0])+len(rows)
			return blas.Rows(x.Dense, lo, hi), blas.Rows(q.mu, lo, hi)
		}
		return w
	}
	strongest := make([]int, q.Rows())
	pool.Each(q.Rows(), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) { argmaxRows(strongest[lo:hi], blas.Rows(q.mu, lo, hi)) })
	w.order, w.load = byRule(strongest, w.rules), func(ws *compute.Workspace, rows []int32) (_, _ blas.Matrix) {
		return ws.Inputs.Pick(x.Dense, rows), ws.Strengths.Pick(q.mu, rows)
	}
	return w.keep(pool)
}

// mostlySilent reports whether rows with the strengths mu should skip their silent rules.
func mostlySilent(mu blas.Matrix) bool {
	places, firing := compute.SamplePlaces(mu.Rows, firingSample), 0
	for _, i := range places {
		for _, strength := range blas.Row(mu, i) {
			if strength >= faint {
				firing++
			}
		}
	}
	return mu.Cols >= fewestPairedRules && float64(firing) < mostFiring*float64(len(places)*mu.Cols)
}

func argmaxRows(dst []int, m blas.Matrix) {
	for i := range dst {
		dst[i] = compute.Argmax(blas.Row(m, i))
	}
}

// byRule returns the rows in the order of their strongest rules.
func byRule(strongest []int, rules int) []int32 {
	members := make([][]int32, rules)
	for i, k := range strongest {
		members[k] = append(members[k], int32(i))
	}
	return slices.Concat(members...)
}

// keep makes w hold its patches, and returns it.
func (w *patchwork) keep(pool *compute.Pool) *patchwork {
	kept := make([]patch, w.patches())
	pool.Each(len(kept), 1, func(ws *compute.Workspace, at, _ int) {
		t := w.patch(ws, at)
		kept[at] = patch{t.rows, t.rules, compute.Clone(t.x), compute.Clone(t.mu)}
	})
	w.kept = kept
	return w
}

func (w *patchwork) patchRows() int {
	if w.skips {
		return patchRows
	}
	return stretchRows
}

// patches returns how many there are.
func (w *patchwork) patches() int { return (len(w.order) + w.patchRows() - 1) / w.patchRows() }

// patch returns the one with an index. It uses ws as w.load does.
func (w *patchwork) patch(ws *compute.Workspace, at int) patch {
	if w.kept != nil {
		return w.kept[at]
	}
	lo := at * w.patchRows()
	t := patch{rows: w.order[lo:min(lo+w.patchRows(), len(w.order))], rules: compute.UpTo(w.rules)}
	if t.x, t.mu = w.load(ws, t.rows); w.skips {
		return t.skipSilent()
	}
	return t
}

// each calls use on every patch, from several goroutines.
func (w *patchwork) each(pool *compute.Pool, use func(ws *compute.Workspace, t patch)) {
	pool.Each(w.patches(), 1, func(ws *compute.Workspace, at, _ int) { use(ws, w.patch(ws, at)) })
}

// sum sets dst to the sum of what every patch adds to acc.
func (w *patchwork) sum(pool *compute.Pool, dst []float64, add func(ws *compute.Workspace, t patch, acc []float64)) {
	const fewestPatches = 4 // repay sums of their own
	grain := max(compute.SumGrain(len(w.order), len(dst))/w.patchRows()+1, fewestPatches)
	pool.Sum(dst, w.patches(), grain, func(ws *compute.Workspace, lo, hi int, acc []float64) {
		for at := lo; at < hi && pool.Ctx.Err() == nil; at++ {
			add(ws, w.patch(ws, at), acc)
		}
	})
}

// Width returns K(d+1).
func (w *patchwork) Width() int { return w.rules * w.inputs }

// Mul sets the contiguous matrix f to Q·p.
func (w *patchwork) Mul(pool *compute.Pool, f, p blas.Matrix) {
	w.each(pool, func(ws *compute.Workspace, t patch) { t.mul(ws, f, p) })
}

// MulT sets the contiguous matrix dst to Qᵀ·g.
func (w *patchwork) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	w.sum(pool, dst.Data, func(ws *compute.Workspace, t patch, acc []float64) {
		t.addTransposed(ws, compute.Shape(acc, dst.Rows, dst.Cols), g)
	})
}
