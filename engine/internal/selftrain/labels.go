package selftrain

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// mostEstimated is the most classes whose shares are estimated, at a cost of C³.
const mostEstimated = 512

// pseudoLabels balances the outputs to the class shares, and sharpens them into Y.
// It returns the root mean square distance that a row of the fit's Y moved.
func pseudoLabels(e *env, l *labels, outputs blas.Matrix) (change float64) {
	before := blas.New(len(e.rows), e.classes)
	e.pool.Gather(before, e.block(l.y, 0), compute.UpTo(before.Rows))
	if e.config.EstimateShares && l.shares.Mean != nil && len(e.folds) > 0 && e.classes <= mostEstimated {
		estimateShares(e, l, outputs)
	}
	sharpen(e, l, outputs, &l.shares)
	e.clamp(l.y)
	l.first = false
	for i := range before.Rows {
		change += blas.SqDist(blas.Row(before, i), blas.Row(l.y, i)[:e.classes])
	}
	return math.Sqrt(change / float64(before.Rows))
}

// sharpen fits each block's balance to shares, and sets l.voted and l.y.
func sharpen(e *env, l *labels, outputs blas.Matrix, shares *assess.Shares) {
	for b := range e.blocks() {
		balance, from, voted, y := &l.balances[b], e.block(outputs, b), e.block(l.voted, b), e.block(l.y, b)
		balance.Fit(e.pool, &e.sharpening, from, e.free(), e.unlabelled, shares)
		e.pool.Each(y.Rows, 512, func(_ *compute.Workspace, lo, hi int) {
			for i := lo; i < hi; i++ {
				balance.Apply(blas.Row(voted, i), blas.Row(from, i))
				e.sharpening.Score(blas.Row(y, i), blas.Row(voted, i))
			}
		})
	}
}

// estimateShares sets l.shares by comparing the folds' scores on unlabelled and on hidden
// rows. It overwrites l's other fields.
func estimateShares(e *env, l *labels, outputs blas.Matrix) {
	// The first outputs may give a class with few labels no row at all. Equal shares make
	// every class show, and later outputs keep their last biases.
	var trial assess.Shares
	if l.first {
		trial = assess.EqualShares(e.sizes)
	}
	sharpen(e, l, outputs, &trial)
	var classes []int
	for _, i := range slices.Concat(e.folds...) {
		classes = append(classes, e.class[i])
	}
	// Rows that were labelled for being doubtful tell nothing of the shares, nor of how
	// often the others are confused, so the shares are then left free.
	if assess.Harder(e.sharpening.Margins(e.heldOut(l.voted)), classes, unlabelledMargins(e, l.voted, nil), l.shares.Mean) {
		l.shares = assess.Shares{}
		for b := range l.balances {
			l.balances[b] = assess.NewBalance(&e.sharpening)
		}
		return
	}
	mean := make([]float64, e.classes)
	for fold := range e.folds {
		block := e.block(l.y, fold+1)
		for _, i := range e.unlabelled {
			blas.Axpy(1/float64(len(e.folds)*len(e.unlabelled)), blas.Row(block, int(i)), mean)
		}
	}
	l.shares = assess.EstimateShares(mean, len(e.unlabelled), e.heldOut(l.y), classes, e.sizes)
}
