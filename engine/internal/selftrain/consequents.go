package selftrain

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// soundAccuracy is the accuracy below which pseudo labels weigh less, where labels are many.
const soundAccuracy = 0.6

// labelWeight returns the factor on the weight of a labelled row, which makes them together
// weigh LabelWeight times the other fitted rows. If the first pseudo labels are mostly wrong, and there are
// enough labels to learn from alone, those weigh more still.
func labelWeight(e *env, l *labels) float64 {
	weight := e.config.LabelWeight * float64(len(e.unlabelled)-len(e.unfitted)) / float64(len(e.labelled))
	if e.budget.HasManyLabels() {
		weight *= math.Pow(max(1, soundAccuracy/e.folds.Accuracy(e.folds.HeldOut(l.voted))), 2)
	}
	return max(1, weight)
}

// factoriseAll sets each base's regression.
func factoriseAll(e *env, bases []*base, l *labels) error {
	weight := labelWeight(e, l)
	return e.eachBase(bases, func(e *env, b *base) error { return factorise(e, b, weight) })
}

// factorise raises the weight of b's labelled rows, and sets its regression.
func factorise(e *env, b *base, labelWeight float64) (err error) {
	direct := b.factored(e)
	heavy := e.labelled
	switch {
	case !direct && b.Sparse():
		heavy = nil // heavy rows slow conjugate gradients, and rare features fit every label anyway
	case !direct:
		heavy = compute.Without(heavy, e.folds.Hidden) // rough leverages could not undo a heavy row's pull on itself
	}
	b.raised = slices.Clone(b.w2[:b.fitted])
	b.outputs, b.supervisedOutputs = b.supervisedOutputs, blas.Matrix{} // few fits need those again
	for _, i := range heavy {
		if at, reads := slices.BinarySearch(b.rows[:b.fitted], i); reads {
			b.raised[at] *= labelWeight
		}
	}
	switch {
	case b.fitted == 0:
	case direct:
		b.regression, err = tsk.Equations(e.pool, e.budget, b.q, b.raised).Factor(e.pool, b.Lambda)
	default:
		b.regression = tsk.NewIterative(e.pool, b.q.(*tsk.Q), b.raised, b.Lambda, e.config.Tolerance)
	}
	return err
}

// targets returns the rows of y that b is fitted to, in the spare room.
func (b *base) targets(e *env, y blas.Matrix) blas.Matrix {
	scratch := e.spare()
	own := scratch.TakeMatrix(b.fitted, y.Cols)
	e.pool.Gather(own, y, b.rows[:b.fitted])
	return own
}

// consequents solves (17) with A = W² for each base, and sets its outputs to those
// with each row left out.
func consequents(e *env, it *trace.Iteration, bases []*base, vote *vote, y blas.Matrix) {
	for v, a := range vote.chosen(len(bases))[0] {
		b := bases[v]
		if b.regression == nil {
			clear(b.outputs.Data)
			continue
		}
		targets := b.targets(e, y)
		p := b.regression.Solve(e.pool, blas.Rows(b.outputs, 0, b.fitted), targets, b.fitted < len(b.rows))
		if n := len(b.rows); b.fitted < n {
			b.rest.Mul(e.pool, blas.Rows(b.outputs, b.fitted, n), p)
		}
		// The fit's residual is slack times the left-out one, and λ‖P‖² = Σ w² F·(Y − F).
		slack, terms := b.regression.Slack(e.pool), make([]float64, 2)
		e.pool.Sum(terms, b.fitted, compute.RowGrain, func(_ *compute.Workspace, lo, hi int, acc []float64) {
			for at := lo; at < hi; at++ {
				var squares, explained float64
				outputs := blas.Row(b.outputs, at)
				for c, label := range blas.Row(targets, at)[:e.classes] {
					residual := slack[at] * (label - outputs[c])
					squares, explained = squares+residual*residual, explained+residual*(label-residual)
				}
				acc[0], acc[1] = acc[0]+b.raised[at]*squares, acc[1]+b.raised[at]*explained
			}
		})
		it.Error, it.Ridge = it.Error+a*terms[0], it.Ridge+a*max(terms[1], 0)
	}
}
