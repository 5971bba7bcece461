package selftrain

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// leastTreeAccuracy is the part of the other outputs' accuracy that a trial must reach alone. Weaker
	// trees can lower the loss by tempering those outputs, but put next to no label right.
	leastTreeAccuracy = 2.0 / 3
	// If many rows are held out, trees grow in up to treeStages, for as long as a stage lowers the loss
	// by stagePrice.
	treeStages, stagePrice = 8, 2 * price / treeStages
	// fewestForTrees is the fewest held-out labels that may give trees a share.
	fewestForTrees = 30
	// mostUnlearned is the greatest share of the unlabelled rows that may be of classes which
	// they cannot learn.
	mostUnlearned = 0.1
)

// growTrees grows the trees of every run, unless a trial shows that they would not improve
// the first outputs. If they take a share of those, it sets the pseudo labels again.
func growTrees(e *env, in Input, l *labels, outputs blas.Matrix) *trees {
	t := newTrees(e, in.Data.Views)
	if !e.config.Trees || !e.budget.Chooses(len(e.folds.Hidden)) {
		return t
	}
	votes := mayVote(e, l)
	if e.budget.TriesTrees() {
		t.learn(e, in, l, true)
		if !votes || !t.promising(e, l, e.folds.HeldOut(outputs)) {
			t.ensembles = nil
			return t
		}
	}
	t.learn(e, in, l, false)
	if e.pool.Ctx.Err() != nil || len(t.ensembles[0].Trees) == 0 || !votes {
		t.ensembles = nil
		return t
	}
	t.stopEarly(e, l)
	t.join(e, l, outputs)
	return t
}

// join sets the first pseudo labels again, if the trees take a share of the first outputs.
func (t *trees) join(e *env, l *labels, outputs blas.Matrix) {
	clear(t.outputs) // they may be of an earlier plan's rows
	if outputs = t.vote(e, l, outputs); slices.Max(t.share.chosen()) > 0 {
		pseudoLabels(e, l, outputs)
	}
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
// trial leaves out run 0, which holds no label out. It takes the same sample as the first outputs,
// or it would win for having more labels. Many held-out rows may stop the other trees before all
// have grown.
func (t *trees) learn(e *env, in Input, l *labels, trial bool) {
	t.ensembles = make([]*boost.Ensemble, e.folds.Runs())
	config, rows, first := boost.Config{Trial: trial, Absence: e.config.Absence}, in.Folds.Visible[0].Sample(e.budget.TreeRows()), 0
	if trial {
		rows, first = in.Rules.Evidence, 1
	}
	learners := make([]*boost.Learner, e.folds.Runs())
	grow := func(part float64) {
		e.pool.Each(len(learners)-first, 1, func(_ *compute.Workspace, lo, _ int) {
			run, labels := first+lo, in.Folds.Visible[first+lo]
			if learners[run] == nil {
				learners[run] = boost.NewLearner(t.views, labels, compute.Filter(rows, labels.Known), config)
			}
			if t.ensembles[run], t.gains[run] = learners[run].Grow(e.pool.Ctx, part); part == 1 {
				learners[run] = nil
			}
		})
		t.heldOut = t.outputsOfHidden(e, 1)
	}
	if trial || !e.budget.Conclusive(len(e.folds.Hidden)) {
		grow(1)
		return
	}
	for stage, last := 1, math.Inf(1); stage <= treeStages && e.pool.Ctx.Err() == nil; stage++ {
		grow(float64(stage) / treeStages)
		loss := compute.Sum(losses(e, l, compute.Clone(t.heldOut))) / float64(t.heldOut.Rows)
		if loss > last-stagePrice {
			break
		}
		last = loss
	}
}

// stopEarly lets held-out rows drop the last trees of each run, which may have fitted only noise.
func (t *trees) stopEarly(e *env, l *labels) {
	kept := choice{values: []float64{0.125, 0.25, 0.5, 1}, stride: 3}.startingAt(e, 3)
	kept.improve(e, l, func(part float64) blas.Matrix {
		if part == 1 {
			return compute.Clone(t.heldOut)
		}
		return t.outputsOfHidden(e, part)
	})
	for run, part := range kept.chosen() {
		t.ensembles[run] = t.ensembles[run].First(part)
	}
	if slices.Min(kept.chosen()) < 1 {
		t.heldOut = t.outputsOfHidden(e, 1)
	}
}

// outputsOfHidden returns what the first part of each run's trees gives the rows that it hides.
func (t *trees) outputsOfHidden(e *env, part float64) blas.Matrix {
	outputs := blas.New(len(e.folds.Hidden), e.classes)
	for run := 1; run < e.folds.Runs() && e.pool.Ctx.Err() == nil; run++ {
		places, rows := hiddenFrom(e, run)
		compute.Scatter(outputs, places, t.ensembles[run].First(part).Outputs(e.pool, t.views, rows))
	}
	return outputs
}

// hiddenFrom returns the rows that a run hides: their places among the hidden rows, and their
// numbers in the data.
func hiddenFrom(e *env, run int) (places, rows []int32) {
	places = compute.Filter(compute.UpTo(len(e.folds.Hidden)), func(at int32) bool { return e.folds.HiddenFrom[at] == run })
	return places, compute.Pick(e.rows, compute.Pick(e.folds.Hidden, places))
}

// promising reports whether the least share of the trees fairly lowers the loss of some held-out
// outputs, by more than their price. A trial needs less evidence than a vote, since its trees
// are weaker.
func (t *trees) promising(e *env, l *labels, heldOut blas.Matrix) bool {
	with, without := losses(e, l, t.mixHeldOut(heldOut, t.share.values[1])), losses(e, l, t.mixHeldOut(heldOut, 0))
	return repays(with, without) && e.folds.Accuracy(t.heldOut) > leastTreeAccuracy*e.folds.Accuracy(heldOut)
}
