package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// treeEvidence is the improvement, in standard errors, that gives trees a share. Strong evidence
// would seldom come from 50 labels, and fair evidence too often comes by chance.
const treeEvidence = 1.5

// trees are the boosted fuzzy trees of each run, which learn from its labelled rows alone. They
// join the vote after the graph has smoothed it: where they win, it is because most features
// are noise, and so are the graph's distances.
type trees struct {
	views     preprocess.Views
	ensembles []*boost.Ensemble // nil if they do not vote
	gains     []*boost.Gains    // nil for a run that grew none
	heldOut   blas.Matrix
	outputs   []blas.Matrix // of each run on the loop's rows, once needed
	// share is that of the trees in the outputs. It falls as soon as less would do, since
	// they make a model larger.
	share choice
}

func newTrees(e *env, views preprocess.Views) *trees {
	return &trees{
		views: views, gains: make([]*boost.Gains, e.folds.Runs()), outputs: make([]blas.Matrix, e.folds.Runs()),
		share: choice{values: []float64{0, 0.25, 0.5, 0.75, 1}, stride: 4, toRise: treeEvidence}.startingAt(e, 0),
	}
}

// mixHeldOut returns a copy of held-out outputs with the trees' mixed in.
func (t *trees) mixHeldOut(heldOut blas.Matrix, share float64) blas.Matrix {
	mixed := compute.Clone(heldOut)
	boost.Mix(mixed, share, t.heldOut)
	return mixed
}

// vote lets the held-out rows change the trees' share, and then is mix.
func (t *trees) vote(e *env, l *labels, outputs blas.Matrix) blas.Matrix {
	if t.ensembles != nil {
		heldOut := e.folds.HeldOut(outputs)
		t.share.improve(e, l, func(share float64) blas.Matrix { return t.mixHeldOut(heldOut, share) })
	}
	return t.mix(e, outputs)
}

// mix returns outputs with each run's trees mixed in, in a copy if any have a share.
func (t *trees) mix(e *env, outputs blas.Matrix) blas.Matrix {
	shares := t.share.chosen()
	if slices.Max(shares) == 0 {
		return outputs
	}
	outputs = compute.Clone(outputs)
	for run, share := range shares {
		if share == 0 {
			continue
		}
		if t.outputs[run].Rows == 0 {
			t.outputs[run] = t.ensembles[run].Outputs(e.pool, t.views, e.rows)
		}
		boost.Mix(e.folds.Block(outputs, run), share, t.outputs[run])
	}
	return outputs
}

// mixWithout mixes into held-out outputs what the trees give if they read nothing of one view,
// not even its absence.
func (t *trees) mixWithout(e *env, heldOut blas.Matrix, view int) {
	for run, share := range t.share.chosen() {
		if share == 0 {
			continue
		}
		places, rows := hiddenFrom(e, run)
		outputs := blas.New(len(rows), e.classes)
		e.pool.Gather(outputs, heldOut, places)
		others := t.ensembles[run].Reading(func(v int) bool { return v != view })
		boost.Mix(outputs, share, others.Outputs(e.pool, t.views, rows))
		compute.Scatter(heldOut, places, outputs)
	}
}

// result returns the trees of the fit itself, with its balance folded in.
func (t *trees) result(balance *assess.Balance) Trees {
	r := Trees{Share: t.share.chosen()[0], Gains: t.gains[0]}
	r.FoldGains = slices.DeleteFunc(slices.Clone(t.gains[1:]), func(g *boost.Gains) bool { return g == nil })
	if r.Share > 0 {
		r.Ensemble = t.ensembles[0].Mapped(balance.Gain, balance.Bias)
	}
	return r
}
