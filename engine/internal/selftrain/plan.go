package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// fewestForGain is the number of unlabelled rows that can set a gain alone.
const fewestForGain = 20

// A plan says which rows take part in the loop, and which labels each run sees. The loop
// numbers rows by their place in rows.
type plan struct {
	rows  []int32
	folds *holdout.Folds
	// labelled and unlabelled are those of run 0.
	labelled, unlabelled []int32
	// unfitted are the unlabelled rows that are in the graph, but to which no rules are fitted.
	// A row costs far less there, and still gains from its neighbours.
	unfitted []int32
	classes  int
	// larger is the sample to go on with if the graph proves to help, or zero if there is none.
	larger budget.Sample
}

// newPlan returns the plan that a fit starts with.
func newPlan(in Input, config Config) *plan {
	sample := in.Budget.Sample(config.Sample, denseBases(in), denseFeatures(in))
	if config.Sample != 0 || !config.AutoSmoothing || !in.Budget.TriesGraph(sample, len(in.Folds.Hidden)) {
		return planSample(in, sample)
	}
	p := planSample(in, budget.Sample{Loop: in.Budget.Sampled, Fitted: in.Budget.Sampled})
	p.larger = sample
	return p
}

func planSample(in Input, sample budget.Sample) *plan {
	labels := in.Folds.Visible[0]
	p := &plan{classes: labels.Classes()}
	p.rows = slices.Concat(labels.Labelled, compute.Sample(compute.Filter(in.Rows, labels.Unknown), sample.Loop))
	slices.Sort(p.rows)
	p.folds = in.Folds.Select(p.rows)
	p.labelled, p.unlabelled = p.folds.Visible[0].Labelled, p.folds.Visible[0].Unlabelled
	p.unfitted = compute.Without(p.unlabelled, compute.Sample(p.unlabelled, sample.Fitted))
	return p
}

// denseBases returns the sizes of the bases that have no sparse view.
func denseBases(in Input) (bases []budget.Base) {
	some := compute.Sample(in.Rows, 1024)
	for _, m := range in.Rules.Members {
		if !m.Sparse() {
			read := float64(len(compute.Filter(some, m.Reads))) / float64(len(some))
			bases = append(bases, budget.Base{Columns: float64(m.Width()), Read: read})
		}
	}
	return bases
}

// denseFeatures returns the number of features in dense views.
func denseFeatures(in Input) (features int) {
	for _, view := range in.Data.Views {
		if !view.IsSparse() {
			features += view.Width()
		}
	}
	return features
}

// gainRows returns the rows whose outputs set a run's gain.
func (p *plan) gainRows() []int32 {
	if len(p.unlabelled) >= fewestForGain {
		return p.unlabelled
	}
	return compute.UpTo(len(p.rows))
}
