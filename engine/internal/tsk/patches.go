package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

const (
	// faint is the firing strength below which a rule counts as silent.
	faint = 1e-8
	// patchRows is the most rows in a patch. More would share fewer silent rules.
	patchRows = 96
	// mostFiring is the share of the rules that may fire for a row, if patches are to repay
	// their copying. It is measured on firingSample rows.
	mostFiring, firingSample = 0.4, 256
)

// A patch is some rows of a Q, and the rules that fire for any of them.
type patch struct {
	rows, rules []int32 // the rules ascend
	x, mu       blas.Matrix
}

// SkipSilent returns a Q of the same rows. If few rules fire for a row, its products leave
// out the others.
func (q *Q) SkipSilent(pool *compute.Pool) *Q {
	x := q.all()
	if x.IsSparse() || q.mu.Cols < fewestPairedRules || !q.mostlySilent() {
		return q
	}
	order := q.byStrongestRule(pool)
	patches := make([]patch, (len(order)+patchRows-1)/patchRows)
	pool.Each(len(order), patchRows, func(_ *compute.Workspace, lo, hi int) {
		rows := order[lo:hi]
		rules := q.firing(rows)
		mu := blas.New(len(rows), len(rules))
		for at, i := range rows {
			all, own := blas.Row(q.mu, int(i)), blas.Row(mu, at)
			for place, k := range rules {
				own[place] = all[k]
			}
		}
		patches[lo/patchRows] = patch{rows, rules, x.Select(rows).Dense, mu}
	})
	return &Q{inputs: q.inputs, cols: q.cols, mu: q.mu, patches: patches}
}

func (q *Q) mostlySilent() bool {
	places, firing := compute.SamplePlaces(q.Rows(), firingSample), 0
	for _, i := range places {
		for _, mu := range blas.Row(q.mu, i) {
			if mu >= faint {
				firing++
			}
		}
	}
	return float64(firing) < mostFiring*float64(len(places)*q.mu.Cols)
}

// byStrongestRule returns the rows in an order that puts like ones together.
func (q *Q) byStrongestRule(pool *compute.Pool) []int32 {
	strongest, members := make([]int, q.Rows()), make([][]int32, q.mu.Cols)
	pool.Each(q.Rows(), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			strongest[i] = compute.Argmax(blas.Row(q.mu, i))
		}
	})
	for i, k := range strongest {
		members[k] = append(members[k], int32(i))
	}
	return slices.Concat(members...)
}

// firing returns the rules that fire for any of rows.
func (q *Q) firing(rows []int32) []int32 {
	total := make([]float64, q.mu.Cols)
	for _, i := range rows {
		blas.Axpy(1, blas.Row(q.mu, int(i)), total)
	}
	return compute.Filter(compute.UpTo(len(total)), func(k int32) bool { return total[k] >= faint })
}

// eachConsequent calls use on each row of own, the consequents of the patch's rules, and the
// same row of all, those of every rule.
func (t *patch) eachConsequent(own, all blas.Matrix, use func(own, all []float64)) {
	rules := all.Rows / t.x.Cols
	for j := range t.x.Cols {
		for place, k := range t.rules {
			use(blas.Row(own, j*len(t.rules)+place), blas.Row(all, j*rules+int(k)))
		}
	}
}

// mul sets the patch's rows of f to those of Q·p.
func (t *patch) mul(ws *compute.Workspace, f, p blas.Matrix) {
	own, outputs := ws.Features.Matrix(t.x.Cols*len(t.rules), p.Cols), ws.Narrow.Matrix(len(t.rows), p.Cols)
	t.eachConsequent(own, p, func(own, all []float64) { copy(own, all) })
	fuzzy.Evaluate(ws, outputs, design.FromDense(t.x), t.mu, own)
	compute.Scatter(f, t.rows, outputs)
}

// addTransposed adds the patch's share of Qᵀ·g to sum.
func (t *patch) addTransposed(ws *compute.Workspace, sum, g blas.Matrix) {
	own, targets := ws.Features.Matrix(t.x.Cols*len(t.rules), g.Cols), ws.Narrow.Matrix(len(t.rows), g.Cols)
	for at, i := range t.rows {
		copy(blas.Row(targets, at), blas.Row(g, int(i)))
	}
	clear(own.Data)
	addTransposed(ws, own.Data, design.FromDense(t.x), t.mu, targets)
	t.eachConsequent(own, sum, func(own, all []float64) { blas.Axpy(1, own, all) })
}
