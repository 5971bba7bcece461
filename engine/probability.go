package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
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
// They are calibrated together, on the labels that the fit held out. The label is always the
// likeliest class, and no class has 0. Confidence is calibrated on its own and more coarsely, so it
// may differ from the label's probability. In a row without a label, all classes are as likely.
//
// Where [Model.CalibratedAsAWhole] is false, the label gets its Confidence and the other classes
// share the rest, partly by their scores.
func (p *Prediction) Probabilities() *mat.Dense {
	rows, classes := p.Scores.Dims()
	chances := mat.NewDense(rows, classes, nil)
	for i := range p.Labels {
		p.probabilities(chances.RawRowView(i), i)
	}
	return chances
}

// probabilities sets chances to those of row i.
func (p *Prediction) probabilities(chances []float64, i int) {
	b, label := p.basis, p.Labels[i]
	if label == NoLabel || !p.hasBasis() || b.calibration(i) == nil {
		copy(chances, p.Scores.RawRowView(i))
		toProbabilities(chances, label, p.Confidence[i])
		return
	}
	b.calibration(i).Softmax.Apply(chances, blas.Row(b.outputs, i), label)
	// Held-out labels say little of these rows, and their confidence allows for that.
	if p.Far[i] || b.doubted[i] || b.ceilings != nil && b.ceilings[label] < 1 {
		decide.Limit(chances, label, p.Confidence[i])
	}
}

// toProbabilities turns one row's scores into probabilities, in place, by sharing out what its
// confidence leaves.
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
