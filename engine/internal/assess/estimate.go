package assess

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// mostDoubts is the length of the list of doubtful labels.
const mostDoubts = 100

// HeldOut is how labelled rows fared in fits that did not see their labels.
type HeldOut struct {
	// Outputs has a row for each of Rows.
	Rows    []int32
	Outputs blas.Matrix
	// Unlabelled has the margins of a sample of unlabelled rows in the same fits, if known.
	Unlabelled []float64
	// RuleOutputs is Outputs from the rules alone, or has no rows if they are the same.
	// RuleUnlabelled is Unlabelled likewise.
	RuleOutputs    blas.Matrix
	RuleUnlabelled []float64
	// OtherOutputs are those of the other labelled rows, if known. They may owe
	// something to the row's label, so they only cast doubt on it.
	OtherRows    []int32
	OtherOutputs blas.Matrix
	// AllViews is the class that the views' own rule bases give each of Rows, and
	// Without the same with each view left out. Both may be nil.
	AllViews []int
	Without  [][]int
}

// A Proportion is an estimate with its 95% interval.
type Proportion struct {
	Value, Low, High float64
}

// wilson returns Wilson's interval for a proportion p of n trials.
func wilson(p, n float64) Proportion {
	if n == 0 {
		return Proportion{0, 0, 1}
	}
	const z = 1.96
	centre, half := p+z*z/(2*n), z*math.Sqrt(max(p*(1-p), 0)/n+z*z/(4*n*n))
	return Proportion{p, max((centre-half)/(1+z*z/n), 0), min((centre+half)/(1+z*z/n), 1)}
}

// An Estimate is what held-out labels say of a fit. engine.Estimate describes it.
type Estimate struct {
	Rows      int
	Accuracy  Proportion
	Guessing  float64
	Recall    []Proportion
	Confusion [][]int
	Without   []float64
	// Outcomes calibrate the confidence.
	Outcomes []Outcome

	unmatched float64 // the accuracy before matchDifficulty
}

// Estimate scores the held-out rows, weighing each class by its share of the rows to
// be labelled, and each margin likewise. It returns nil if no row could be held out.
func (h *HeldOut) Estimate(labels *preprocess.Labels, shares []float64) *Estimate {
	classes := labels.Classes()
	e, seen := &Estimate{Guessing: slices.Max(shares)}, make([]float64, classes)
	for range classes {
		e.Confusion = append(e.Confusion, make([]int, classes))
	}
	judged := compute.Filter(compute.UpTo(len(h.Rows)), func(at int32) bool { return labels.ClassSize[labels.Class[h.Rows[at]]] > 1 })
	if e.Rows = len(judged); e.Rows == 0 {
		return nil // leaving a row out would remove its class
	}
	for _, at := range judged {
		class := labels.Class[h.Rows[at]]
		e.Confusion[class][compute.Argmax(blas.Row(h.Outputs, int(at)))]++
		seen[class]++
	}
	for c, n := range seen {
		e.Recall = append(e.Recall, wilson(float64(e.Confusion[c][c])/max(n, 1), n))
	}
	for _, at := range judged {
		outputs, class := blas.Row(h.Outputs, int(at)), labels.Class[h.Rows[at]]
		top := compute.Argmax(outputs)
		e.Outcomes = append(e.Outcomes, Outcome{margin(outputs, top), top == class, (shares[class] + 1e-9) / seen[class]})
	}
	accuracy := func(right func(n int) bool) float64 {
		var hits, total float64
		for n, o := range e.Outcomes {
			if total += o.weight; right(n) {
				hits += o.weight
			}
		}
		return hits / total
	}
	asHeldOut := func(n int) bool { return e.Outcomes[n].right }
	e.unmatched = accuracy(asHeldOut)
	matchDifficulty(e.Outcomes, h.Unlabelled)
	e.Accuracy = wilson(accuracy(asHeldOut), normalise(e.Outcomes))
	of := func(predicted []int) float64 {
		return accuracy(func(n int) bool { return predicted[judged[n]] == labels.Class[h.Rows[judged[n]]] })
	}
	for _, without := range h.Without {
		e.Without = append(e.Without, min(max(e.Accuracy.Value-of(h.AllViews)+of(without), 0), 1))
	}
	return e
}

