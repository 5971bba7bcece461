package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// marginRows is the number of unlabelled rows whose margins the held-out ones are set beside.
const marginRows = 2048

// evidence returns how the labelled rows fared without their labels. outputs is the
// last vote of the rules, and balances has its balance in each run.
func evidence(e *env, outputs blas.Matrix, l *labels, balances []assess.Balance) holdout.Evidence {
	h := holdout.Evidence{Rows: compute.Pick(e.rows, e.folds.Hidden), Fit: heldOutOutputs(e, l.voted, nil), Rules: heldOutOutputs(e, outputs, balances)}
	// A row of a fold that did not run has at least been left out of the last fits.
	others := compute.Without(e.labelled, e.folds.Hidden)
	h.OtherRows, h.OtherOutputs = compute.Pick(e.rows, others), blas.New(len(others), e.classes)
	for at, i := range others {
		balances[0].Apply(blas.Row(h.OtherOutputs, at), blas.Row(outputs, int(i)))
	}
	return h
}

// heldOutOutputs returns what the runs that lack a fold give their hidden rows and a sample of
// the unlabelled ones, after their balances unless those are nil.
func heldOutOutputs(e *env, outputs blas.Matrix, balances []assess.Balance) (o holdout.Outputs) {
	if e.folds.Runs() == 1 {
		return o
	}
	balance := func(row []float64, run int) {
		if balances != nil {
			balances[run].Apply(row, row)
		}
	}
	o.HeldOut = e.folds.HeldOut(outputs)
	for at, run := range e.folds.HiddenFrom {
		balance(blas.Row(o.HeldOut, at), run)
	}
	some := compute.Sample(e.unlabelled, marginRows)
	picked := blas.New(len(some), e.classes)
	for at, i := range some {
		run := 1 + at%(e.folds.Runs()-1)
		copy(blas.Row(picked, at), blas.Row(e.folds.Block(outputs, run), int(i)))
		balance(blas.Row(picked, at), run)
	}
	o.Margins, o.Predicted = e.sharpening.Margins(picked)
	return o
}

// addViews adds to h the classes that the views' own bases and the trees give the hidden rows, with all
// views and without each.
func addViews(e *env, h *holdout.Evidence, bases []*base, vote *vote, trees *trees, l *labels) {
	views := len(vote.views[0])
	if views == 1 || len(e.folds.Hidden) == 0 {
		return
	}
	h.AllViews = voteWithout(e, l, bases[:views], vote, trees, -1)
	for v := range views {
		h.Without = append(h.Without, voteWithout(e, l, bases[:views], vote, trees, v))
	}
}

// voteWithout returns the class that all the views but one give each hidden row. A row
// with none of those views gets the largest class.
func voteWithout(e *env, l *labels, views []*base, vote *vote, trees *trees, without int) []int {
	a := vote.chosen(len(views))
	for run := 0; without >= 0 && run < len(a); run++ {
		a[run][without] = 0
	}
	outputs := heldOutVote(e, views, a, vote.trust.chosen())
	unvoted := compute.Filter(compute.UpTo(outputs.Rows), func(n int32) bool { return blas.Dot(blas.Row(outputs, int(n)), blas.Row(outputs, int(n))) == 0 })
	trees.mixWithout(e, outputs, without)
	rebalance(e, l, outputs)
	classes := make([]int, outputs.Rows)
	for n := range classes {
		classes[n] = compute.Argmax(blas.Row(outputs, n))
	}
	for _, n := range unvoted {
		classes[n] = compute.Argmax(e.folds.Visible[0].ClassSize)
	}
	return classes
}
