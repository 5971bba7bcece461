package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/compact"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// estimateCompact tests the trial rules on the rows that they did not see, and calibrates
// m by how they fare.
func estimateCompact(m *model.Model, lesson compact.Lesson, rules compact.Rules, full *Result) *Estimate {
	trial := *m
	trial.Compact = rules.Trial
	held := assess.HeldOut{Rows: rules.HeldOut, Outputs: trial.CompactOutputs(lesson.X, rules.HeldOut)}
	held.Unlabelled = m.Sharpening.Margins(trial.CompactOutputs(lesson.X, rules.Probes))
	labels := &preprocess.Labels{Class: lesson.Known, ClassSize: make([]float64, lesson.Classes)}
	for i, class := range lesson.Known {
		if class != NoLabel && lesson.Taught[i] != NoLabel {
			labels.ClassSize[class]++
		}
	}
	tested := held.Estimate(labels, full.Shares)
	if tested == nil {
		return nil
	}
	m.Calibration = assess.Calibrate(tested.Outcomes, m.Sharpening.Margins(held.Outputs), lesson.Classes)

	// With few labels, the fit's classes are little more than the surroundings of the
	// labelled rows, and any rules that it teaches get those rows right.
	bound, loss := *full.Estimate, lossOnProbes(&trial, lesson, rules.Probes)
	a := bound.Accuracy
	bound.Accuracy, bound.WithoutView = Proportion{max(a.Value-loss, 0), max(a.Low-loss, 0), max(a.High-loss, 0)}, nil
	if tested.Accuracy.Value <= bound.Accuracy.Value {
		return newEstimate(tested)
	}
	lowerChances(m.Calibration.Chances, bound.Accuracy.Value, 1/float64(lesson.Classes))
	return &bound
}

// lossOnProbes returns the accuracy that the trial rules lose on unlabelled rows, if the
// fit is right with its confidence. Where it is wrong and they differ from it, they are
// taken to be right half the time, or always if there is no third class.
func lossOnProbes(trial *model.Model, lesson compact.Lesson, probes []int32) (loss float64) {
	outputs, rescued := trial.CompactOutputs(lesson.X, probes), 1/float64(min(lesson.Classes-1, 2))
	for at, i := range probes {
		if compute.Argmax(blas.Row(outputs, at)) != lesson.Taught[i] {
			loss += max(lesson.Confidence[i]-rescued*(1-lesson.Confidence[i]), 0) / float64(len(probes))
		}
	}
	return loss
}

// lowerChances shrinks the odds of a calibration curve, whose knots stand for equal
// numbers of rows, until its mean is at most the given one or it reaches floor.
func lowerChances(chances []float64, mean, floor float64) {
	const shrink, steps = 0.95, 200
	for step := 0; step < steps && compute.Sum(chances) > mean*float64(len(chances)); step++ {
		for at, p := range chances {
			chances[at] = max(shrink*p/(shrink*p+1-p), floor)
		}
	}
}
