package engine

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// leastDoubt keeps every class possible, even in a labelled row.
	leastDoubt = 1e-9
	// labelLead is the least share by which the label's probability exceeds any other.
	labelLead = 1e-6
	// evenDoubt is the share of a row's doubt that is spread evenly. Scores are
	// sharp, and the true class is often one of the many that score 0. Log loss
	// changes little between 0.2 and 0.5.
	evenDoubt = 0.3
)

// Probabilities returns a new N×C matrix with each class's chance in each row. Use it
// in place of Scores, which are sharper than the truth, for a log loss or an expected cost.
//
// A row's label gets its Confidence. The other classes share the rest, partly by their
// scores, so that each stays possible and none reaches the label. In a row without a
// label, all classes are as likely.
func (p *Prediction) Probabilities() *mat.Dense {
	chances := mat.DenseCopyOf(p.Scores)
	for i, label := range p.Labels {
		toProbabilities(chances.RawRowView(i), label, p.Confidence[i])
	}
	return chances
}

// toProbabilities turns one row's scores into probabilities, in place.
func toProbabilities(scores []float64, label int, confidence float64) {
	classes := float64(len(scores))
	if label == NoLabel {
		for c := range scores {
			scores[c] = 1 / classes
		}
		return
	}
	top := min(max(confidence, (1+2*labelLead)/classes), 1-leastDoubt)
	scores[label] = 0
	even, total, byScore := (1-top)/(classes-1), floats.Sum(scores), 0.0
	if total > 0 {
		byScore = 1 - evenDoubt
		if excess := (1-top)*(floats.Max(scores)/total) - even; excess > 0 {
			byScore = min(byScore, (top*(1-labelLead)-even)/excess)
		}
	}
	for c, score := range scores {
		if scores[c] = (1 - byScore) * even; score > 0 {
			scores[c] += byScore * (1 - top) * (score / total)
		}
	}
	scores[label] = top
}
