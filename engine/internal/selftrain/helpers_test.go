package selftrain

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

// A fit is all that Run takes.
type fit struct {
	pool    *compute.Pool
	log     *trace.Log
	in      Input
	config  Config
	learner tsk.Learner
}

// newFit prepares two passes over a toy, with tight solves and the labels' class shares. No
// weight is chosen, and no rule is placed yet.
func newFit(t *testing.T, d *enginetest.Toy) *fit {
	t.Helper()
	pool, log, data := d.Prepare(t, "zscore")
	labels := data.Labels(d.Labels, slices.Max(d.Labels)+1)
	prior, err := assess.NewPrior(labels, "labelled", nil)
	if err != nil {
		t.Fatal(err)
	}
	b := budget.Budget{Limits: budget.Usual(), Rows: len(data.All), Labelled: len(labels.Labelled), Classes: labels.Classes()}
	b.Choosing = math.MaxInt
	return &fit{
		pool: pool, log: log,
		in: Input{
			Data: data, Folds: holdout.NewFolds(labels, nil, budget.Folds, b.FoldRows()), Budget: b, Rows: data.All,
			Searcher: graphs.NewSearcher(pool, log, 5, knn.Options{ExactOnly: true}), Factor: prior.Factor, Shares: prior.Shares(),
		},
		config:  Config{Iterations: 2, Tolerance: 1e-13, Beta2: 1, Beta4: 0.03, Anchor: 0.06, LabelWeight: 1, Power: 2, AutoSmoothing: true},
		learner: tsk.Learner{Pool: pool, Budget: b, Config: tsk.Config{Rules: 3, Joined: "auto", Width: 2.5, Beta1: 0.1, Beta2: 1, Refine: 3}},
	}
}

// run places the rules, and runs the loop.
func (f *fit) run(t *testing.T) *Result {
	t.Helper()
	var r *Result
	f.learner.Labels = f.in.Folds.Visible[0]
	enginetest.Steps(t,
		func() (err error) {
			f.in.Rules, err = f.learner.LearnEnsemble(f.log, f.in.Data.Views, f.in.Rows, f.in.Folds.Visible)
			return err
		},
		func() (err error) { r, err = Run(f.pool, f.log, f.in, f.config); return err })
	return r
}

// choosing lets held-out labels change the loop's weights.
func (f *fit) choosing() *fit {
	f.in.Budget.Choosing, f.config.Iterations, f.config.Tolerance = budget.Usual().Choosing, 10, 1e-3
	return f
}
