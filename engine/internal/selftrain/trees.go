package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// treeEvidence is the improvement, in standard errors, that gives trees a share. Strong evidence
	// would seldom come from 50 labels, and fair evidence too often comes by chance.
	treeEvidence = 1.5
	// treePrice is the fall in the Brier loss that repays their time. It is worth about one row
	// in a thousand.
	treePrice = 0.002
	// fewestForTrees is the fewest held-out labels that may give them one.
	fewestForTrees = 30
	// mostUnlearned is the greatest share of the unlabelled rows that may be of classes which
	// they cannot learn.
	mostUnlearned = 0.1
)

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

// growTrees grows the trees of every run, unless a trial shows that they would not improve
// the first outputs. If they take a share of those, it sets the pseudo labels again.
func growTrees(e *env, in Input, l *labels, outputs blas.Matrix) *trees {
	t := &trees{views: in.Data.Views, gains: make([]*boost.Gains, e.folds.Runs()), outputs: make([]blas.Matrix, e.folds.Runs())}
	t.share = choice{values: []float64{0, 0.25, 0.5, 0.75, 1}, stride: 4, toRise: treeEvidence}.startingAt(e, 0)
	if !e.config.Trees || !e.budget.Chooses(len(e.folds.Hidden)) {
		return t
	}
	if e.budget.TriesTrees() {
		t.learn(e, in, true)
		if !mayVote(e, l) || !t.improve(e, l, e.folds.HeldOut(outputs)) {
			t.ensembles = nil
			return t
		}
	}
	t.learn(e, in, false)
	if e.pool.Ctx.Err() != nil || len(t.ensembles[0].Trees) == 0 || !mayVote(e, l) {
		t.ensembles = nil
	} else if outputs = t.vote(e, l, outputs); slices.Max(t.share.chosen()) > 0 {
		pseudoLabels(e, l, outputs)
	}
	return t
}

// mayVote reports whether held-out labels can judge the trees. Trees cannot learn a class that has
// very few labels, and held-out rows hardly show that, so such classes must have few of the rows.
func mayVote(e *env, l *labels) bool {
	sizes, unlearned := e.folds.Visible[0].ClassSize, 0.0
	for _, i := range e.unlabelled {
		if sizes[compute.Argmax(blas.Row(l.y, int(i))[:e.classes])] < boost.FewestLabels {
			unlearned++
		}
	}
	return len(e.folds.Hidden) >= fewestForTrees && unlearned <= mostUnlearned*float64(len(e.unlabelled))
}

// learn grows each run's trees on a sample of the labels that it sees, and sets t.heldOut. A
// trial leaves out run 0, which holds no label out.
func (t *trees) learn(e *env, in Input, trial bool) {
	t.ensembles, t.heldOut = make([]*boost.Ensemble, e.folds.Runs()), blas.New(len(e.folds.Hidden), e.classes)
	config, rows, first := boost.Config{Trial: trial, Absence: e.config.Absence}, in.Folds.Visible[0].Sample(e.budget.TreeRows(trial)), 0
	if trial {
		first = 1
	}
	e.pool.Each(e.folds.Runs()-first, 1, func(_ *compute.Workspace, lo, _ int) {
		run, labels := first+lo, in.Folds.Visible[first+lo]
		t.ensembles[run], t.gains[run] = boost.Learn(e.pool.Ctx, t.views, labels, compute.Filter(rows, labels.Known), config)
	})
	for run := 1; run < e.folds.Runs() && e.pool.Ctx.Err() == nil; run++ {
		places, rows := hiddenFrom(e, run)
		compute.Scatter(t.heldOut, places, t.ensembles[run].Outputs(e.pool, t.views, rows))
	}
}

// hiddenFrom returns the rows that a run hides: their places among the hidden rows, and their
// numbers in the data.
func hiddenFrom(e *env, run int) (places, rows []int32) {
	places = compute.Filter(compute.UpTo(len(e.folds.Hidden)), func(at int32) bool { return e.folds.HiddenFrom[at] == run })
	return places, compute.Pick(e.rows, compute.Pick(e.folds.Hidden, places))
}

// improve reports whether the least share of the trees fairly lowers the loss of some
// held-out outputs, by more than their price. A trial needs less evidence than a vote, since its trees are weaker.
func (t *trees) improve(e *env, l *labels, heldOut blas.Matrix) bool {
	with, without := losses(e, l, t.mixHeldOut(heldOut, t.share.values[1])), losses(e, l, t.mixHeldOut(heldOut, 0))
	for at := range with {
		with[at] += treePrice
	}
	return compute.Improvement(with, without) > fair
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
		boost.Mix(outputs, share, t.ensembles[run].Without(view).Outputs(e.pool, t.views, rows))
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
