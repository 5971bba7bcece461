package pipeline

import (
	"context"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// A Comparison says what a compact model gives up against the fit that taught it.
type Comparison struct {
	// Rules and Agreement are as in [engine.Compacted].
	Rules     int     `json:"rules"`
	Agreement float64 `json:"agreement"`
	// Accuracy is the compact model's estimated accuracy on the unlabelled rows, and
	// FullAccuracy the fit's. Both are nil if the compact model could not be tested.
	Accuracy     *engine.Proportion `json:"accuracy,omitempty"`
	FullAccuracy *engine.Proportion `json:"full_accuracy,omitempty"`
	// FullRecall is true if the result's Estimate has the fit's Recall and Confusion,
	// because those of the compact model would flatter it.
	FullRecall bool `json:"full_recall,omitempty"`
}

// compact replaces the fit's model, predictions and estimate by those of the compact
// model that it teaches, and returns r.
func (r *Result) compact(ctx context.Context, views []mat.Matrix, labels []int, options Options) (*Result, error) {
	const phase = "compact"
	if options.Progress != nil {
		options.Progress(engine.Progress{Phase: phase, Done: 1})
	}
	started := time.Now()
	c, err := engine.Compact(ctx, views, labels, &r.Result, engine.CompactOptions{
		Rules: options.MaxRules, Threads: options.Threads,
	})
	if err != nil {
		return nil, err
	}
	r.Compact = &Comparison{Rules: c.Rules, Agreement: c.Agreement}
	if c.Estimate != nil {
		r.Compact.Accuracy, r.Compact.FullAccuracy = new(c.Estimate.Accuracy), new(r.Estimate.Accuracy)
		r.Compact.FullRecall = slices.EqualFunc(c.Estimate.Confusion, r.Estimate.Confusion, slices.Equal)
	} else if r.Model.Calibrated() {
		r.Warnings = append(r.Warnings, "too few labels could be held out to test the compact model, so its confidence is the top score, not a chance of being right")
	}
	if r.Alignment != nil && slices.ContainsFunc(r.Alignment.Views, func(v engine.AlignedView) bool { return v.Batches > 0 }) {
		r.Warnings = append(r.Warnings, "the compact rules read raw values, with the batch effects that the full fit removed; if they agree poorly with it, keep the full model")
	}
	r.Prediction, r.Model, r.Estimate, r.TreeShare = c.Prediction, c.Model, c.Estimate, 0
	r.ViewWeights = slices.Repeat([]float64{1 / float64(len(views))}, len(views)) // its views vote alike
	r.Phases = append(r.Phases, engine.Phase{Name: phase, Time: time.Since(started)})
	return r, nil
}
