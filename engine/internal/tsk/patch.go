package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// A patch is some rows of a dense Q, and the rules that fire for any of them.
type patch struct {
	rows, rules []int32 // the rules ascend
	x, mu       blas.Matrix
}

// skipSilent leaves out the rules that are silent in every row. The strengths must be contiguous, and
// are moved together in place.
func (t patch) skipSilent() patch {
	total := make([]float64, t.mu.Cols)
	for i := range t.mu.Rows {
		blas.Axpy(1, blas.Row(t.mu, i), total)
	}
	all := t.mu
	t.rules = compute.Filter(t.rules, func(k int32) bool { return total[k] >= faint })
	t.mu = compute.Shape(all.Data, all.Rows, len(t.rules))
	for i := range all.Rows {
		from, own := blas.Row(all, i), blas.Row(t.mu, i)
		for place, k := range t.rules {
			own[place] = from[k]
		}
	}
	return t
}

// eachConsequent calls use on each row of own, the consequents of the patch's rules, and the
// same row of all, those of every rule.
func (t patch) eachConsequent(own, all blas.Matrix, use func(own, all []float64)) {
	rules := all.Rows / t.x.Cols
	for j := range t.x.Cols {
		for place, k := range t.rules {
			use(blas.Row(own, j*len(t.rules)+place), blas.Row(all, j*rules+int(k)))
		}
	}
}

// mul sets the patch's rows of f to those of Q·p.
func (t patch) mul(ws *compute.Workspace, f, p blas.Matrix) {
	own, outputs := p, ws.Narrow.Matrix(len(t.rows), p.Cols)
	if width := t.x.Cols * len(t.rules); width < p.Rows {
		own = ws.Features.Matrix(width, p.Cols)
		t.eachConsequent(own, p, func(own, all []float64) { copy(own, all) })
	}
	fuzzy.Evaluate(ws, outputs, design.FromDense(t.x), t.mu, own)
	compute.Scatter(f, t.rows, outputs)
}

// addTransposed adds the patch's share of Qᵀ·g to sum.
func (t patch) addTransposed(ws *compute.Workspace, sum, g blas.Matrix) {
	targets := ws.Narrow.Pick(g, t.rows)
	width := t.x.Cols * len(t.rules)
	if width == sum.Rows {
		addTransposed(ws, sum.Data, design.FromDense(t.x), t.mu, targets)
		return
	}
	own := ws.Features.Matrix(width, g.Cols)
	clear(own.Data)
	addTransposed(ws, own.Data, design.FromDense(t.x), t.mu, targets)
	t.eachConsequent(own, sum, func(own, all []float64) { blas.Axpy(1, own, all) })
}
