package holdout

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// A Target describes the rows to predict.
type Target struct {
	// Shares has each class's share of them.
	Shares []float64
	// RulesOnly is the share of them that the rules label without the graph, and Far the
	// share about which no label says anything. Far rows are not among the first.
	RulesOnly, Far float64
	Grouping       *Grouping
	// Confounded is as [Evidence.Confounded] reports.
	Confounded bool
	// Views are needed if the evidence has Without.
	Views preprocess.Views
}

// An Estimate is what held-out labels say of a fit. engine.Estimate describes the fields
// that it shares.
type Estimate struct {
	Rows, Groups      int
	Accuracy, NewRows Proportion
	Guessing          float64
	Recall            []Proportion
	Confusion         [][]int
	Without           []float64
	// AUC is nil unless there are two classes, and both were judged.
	AUC *Proportion
	// Unjudged lists the classes that have labels, none of which could be held out.
	Unjudged []int
	// Fit is the verdict on the rows that are like held-out ones, and rules the same
	// without the graph.
	Fit   *Verdict
	rules *Verdict

	target Target
	// judged lists the rows that count, which have these classes and groups.
	judged       []int32
	class, group []int
}

// Estimate judges the fit on all the rows to predict. It returns nil if no row could be
// held out.
func (ev *Evidence) Estimate(labels *preprocess.Labels, target Target) *Estimate {
	// Leaving out a class's only label would remove the class.
	judged := compute.Filter(compute.UpTo(len(ev.Rows)), func(at int32) bool { return labels.ClassSize[labels.Class[ev.Rows[at]]] > 1 })
	if len(judged) == 0 {
		return nil
	}
	class := compute.Pick(compute.Pick(labels.Class, ev.Rows), judged)
	group := compute.Pick(compute.Pick(target.Grouping.Group, ev.Rows), judged)
	heldOut := func(o Outputs) blas.Matrix { return design.FromDense(o.HeldOut).Select(judged).Dense }
	e := &Estimate{Rows: len(judged), Guessing: slices.Max(target.Shares), target: target}
	e.judged, e.class, e.group = compute.Pick(ev.Rows, judged), class, group
	if target.Grouping.Dependent() != nil {
		e.Groups = len(members(len(class), group))
	}
	e.tabulate(labels, heldOut(ev.Fit), class, group)
	worths := ev.worths(judged, class, classWeights(class, target.Shares))
	loss := lackingLoss(target.Views, labels, worths)
	judge := func(o Outputs) *Verdict {
		outputs := heldOut(o)
		own := newOutcomes(outputs, class, target.Shares)
		v := newVerdict(own, group, o.marginsOf(class), labels.Classes())
		v.outputs = outputs
		// Narrower margins may already have shown what the missing views cost.
		if loss > 0 {
			v.Accuracy = v.Accuracy.loweredTo(max(own.accuracy()-loss, e.guess()))
		}
		if target.Grouping.Shifted() { // the shares may be anywhere from the labels' to equal
			for _, shares := range [][]float64{labels.ClassSize, assess.EqualShares(labels.ClassSize).Mean} {
				other := newOutcomes(outputs, class, shares)
				v.Accuracy = v.Accuracy.widenedTo(wilson(other.accuracy(), other.size(group)))
			}
		}
		return v
	}
	e.Fit = judge(ev.Fit)
	if e.rules = e.Fit; ev.Rules.HeldOut.Rows > 0 {
		e.rules = judge(ev.Rules)
	}
	near := e.mixed(e.Fit.Accuracy, e.rules.Accuracy)
	e.Accuracy, e.NewRows = e.onAllRows(near), e.onAllRows(e.rules.Accuracy)
	if e.judgesTwo() { // a guess has an area of ½, as it has that accuracy
		e.AUC = new(e.onAllRows(e.mixed(e.auc(e.Fit), e.auc(e.rules))))
	}

	for _, worth := range worths {
		e.Without = append(e.Without, e.onAllRows(Proportion{Value: min(max(near.Value-worth, 0), 1)}).Value)
	}
	return e
}

// mixed returns a figure for all the rows that are not far, given that of the rows in the loop
// and that of the rows that the rules alone label.
func (e *Estimate) mixed(fit, rules Proportion) Proportion {
	if e.target.Far >= 1 {
		return fit
	}
	return fit.With(e.target.RulesOnly/(1-e.target.Far), rules)
}

