package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// This file joins the stages that say how far to trust a fit: before the loop, where the
// rows to predict stand to the labels, and after it, the estimate and each row's confidence.

// mostFar is the share of the unlabelled rows beyond which far rows are no outliers, but the
// data to predict, measured in another way. They then teach the rules like any others, and
// count as rows that no folds match.
const mostFar = 0.75

// survey sets t.grouping and t.far.
func (p *Problem) survey(t *task) {
	views, anchors := p.data.Views, t.labels.Sample(t.budget.Evidence)
	t.grouping = holdout.NewGrouping(t.pool, views, t.labels, anchors, p.data.FromInputRows(p.options.Subjects), p.data.FromInputRows(p.options.Batches))
	warnOfGrouping(t.log, t.grouping, views)

	unreached := graphs.Unreached(views, t.labels)
	far := graphs.Far(t.pool, views, compute.Without(t.labels.Unlabelled, unreached), anchors, compute.Pick(t.grouping.Group, anchors))
	if t.grouping.Shift.Unmatched > 0 && float64(len(far)) > mostFar*float64(len(t.labels.Unlabelled)) {
		far = nil
	}
	warnOfDistance(t.log, len(unreached), len(far), len(t.labels.Unlabelled))
	t.far = slices.Sorted(slices.Values(append(far, unreached...)))
}

// estimate judges the fit on all the rows that get a prediction, streamed ones too.
func (p *Problem) estimate(t *task, s *solution, shares []float64) *holdout.Estimate {
	target := holdout.Target{Shares: shares, Grouping: t.grouping, Views: p.data.Views}
	// Shares that follow the predictions would count least the classes that are missed most.
	if likely := t.grouping.LikelyShares(t.labels); likely != nil && (s.shares.Mean == nil || s.shares.Loose) {
		target.Shares = likely
	}
	if held := float64(len(t.labels.Unlabelled)); held > 0 {
		target.Far = float64(len(t.far)) / held // as among the streamed rows
		target.RulesOnly = max(1-target.Far-float64(len(s.looped))/(held+float64(p.options.Streamed)), 0)
	}
	// A shift of the rows or of the class shares is known already, and would look the same.
	if t.grouping.Dependent() == nil && !t.grouping.Shifted() && s.shares.Shifted < clearShift {
		predicted := func(i int32) int { return compute.Argmax(blas.Row(s.scores, int(i))) }
		target.Confounded = s.evidence.Confounded(p.data.Views, t.labels, predicted)
	}
	if target.Confounded {
		warnOfConfounding(t.log, p.options.Batches != nil)
	}
	return s.evidence.Estimate(t.labels, target)
}

// unlabelledShares returns the class shares that the loop aimed at, or else those of its
// pseudo labels, or if there are none, of the labelled rows.
func unlabelledShares(t *task, s *solution) []float64 {
	if s.shares.Mean != nil && !s.shares.Loose {
		return slices.Clone(s.shares.Mean)
	}
	shares := slices.Clone(t.labels.ClassSize)
	if len(t.labels.Unlabelled) > 0 {
		clear(shares)
	}
	for _, i := range compute.Sample(t.labels.Unlabelled, assess.CalibrationSample) {
		blas.Axpy(1, blas.Row(s.scores, int(i)), shares)
	}
	compute.Scale(shares, 1/compute.Sum(shares))
	return shares
}

// confidence returns the chance that each of the data's rows has the right label. Rows
// in the loop follow one curve, and the others the model's.
func (p *Problem) confidence(t *task, s *solution, ofLoop, ofRules assess.Calibration) []float64 {
	chances := slices.Repeat([]float64{1}, len(p.data.All))
	set := func(rows []int32, curve assess.Calibration) {
		t.pool.Each(len(rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			for _, i := range rows[lo:hi] {
				chances[i] = curve.Confidence(blas.Row(s.voted, int(i)), blas.Row(s.scores, int(i)))
			}
		})
	}
	set(compute.Without(t.labels.Unlabelled, s.looped), ofRules)
	set(s.looped, ofLoop)
	for _, i := range t.far {
		chances[i] = 1 / float64(len(t.classes))
	}
	return chances
}

// calibrateLoop returns the curve of confidence for the rows in the loop, and what gives them
// probabilities and sets.
func (p *Problem) calibrateLoop(s *solution, e *holdout.Estimate, m *model.Model) (assess.Calibration, *decide.Calibration) {
	sample := compute.Sample(s.looped, assess.CalibrationSample)
	curve := e.CalibrateFit(assess.Margins(s.voted, s.scores, sample))
	return curve, e.DecideFit(p.classifier(m, design.FromDense(s.voted).Select(sample).Dense, curve))
}

// classifier describes m, or the loop that taught it, by a sample of its outputs and its curve.
func (p *Problem) classifier(m *model.Model, outputs blas.Matrix, curve assess.Calibration) holdout.Classifier {
	present := func(row int32) (views int) {
		for _, v := range p.data.Views {
			if v.Has(row) {
				views++
			}
		}
		return views
	}
	return holdout.Classifier{Outputs: outputs, Confidence: curve, Barred: m.Sharpening.Barred(), Views: len(m.Views), Present: present}
}
