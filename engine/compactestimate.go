package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/compact"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// This file estimates the accuracy of a compact model.
//
// Labels alone cannot do that. Where they are few, the fit's classes are little more than
// the surroundings of the labelled rows, and any rules that it teaches get those rows
// right, even rules that never saw them. So the estimate starts from the fit's own, and
// measures what share of that accuracy the compact rules keep.

// comparedRows unlabelled rows measure that share to within half a point.
const comparedRows = 10000

// estimateCompact returns the estimate of the compact model m, and calibrates m. It
// returns nil if no labelled row could test the trial rules.
func estimateCompact(m *model.Model, in compact.Input, rules compact.Rules, full *Result) *Estimate {
	trial, test := *m, rules.Test
	trial.Compact = rules.Trial
	judged, outputs := testTrial(&trial, in, test, full.Shares)
	if judged == nil {
		return nil
	}
	tested := newEstimate(judged, nil)
	e, fit := *full.Estimate, holdout.Proportion(full.Estimate.Accuracy)
	e.WithoutView = nil
	if tested.Accuracy.Value <= fit.Value { // or else the labels flatter the rules
		e.Rows, e.Recall, e.Confusion = tested.Rows, tested.Recall, tested.Confusion
	}

	// The trial rules saw neither kind of test row, so both stand for new rows.
	without, with := float64(len(test.Unlabelled)), float64(len(test.Labelled))
	byFit, byLabels := fit.Value*keptShare(&trial, in, test.Unlabelled, full), min(tested.Accuracy.Value, fit.Value)
	onNew := (without*byFit + with*byLabels) / (without + with)

	// The model itself learned the unlabelled rows, and may do much better on them.
	unlabelled := compute.Filter(compute.UpTo(len(in.Known)), func(i int32) bool { return in.Known[i] == NoLabel && in.Fitted[i] != NoLabel })
	onOwn := fit.Value * keptShare(m, in, compute.Sample(unlabelled, comparedRows), full)

	newRows := fit.ShrunkTo(min(onNew, onOwn), test.Independent).AtMost(holdout.Proportion(full.Estimate.NewRows))
	accuracy := newRows
	if len(unlabelled) > 0 {
		own := fit.ShrunkTo(onOwn, full.Estimate.Rows) // the fit's probabilities rest on so many labels
		accuracy = own.With(float64(full.streamed)/float64(full.streamed+len(unlabelled)), newRows)
	}
	e.Accuracy, e.NewRows = Proportion(accuracy.AtMost(fit)), Proportion(newRows)

	m.Calibration = judged.CalibrateRules(trial.Sharpening.Margins(outputs))
	holdout.LowerOdds(m.Calibration.Chances, e.NewRows.Value, 1/float64(in.Classes))
	m.Calibration.Ceilings = full.Model.core.Calibration.Ceilings
	m.Decisions = judged.DecideRules(holdout.Classifier{
		Outputs: outputs, Confidence: m.Calibration, Barred: m.Sharpening.Barred(),
		Views: len(m.Views), Present: func(row int32) int { return viewsPresent(in, row) },
	})
	if ofFit := full.Model.core.Decisions; m.Decisions != nil {
		m.Decisions.Sets.Shifted = m.Decisions.Sets.Shifted || full.clustered || ofFit != nil && ofFit.Sets.Shifted
	}
	if e.AUC, e.Calibration = nil, nil; judged.AUC != nil && full.Estimate.AUC != nil {
		e.AUC = new(Proportion(judged.AUC.AtMost(holdout.Proportion(*full.Estimate.AUC))))
		e.Calibration = newEstimate(judged, m.Decisions).Calibration
	}
	return &e
}

// testTrial scores the trial rules on the labelled rows that they did not see, and returns their
// outputs there. The estimate is nil if none of the rows counts.
func testTrial(trial *model.Model, in compact.Input, test compact.Test, shares []float64) (*holdout.Estimate, blas.Matrix) {
	held := holdout.Evidence{Rows: test.Labelled, Fit: holdout.Outputs{HeldOut: trial.CompactOutputs(in.X, test.Labelled)}}
	held.Fit.Margins, held.Fit.Predicted = trial.Sharpening.Margins(trial.CompactOutputs(in.X, test.Unlabelled))
	labels := &preprocess.Labels{Class: in.Known, ClassSize: make([]float64, in.Classes)}
	for i, class := range in.Known {
		if class != NoLabel && in.Fitted[i] != NoLabel {
			labels.ClassSize[class]++
		}
	}
	return held.Estimate(labels, holdout.Target{Shares: shares, Grouping: &holdout.Grouping{Group: in.Subjects}}), held.Fit.HeldOut
}

// viewsPresent returns the number of views that a row has.
func viewsPresent(in compact.Input, row int32) (views int) {
	var space compute.Buffer
	for v := range in.Views {
		if in.Views[v].Has(&in.X[v], int(row), &space) {
			views++
		}
	}
	return views
}

// keptShare returns the share of the fit's accuracy that compact rules keep on some
// unlabelled rows, or 1 if there are none. It takes the fit's probabilities as true, and
// divides the chance that the rules are right by the chance that the fit is.
func keptShare(m *model.Model, in compact.Input, rows []int32, full *Result) float64 {
	if len(rows) == 0 {
		return 1
	}
	outputs, ofRules, ofFit := m.CompactOutputs(in.X, rows), 0.0, 0.0
	for at, i := range rows {
		chances, label := slices.Clone(full.Scores.RawRowView(int(i))), full.Labels[i]
		toProbabilities(chances, label, full.Confidence[i])
		ofRules, ofFit = ofRules+chances[compute.Argmax(blas.Row(outputs, at))], ofFit+chances[label]
	}
	return ofRules / ofFit
}