// normalise scales the weights to sum to the size of an unweighted sample that would be
// as precise, and returns that size.
func normalise(outcomes []Outcome) float64 {
	var total, squares float64
	for _, o := range outcomes {
		total, squares = total+o.weight, squares+o.weight*o.weight
	}
	for n := range outcomes {
		outcomes[n].weight *= total / squares
	}
	return total * total / squares
}

// OfRules returns the evidence about the rules alone, as a model applies them.
func (h *HeldOut) OfRules() *HeldOut {
	if h.RuleOutputs.Rows == 0 {
		return h
	}
	return &HeldOut{Rows: h.Rows, Outputs: h.RuleOutputs, Unlabelled: h.RuleUnlabelled}
}

// ViewLoss returns the accuracy lost because unlabelled rows lack views clearly more
// often than the held-out rows do, by what each view is worth.
func (e *Estimate) ViewLoss(views preprocess.Views, labels *preprocess.Labels) (loss float64) {
	for v, without := range e.Without {
		labelled := float64(len(compute.Filter(labels.Labelled, views[v].Has)))
		has := labelled / float64(len(labels.Labelled))
		others := (float64(len(views[v].Observed)) - labelled) / float64(max(len(labels.Unlabelled), 1))
		if len(labels.Unlabelled) > 0 && others < wilson(has, float64(len(labels.Labelled))).Low {
			loss += (1 - others/has) * max(e.Accuracy.Value-without, 0)
		}
	}
	loss -= max(e.unmatched-e.Accuracy.Value, 0) // which narrower margins have already shown
	return min(loss, max(e.Accuracy.Value-1/float64(len(e.Recall)), 0))
}

// Lower takes a loss off the accuracy, and turns that part of each right outcome wrong.
func (e *Estimate) Lower(loss float64) {
	if loss = min(loss, e.Accuracy.Value); loss <= 0 {
		return
	}
	for at, o := range e.Outcomes {
		if lost := o.weight * loss / e.Accuracy.Value; o.right {
			e.Outcomes[at].weight -= lost
			e.Outcomes = append(e.Outcomes, Outcome{o.margin, false, lost})
		}
	}
	e.Accuracy.Value, e.Accuracy.Low = e.Accuracy.Value-loss, max(e.Accuracy.Low-loss, 0)
}

// AllowForGuesses lowers the accuracy for a share of rows that are unlike any held-out
// one. They count as guesses, and as all wrong or all right at the interval's ends.
func (e *Estimate) AllowForGuesses(share float64) {
	guessed := share / float64(len(e.Recall))
	e.Accuracy = Proportion{(1-share)*e.Accuracy.Value + guessed, (1 - share) * e.Accuracy.Low, (1-share)*e.Accuracy.High + share}
	for v, accuracy := range e.Without {
		e.Without[v] = (1-share)*accuracy + guessed
	}
}

// A Doubt is a given label that the fit without it contradicts.
type Doubt struct {
	Row       int32
	Predicted int
	// Margin is how far the predicted class's output lies above the label's.
	Margin float64
}

// Doubts returns the most clearly contradicted labels, clearest first.
func (h *HeldOut) Doubts(labels *preprocess.Labels) (doubts []Doubt) {
	add := func(rows []int32, all blas.Matrix) {
		for at, i := range rows {
			outputs, class := blas.Row(all, at), labels.Class[i]
			if top := compute.Argmax(outputs); outputs[top] > outputs[class] && labels.ClassSize[class] > 1 {
				doubts = append(doubts, Doubt{i, top, outputs[top] - outputs[class]})
			}
		}
	}
	add(h.Rows, h.Outputs)
	add(h.OtherRows, h.OtherOutputs)
	slices.SortStableFunc(doubts, func(a, b Doubt) int { return cmp.Compare(b.Margin, a.Margin) })
	return doubts[:min(len(doubts), mostDoubts)]
}
