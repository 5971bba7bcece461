package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// marginRows is the number of unlabelled rows whose margins the held-out ones are set beside.
const marginRows = 2048

// evidence returns how the labelled rows fared without their labels. outputs is the
// last vote, and unaided its balance in each block.
func evidence(e *env, bases []*base, outputs blas.Matrix, l *labels, unaided []assess.Balance) (h assess.HeldOut) {
	hidden := slices.Concat(e.folds...)
	h.Outputs = e.heldOut(l.voted)
	h.RuleOutputs = e.heldOut(outputs)
	for at, i := range hidden {
		h.Rows = append(h.Rows, e.rows[i])
		unaided[e.hiddenIn[i]].Apply(blas.Row(h.RuleOutputs, at), blas.Row(h.RuleOutputs, at))
	}
	h.Unlabelled, h.RuleUnlabelled = unlabelledMargins(e, l.voted, nil), unlabelledMargins(e, outputs, unaided)
	// A row of a fold that did not run has at least been left out of the last fits.
	others := compute.Filter(compute.UpTo(len(e.rows)), func(i int32) bool { return e.class[i] >= 0 && e.hiddenIn[i] == 0 })
	h.OtherOutputs = blas.New(len(others), e.classes)
	for at, i := range others {
		h.OtherRows = append(h.OtherRows, e.rows[i])
		unaided[0].Apply(blas.Row(h.OtherOutputs, at), blas.Row(outputs, int(i)))
	}
	views := slices.DeleteFunc(slices.Clone(bases), func(b *base) bool { return b.Shares != nil })
	if len(views) == 1 || len(hidden) == 0 {
		return h
	}
	h.AllViews = voteOn(e, l, hidden, views)
	for v := range views {
		h.Without = append(h.Without, voteOn(e, l, hidden, slices.Delete(slices.Clone(views), v, v+1)))
	}
	return h
}

// unlabelledMargins returns the margins that the folds' blocks of outputs give a sample
// of the unlabelled rows, after their balances unless those are nil.
func unlabelledMargins(e *env, outputs blas.Matrix, balances []assess.Balance) []float64 {
	if len(e.folds) == 0 {
		return nil
	}
	some := compute.Sample(e.unlabelled, marginRows)
	picked := blas.New(len(some), e.classes)
	for at, i := range some {
		block, row := 1+at%len(e.folds), blas.Row(picked, at)
		if copy(row, blas.Row(e.block(outputs, block), int(i))); balances != nil {
			balances[block].Apply(row, row)
		}
	}
	return e.sharpening.Margins(picked)
}

// voteOn returns the class that some views' own bases give each hidden row. A row
// with none of those views gets the largest class.
func voteOn(e *env, l *labels, hidden []int32, bases []*base) []int {
	outputs, weights := blas.New(len(hidden), e.classes), make([]float64, len(hidden))
	for n, i := range hidden {
		for _, b := range bases {
			if at, has := slices.BinarySearch(b.rows[:b.fitted], i); has {
				weights[n] += b.a
				blas.Axpy(b.a, blas.Row(e.block(b.outputs, e.hiddenIn[i]), at), blas.Row(outputs, n))
			}
		}
		if weights[n] > 0 {
			compute.Scale(blas.Row(outputs, n), 1/weights[n])
		}
	}
	gain, classes := assess.Gain(outputs, compute.UpTo(len(hidden))), make([]int, len(hidden))
	for n, i := range hidden {
		row, balance := blas.Row(outputs, n), assess.Balance{Gain: gain, Bias: l.balances[e.hiddenIn[i]].Bias}
		balance.Apply(row, row)
		if classes[n] = compute.Argmax(row); weights[n] == 0 {
			classes[n] = compute.Argmax(e.sizes)
		}
	}
	return classes
}
