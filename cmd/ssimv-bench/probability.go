package main

import (
	"math"

	"github.com/ssimv-tsk/ssimv/engine"
)

const (
	// leastDoubt keeps every class possible, even in a labelled row.
	leastDoubt = 1e-9
	// lead is the least share by which the label's probability exceeds any other.
	lead = 1e-6
	// evenDoubt is the share of a row's doubt that is spread evenly. Scores are
	// sharp, and the true class is often one of the many that score 0.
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
	even, total, rival := (1-top)/(classes-1), 0.0, 0.0
	scores[label] = 0
	for c, score := range scores {
		scores[c] = math.Sqrt(score) // which undoes the usual sharpening
		total, rival = total+scores[c], max(rival, scores[c])
	}
	byScore := 0.0
	if total > 0 {
		byScore = 1 - evenDoubt
		if excess := (1-top)*rival/total - even; excess > 0 {
			byScore = min(byScore, (top*(1-lead)-even)/excess)
		}
	}
	for c, weight := range scores {
		if scores[c] = (1 - byScore) * even; weight > 0 {
			scores[c] += byScore * (1 - top) * weight / total
		}
	}
	scores[label] = top
}
