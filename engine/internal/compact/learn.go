package compact

import (
	"context"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An Input is the rows of a fit, and what it made of them.
type Input struct {
	Views   []model.View
	X       []preprocess.Raw // for each view, in the data's units, with no infinity
	Classes int
	// Known has the user's labels and Fitted the fit's, which are negative for none.
	Known, Fitted []int
	Confidence    []float64
	// Subjects is nil, or has each row's subject, which is negative if it is unknown.
	Subjects []int
}

// Rules are what is learned.
type Rules struct {
	Bases []model.CompactBase // one per view
	// Sampled is true if the rules' covers are scaled up from a sample.
	Sampled bool
	// Trial is learned as Bases is, but without the rows of Test. Both are empty if there
	// are too few labels to test on.
	Trial []model.CompactBase
	Test  Test
}

// Learn returns at most budget rules, which must allow one per view. Some row must
// have a class from the fit. The caller checks the pool's context.
func Learn(pool *compute.Pool, in Input, budget int) Rules {
	rows := compute.Filter(compute.UpTo(len(in.Fitted)), func(i int32) bool { return in.Fitted[i] >= 0 })
	size := min(max(rowsPerRule*min(budget, mostRows), fewestRows), mostRows)
	r := Rules{Sampled: len(rows) > size, Test: newTest(in, rows)}
	all := len(rows)
	// Where rows abound, the trial can be the model. Subjects may be few however many rows they have.
	if in.Subjects == nil && all-len(r.Test.withheld) >= size {
		rows = compute.Without(rows, r.Test.withheld)
	}
	s := newSample(in, rows, size)
	compute.Scale(s.represents, float64(all)/float64(len(rows)))

	views := make([]*view, len(in.Views))
	pool.Each(len(views), 1, func(_ *compute.Workspace, v, _ int) { views[v] = newView(&in.X[v], &in.Views[v], s) })
	weights := [][]float64{s.weight}
	if weight, differs := s.without(r.Test.withheld); differs {
		weights = append(weights, weight)
	}
	learned := make([][]model.CompactBase, len(weights))
	pool.Each(len(weights), 1, func(_ *compute.Workspace, at, _ int) { learned[at] = learn(pool.Ctx, s, weights[at], views, budget) })
	if r.Bases = learned[0]; r.Test.Labelled != nil {
		r.Trial = learned[len(learned)-1]
	}
	return r
}

// A learner is the state of one run over a sample.
type learner struct {
	*sample
	weight    []float64 // in place of the sample's
	all       []int32
	viewShare []float64 // per row, one over the number of views that it has

	trees     []*tree
	leastGain float64 // the nats that a split must remove
	histogram histogram

	parameters, curvature []float64
	joint                 blas.Matrix // as a tree's logits, for the mean of all
	gathered, weights     compute.Buffer
}

func newLearner(s *sample, weight []float64, views []*view) *learner {
	l := &learner{sample: s, weight: weight, all: compute.UpTo(len(s.rows)), viewShare: make([]float64, len(s.rows))}
	for _, v := range views {
		for _, i := range v.rows {
			l.viewShare[i]++
		}
	}
	for i, count := range l.viewShare {
		l.viewShare[i] = 1 / count
	}
	return l
}

// learn returns the rules of each view, for a sample with the given weights.
func learn(ctx context.Context, s *sample, weight []float64, views []*view, budget int) (bases []model.CompactBase) {
	l := newLearner(s, weight, views)
	l.grow(ctx, views, budget)
	l.fitConsequents(ctx)
	for _, v := range views {
		bases = append(bases, l.write(v))
	}
	return bases
}
