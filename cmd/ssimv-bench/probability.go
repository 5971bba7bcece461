package main

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/engine"
)

const (
	// leastDoubt keeps every class possible, even in a labelled row.
	leastDoubt = 1e-9
	// lead is the least share by which the label's probability exceeds any other.
	lead = 1e-6
	// evenDoubt is the share of a row's doubt that is spread evenly. Scores are
	// sharp, and the true class is often one of the many that score 0. Log loss
	// changes little between 0.2 and 0.5.
	evenDoubt = 0.3
)

// toProbabilities turns a row's scores into probabilities. The label gets its
// confidence, which is calibrated. The other classes share the rest, partly by their
// scores, and none reaches the label. Without a label, all classes are as likely.
func toProbabilities(scores []float64, label int, confidence float64) {
	classes := float64(len(scores))
	if label == engine.NoLabel {
		for c := range scores {
			scores[c] = 1 / classes
		}
		return
	}
	top := min(max(confidence, (1+2*lead)/classes), 1-leastDoubt)
	scores[label] = 0
	even, total, byScore := (1-top)/(classes-1), floats.Sum(scores), 0.0
	if total > 0 {
		byScore = 1 - evenDoubt
		if excess := (1-top)*(floats.Max(scores)/total) - even; excess > 0 {
			byScore = min(byScore, (top*(1-lead)-even)/excess)
		}
	}
	for c, score := range scores {
		if scores[c] = (1 - byScore) * even; score > 0 {
			scores[c] += byScore * (1 - top) * (score / total)
		}
	}
	scores[label] = top
}
