package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// finish fits the rules to the last pseudo labels, and gives every row its scores.
// outputs is the last vote, which no graph has smoothed.
func (r *Result) finish(e *env, in Input, bases []*base, vote *vote, trees *trees, outputs blas.Matrix, l *labels) {
	outputs = trees.mix(e, outputs)
	balances := make([]assess.Balance, e.folds.Runs()) // of the rules alone
	for run := range balances {
		balances[run].Bias = slices.Clone(l.balances[run].Bias)
		balances[run].Fit(e.pool, &e.sharpening, e.folds.Block(outputs, run), e.gainRows(), e.unlabelled, &l.shares)
	}
	r.Looped, r.Trust, r.Shares = compute.Pick(e.rows, e.unlabelled), vote.trust.chosen()[0], l.shares
	r.Evidence = evidence(e, outputs, l, balances)
	addViews(e, &r.Evidence, bases, vote, trees, l)
	for v, a := range vote.chosen(len(bases))[0] {
		r.Bases = append(r.Bases, Fitted{a, finalConsequents(e, bases[v], l.y, r.Trust, &balances[0]), bases[v].reach})
	}
	some := compute.Sample(e.gainRows(), assess.CalibrationSample)
	r.RuleOutputs = blas.New(len(some), e.classes)
	for at, i := range some {
		balances[0].Apply(blas.Row(r.RuleOutputs, at), blas.Row(outputs, int(i)))
	}

	r.Scores, r.Voted = blas.New(len(in.Data.All), e.classes), blas.New(len(in.Data.All), e.classes)
	compute.Scatter(r.Scores, e.rows, e.folds.Block(l.y, 0))
	compute.Scatter(r.Voted, e.rows, e.folds.Block(l.voted, 0))
	r.Trees = trees.result(&balances[0])
	r.applyRules(e, in.Data.Views, bases, compute.Without(in.Data.All, e.rows))
}

// finalConsequents returns the P that gives b's balanced outputs. Firing strengths
// sum to 1, so a bias is a change to every rule's constant.
func finalConsequents(e *env, b *base, y blas.Matrix, trust float64, balance *assess.Balance) blas.Matrix {
	p := blas.New(b.q.Width(), e.classes)
	e.pool.Gather(p, e.folds.Block(b.supervised, 0), compute.UpTo(p.Rows))
	if b.regression != nil {
		compute.Scale(p.Data, 1-trust)
		blas.Axpy(trust, b.regression.Consequents(e.pool, b.targets(e, e.folds.Block(y, 0))).Data, p.Data)
	}
	compute.Scale(p.Data, balance.Gain)
	if r, iterative := b.regression.(*tsk.Iterative); iterative && r.Unsolved {
		e.log.WarnUnsolved("consequents", e.config.Tolerance)
	}
	for k := range b.Antecedents.Rules() {
		blas.Axpy(1, balance.Bias, blas.Row(p, k))
	}
	return p
}

// applyRules sets Voted and Scores for rows that took no part in the loop.
func (r *Result) applyRules(e *env, views preprocess.Views, bases []*base, rows []int32) {
	widest := 1
	for _, b := range bases {
		widest = max(widest, b.Antecedents.Rules()*e.classes)
	}
	e.pool.Each(len(rows), boost.BlockRows, func(ws *compute.Workspace, lo, hi int) {
		voted := blas.New(hi-lo, e.classes)
		for first, block := lo, 2*compute.BlockRows(widest); first < hi; first += block {
			last := min(first+block, hi)
			r.voteOfBases(ws, blas.Rows(voted, first-lo, last-lo), bases, rows[first:last])
		}
		if trees := r.Trees.Ensemble; trees != nil {
			trees.Vote(ws, voted, r.Trees.Share, boost.Read(ws, trees.Inputs, views, rows[lo:hi]))
		}
		for place, i := range rows[lo:hi] {
			copy(blas.Row(r.Voted, int(i)), blas.Row(voted, place))
			e.sharpening.Score(blas.Row(r.Scores, int(i)), blas.Row(voted, place))
		}
	})
}

// voteOfBases sets voted, which starts as zeros, to the vote of the fitted bases on a block of rows.
func (r *Result) voteOfBases(ws *compute.Workspace, voted blas.Matrix, bases []*base, rows []int32) {
	weights, own := make([]float64, len(rows)), make([]int32, 0, len(rows))
	for v, b := range bases {
		own = slices.DeleteFunc(append(own[:0], rows...), func(i int32) bool { return !b.Reads(i) })
		f := b.Outputs(ws, own, r.Bases[v].Consequents)
		place := 0
		for at, i := range own {
			for rows[place] != i {
				place++
			}
			weight := r.Bases[v].Weight * b.RowWeight(i)
			weights[place] += weight
			blas.Axpy(weight, blas.Row(f, at), blas.Row(voted, place))
		}
	}
	for place, weight := range weights {
		compute.Scale(blas.Row(voted, place), 1/weight)
	}
}
