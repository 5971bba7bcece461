package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// finish fits the rules to the last pseudo labels, and gives every row its scores.
// outputs is the last vote, which no graph has smoothed.
func (r *Result) finish(e *env, in Input, bases []*base, outputs blas.Matrix, l *labels) {
	unaided := make([]assess.Balance, e.blocks())
	for b := range unaided {
		unaided[b].Bias = slices.Clone(l.balances[b].Bias)
		unaided[b].Fit(e.pool, &e.sharpening, e.block(outputs, b), e.free(), e.unlabelled, &l.shares)
	}
	balance := unaided[0]
	r.Sampled, r.Shares, r.HeldOut = len(e.unlabelled), l.shares, evidence(e, bases, outputs, l, unaided)
	for _, b := range bases {
		r.Bases = append(r.Bases, Fitted{b.a, finalConsequents(e, b, l.y, &balance), b.reach})
	}
	r.RuleOutputs = blas.New(min(len(e.free()), assess.CalibrationSample), e.classes)
	for at, i := range compute.Sample(e.free(), assess.CalibrationSample) {
		balance.Apply(blas.Row(r.RuleOutputs, at), blas.Row(outputs, int(i)))
	}

	r.Scores, r.Voted = blas.New(len(in.Data.All), e.classes), blas.New(len(in.Data.All), e.classes)
	compute.Scatter(r.Scores, e.rows, e.block(l.y, 0))
	compute.Scatter(r.Voted, e.rows, e.block(l.voted, 0))
	r.applyRules(e, bases, compute.Without(in.Data.All, e.rows))
}

// finalConsequents returns the P that gives b's balanced outputs. Firing strengths
// sum to 1, so a bias is a change to every rule's constant.
func finalConsequents(e *env, b *base, y blas.Matrix, balance *assess.Balance) blas.Matrix {
	p := blas.New(b.q.Width(), e.classes)
	if b.regression != nil {
		p = b.regression.Consequents(e.pool, b.targets(e, e.block(y, 0)))
		compute.Scale(p.Data, balance.Gain)
	}
	if r, iterative := b.regression.(*tsk.Iterative); iterative && r.Unsolved {
		e.log.WarnUnsolved("consequents", e.config.Tolerance)
	}
	for k := range b.Antecedents.Rules() {
		blas.Axpy(1, balance.Bias, blas.Row(p, k))
	}
	return p
}

// applyRules sets Voted and Scores for rows that took no part in the loop.
func (r *Result) applyRules(e *env, bases []*base, rows []int32) {
	widest := 1
	for _, b := range bases {
		widest = max(widest, b.Antecedents.Rules()*e.classes)
	}
	e.pool.Each(len(rows), 2*compute.BlockRows(widest), func(ws *compute.Workspace, lo, hi int) {
		weights, own := make([]float64, hi-lo), make([]int32, 0, hi-lo)
		for v, b := range bases {
			own = slices.DeleteFunc(append(own[:0], rows[lo:hi]...), func(i int32) bool { return !b.Reads(i) })
			f := b.Outputs(ws, own, r.Bases[v].Consequents)
			place := 0
			for at, i := range own {
				for rows[lo+place] != i {
					place++
				}
				weight := b.a * b.RowWeight(i)
				weights[place] += weight
				blas.Axpy(weight, blas.Row(f, at), blas.Row(r.Voted, int(i)))
			}
		}
		for place, i := range rows[lo:hi] {
			compute.Scale(blas.Row(r.Voted, int(i)), 1/weights[place])
			e.sharpening.Score(blas.Row(r.Scores, int(i)), blas.Row(r.Voted, int(i)))
		}
	})
}
