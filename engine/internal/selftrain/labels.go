package selftrain

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// labels are the pseudo labels of every run, and how they were decided.
type labels struct {
	y        blas.Matrix // Y
	voted    blas.Matrix // the balanced outputs that Y was sharpened from
	balances []assess.Balance
	shares   assess.Shares
	first    bool // until Y has been set
}

func newLabels(e *env, shares assess.Shares) *labels {
	l := &labels{y: e.wide(), voted: e.wide(), shares: shares, first: true}
	l.resetBalances(e)
	return l
}

func (l *labels) resetBalances(e *env) {
	l.balances = nil
	for range e.folds.Runs() {
		l.balances = append(l.balances, assess.NewBalance(&e.sharpening))
	}
}

// pseudoLabels balances the outputs to the class shares, and sharpens them into Y.
// It returns the root mean square distance that a row of the fit's Y moved.
func pseudoLabels(e *env, l *labels, outputs blas.Matrix) (change float64) {
	scratch := e.spare()
	before := scratch.TakeMatrix(len(e.rows), e.classes)
	e.pool.Gather(before, e.folds.Block(l.y, 0), compute.UpTo(before.Rows))
	if e.config.EstimateShares && l.shares.Mean != nil && !l.shares.Loose && len(e.folds.Hidden) > 0 && e.classes <= budget.MostEstimatedShares {
		estimateShares(e, l, outputs)
	}
	sharpen(e, l, outputs, &l.shares)
	e.clamp(l.y)
	l.first = false
	change = e.pool.Total(before.Rows, func(lo, hi int) (squares float64) {
		for i := lo; i < hi; i++ {
			squares += blas.SqDist(blas.Row(before, i), blas.Row(l.y, i)[:e.classes])
		}
		return squares
	})
	return math.Sqrt(change / float64(before.Rows))
}

// sharpen fits each run's balance to shares, and sets l.voted and l.y.
func sharpen(e *env, l *labels, outputs blas.Matrix, shares *assess.Shares) {
	for run := range l.balances {
		balance, from, voted, y := &l.balances[run], e.folds.Block(outputs, run), e.folds.Block(l.voted, run), e.folds.Block(l.y, run)
		balance.Fit(e.pool, &e.sharpening, from, e.gainRows(), e.unlabelled, shares)
		e.pool.Each(y.Rows, 512, func(_ *compute.Workspace, lo, hi int) {
			for i := lo; i < hi; i++ {
				balance.Apply(blas.Row(voted, i), blas.Row(from, i))
				e.sharpening.Score(blas.Row(y, i), blas.Row(voted, i))
			}
		})
	}
}

// estimateShares sets l.shares by comparing the runs' scores on unlabelled and on hidden
// rows. It overwrites l's other fields.
func estimateShares(e *env, l *labels, outputs blas.Matrix) {
	// The first outputs may give a class with few labels no row at all. Equal shares make
	// every class show, and later outputs keep their last biases.
	sizes, classes := e.folds.Visible[0].ClassSize, e.folds.Classes()
	var trial assess.Shares
	if l.first {
		trial = assess.EqualShares(sizes)
	}
	sharpen(e, l, outputs, &trial)
	// Rows that were labelled for being doubtful tell nothing of the shares, nor of how
	// often the others are confused, so the shares are then left free.
	if heldOutOutputs(e, l.voted, nil).Harder(classes, l.shares.Mean) {
		l.shares = assess.Shares{}
		l.resetBalances(e)
		return
	}
	mean := make([]float64, e.classes)
	for run := 1; run < e.folds.Runs(); run++ {
		block := e.folds.Block(l.y, run)
		for _, i := range e.unlabelled {
			blas.Axpy(1, blas.Row(block, int(i)), mean)
		}
	}
	compute.Scale(mean, 1/compute.Sum(mean))
	l.shares = assess.EstimateShares(mean, len(e.unlabelled), e.folds.HeldOut(l.y), classes, sizes)
}