// tabulate sets Confusion, Recall and Unjudged from the outputs of some held-out rows.
func (e *Estimate) tabulate(labels *preprocess.Labels, outputs blas.Matrix, class, group []int) {
	byClass := make([][]int32, labels.Classes())
	for at, c := range class {
		byClass[c] = append(byClass[c], int32(at))
	}
	for c, rows := range byClass {
		counts, recall := make([]int, labels.Classes()), unknown(0)
		for _, at := range rows {
			counts[compute.Argmax(blas.Row(outputs, int(at)))]++
		}
		if len(rows) > 0 {
			o := newOutcomes(design.FromDense(outputs).Select(rows).Dense, compute.Pick(class, rows), e.target.Shares)
			recall = wilson(float64(counts[c])/float64(len(rows)), o.size(compute.Pick(group, rows)))
		} else if labels.ClassSize[c] > 0 {
			e.Unjudged = append(e.Unjudged, c)
		}
		e.Confusion, e.Recall = append(e.Confusion, counts), append(e.Recall, recall)
	}
}

// guess returns the accuracy of a guess.
func (e *Estimate) guess() float64 { return 1 / float64(len(e.Recall)) }

// onAllRows extends an accuracy on rows that are like held-out ones to the rest: the rows
// of classes that could not be judged, those that no folds match, and far rows. Nothing
// is known of those, so each widens the interval by its whole share.
func (e *Estimate) onAllRows(p Proportion) Proportion {
	p = e.withUnjudged(p)
	if shift := e.target.Grouping.Shift; shift.Unmatched > 0 {
		p.Value = e.withUnmatched(p.Value)
		p.Low, p.High = p.Low*(1-shift.Most), p.High+shift.Most*(1-p.High)
	}
	if e.target.Grouping.Lone || e.target.Confounded {
		p.Low = min(p.Low, e.guess())
	}
	return p.With(e.target.Far, unknown(e.guess()))
}

func (e *Estimate) withUnjudged(p Proportion) Proportion {
	share := 0.0
	for _, c := range e.Unjudged {
		share += e.target.Shares[c]
	}
	return p.With(share, unknown(e.unjudgedChance(p.Value)))
}

// unjudgedChance returns the recall of a class that could not be judged, given that of the
// others. A row of one may go to any of them, or to a judged class if it has no other rival.
// Laplace's rule of succession counts the class's own label as one row that went right.
func (e *Estimate) unjudgedChance(judged float64) float64 {
	rivals := float64(max(len(e.Unjudged), 2))
	return max(min(2/(rivals+1), judged), e.guess())
}

// withUnmatched extends an accuracy on rows that the folds match to all that are not far. That
// of the others may be anything from a guess's up, so it is taken as halfway.
func (e *Estimate) withUnmatched(matched float64) float64 {
	share := max(e.target.Grouping.Shift.Unmatched-e.target.Far, 0) / max(1-e.target.Far, 1e-9)
	return matched - share*max(matched-e.guess(), 0)/2
}

// CalibrateFit returns the curve for rows of the loop that have the given margins and
// predicted classes. It is empty if e is nil, or rests on too few labels.
func (e *Estimate) CalibrateFit(margins []float64, predicted []int) assess.Calibration {
	if e == nil {
		return assess.Calibration{}
	}
	return e.calibrate(e.Fit, margins, predicted)
}

// CalibrateRules is CalibrateFit for rows that the rules alone label.
func (e *Estimate) CalibrateRules(margins []float64, predicted []int) assess.Calibration {
	if e == nil {
		return assess.Calibration{}
	}
	return e.calibrate(e.rules, margins, predicted)
}

func (e *Estimate) calibrate(verdict *Verdict, margins []float64, predicted []int) assess.Calibration {
	most := e.withUnmatched(e.withUnjudged(verdict.Accuracy).Value)
	if len(e.Unjudged) == 0 {
		return verdict.calibrate(margins, most, e.guess())
	}
	// The rows that are given a judged class carry the rest of the accuracy.
	ceilings, capped := slices.Repeat([]float64{1}, len(e.Recall)), 0.0
	chance := e.unjudgedChance(verdict.Accuracy.Value)
	for _, c := range e.Unjudged {
		ceilings[c] = chance
	}
	for _, c := range predicted {
		if ceilings[c] < 1 {
			capped += 1 / float64(len(predicted)+1)
		}
	}
	c := verdict.calibrate(margins, (most-capped*chance)/(1-capped), e.guess())
	if len(c.Margins) > 0 {
		c.Ceilings = ceilings
	}
	return c
}
