package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// soundAccuracy is the held-out accuracy below which pseudo labels do more harm than
// good to a fit that has many labels.
const soundAccuracy = 0.6

// labelWeight returns the factor on the weight of a labelled row, given the first
// pseudo labels.
func labelWeight(e *env, l *labels) float64 {
	labelled := len(e.rows) - len(e.unlabelled)
	weight := e.config.LabelWeight * float64(len(e.unlabelled)-len(e.onlookers)) / float64(labelled)
	if labelled >= manyLabels {
		held, right := e.heldOut(l.voted), 1.0
		for at, i := range slices.Concat(e.folds...) {
			if compute.Argmax(blas.Row(held, at)) == e.class[i] {
				right++
			}
		}
		distrust := max(1, soundAccuracy*float64(held.Rows+1)/right)
		weight *= distrust * distrust
	}
	return max(1, weight)
}

// factorise raises the weight of b's labelled rows, and sets its regression.
func factorise(e *env, b *base, labelWeight float64) (err error) {
	direct, q := b.Factorable(b.fitted), b.q.Slice(0, b.fitted)
	if !direct && b.Sparse() {
		labelWeight = 1 // heavy rows slow conjugate gradients, and rare features fit every label anyway
	}
	b.raised = slices.Clone(b.w2[:b.fitted])
	for at, i := range b.rows[:b.fitted] {
		// Rough leverages could not undo a hidden row's heavy pull on its own outputs.
		if e.class[i] >= 0 && (direct || e.hiddenIn[i] == 0) {
			b.raised[at] *= labelWeight
		}
	}
	switch {
	case b.fitted == 0:
	case direct:
		b.regression, err = ridge.NewEquations(e.pool, q, b.raised).Factor(e.pool, b.Lambda)
	default:
		b.regression = tsk.NewIterative(e.pool, q, b.raised, b.Lambda, e.config.Tolerance)
	}
	return err
}

// targets returns the rows of y that b is fitted to.
func (b *base) targets(e *env, y blas.Matrix) blas.Matrix {
	own := blas.New(b.fitted, y.Cols)
	e.pool.Gather(own, y, b.rows[:b.fitted])
	return own
}

// consequents solves (17) with A = W² for each base, and sets its outputs to those
// with each row left out.
func consequents(e *env, it *trace.Iteration, bases []*base, y blas.Matrix) error {
	for _, b := range bases {
		if b.regression == nil {
			continue
		}
		targets := b.targets(e, y)
		leftOut, p := b.regression.Solve(e.pool, targets, b.fitted < len(b.rows))
		copy(b.outputs.Data, leftOut.Data)
		if n := len(b.rows); b.fitted < n {
			b.q.Slice(b.fitted, n).Mul(e.pool, blas.Rows(b.outputs, b.fitted, n), p)
		}
		// The fit's residual is slack times the left-out one, and λ‖P‖² = Σ w² F·(Y − F).
		slack, terms := b.regression.Slack(e.pool), make([]float64, 2)
		e.pool.Sum(terms, b.fitted, compute.RowGrain, func(_ *compute.Workspace, lo, hi int, acc []float64) {
			for at := lo; at < hi; at++ {
				for c, label := range blas.Row(targets, at)[:e.classes] {
					residual := slack[at] * (label - blas.Row(b.outputs, at)[c])
					acc[0] += b.raised[at] * residual * residual
					acc[1] += b.raised[at] * residual * (label - residual)
				}
			}
		})
		it.Error, it.Ridge = it.Error+b.a*terms[0], it.Ridge+b.a*max(terms[1], 0)
	}
	return nil
}
