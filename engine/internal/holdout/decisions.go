package holdout

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

const (
	// sureSlack is how far the mean probability of the labels may pass the mean confidence,
	// which is itself a little cautious.
	sureSlack = 0.02
	// temperedRows rows give that mean to about half a point.
	temperedRows = 1000
	// fewestInStratum held-out rows set a threshold for 90% to about five points. Numbers of
	// views that have fewer share one.
	fewestInStratum = 40
)

// A Classifier describes the one whose outputs are to become probabilities and sets.
type Classifier struct {
	// Outputs are its outputs on a sample of the rows to predict, and Confidence is the curve
	// that the estimate gave it.
	Outputs    blas.Matrix
	Confidence assess.Calibration
	// Barred marks the classes that it never predicts.
	Barred []bool
	// Views is the number of views, and Present tells how many of them a row has.
	Views   int
	Present func(row int32) int
}

// DecideFit calibrates the probabilities and sets of the rows of the loop. It returns nil if
// the confidence could not be calibrated.
func (e *Estimate) DecideFit(c Classifier) *decide.Calibration {
	if len(c.Confidence.Chances) == 0 {
		return nil
	}
	return e.decide(e.Fit, c)
}

// DecideRules is DecideFit for rows that the rules alone label.
func (e *Estimate) DecideRules(c Classifier) *decide.Calibration {
	if len(c.Confidence.Chances) == 0 {
		return nil
	}
	return e.decide(e.rules, c)
}

func (e *Estimate) decide(v *Verdict, c Classifier) *decide.Calibration {
	held := decide.Outcomes{Outputs: v.outputs, Class: e.class, Weight: classWeights(e.class, e.target.Shares)}
	compute.Scale(held.Weight, e.independent(v, compute.UpTo(len(e.class))))
	softmax := decide.FitSoftmax(held, e.target.Shares, c.Barred)
	d := &decide.Calibration{Sets: e.sets(v, softmax.TrueChances(held), c)}

	// The confidence allows for luck, and for rows that are harder than the held-out ones. Where
	// it is lower, the probabilities follow it. The thresholds stay, so more classes pass them.
	sample := design.FromDense(c.Outputs).Select(compute.Sample(compute.UpTo(c.Outputs.Rows), temperedRows)).Dense
	softmax.Scale = v.scaleOf(sample)
	d.Softmax = softmax.Tempered(sample, mean(c.Confidence.Chances)+sureSlack)
	return d
}

// scaleOf returns the factor that gives a sample of outputs the mean margin of the runs that
// lacked some labels. The paper's loop widens margins after its rows were held out.
func (v *Verdict) scaleOf(sample blas.Matrix) float64 {
	const tie, mostScale = 1e-9, 100
	if sample.Rows < FewestMargins {
		return 1
	}
	margins, _ := assess.Margins(sample, sample, compute.UpTo(sample.Rows))
	return min((v.meanMargin+tie)/(mean(margins)+tie), mostScale)
}

func mean(values []float64) float64 { return compute.Sum(values) / float64(len(values)) }

// independent returns the number of independent rows that some of the judged ones count as.
func (e *Estimate) independent(v *Verdict, rows []int32) float64 {
	outputs := design.FromDense(v.outputs).Select(rows).Dense
	return newOutcomes(outputs, compute.Pick(e.class, rows), e.target.Shares).size(compute.Pick(e.group, rows))
}

// sets returns the conformal thresholds, given the probability of each judged row's class.
func (e *Estimate) sets(v *Verdict, chances []float64, c Classifier) decide.Sets {
	all, weights := compute.UpTo(len(e.class)), classWeights(e.class, e.target.Shares)
	stratum := func(member func(at int32) bool) decide.Stratum {
		rows := compute.Filter(all, member)
		if len(rows) == 0 {
			return decide.Stratum{}
		}
		return decide.NewStratum(compute.Pick(chances, rows), compute.Pick(weights, rows), e.independent(v, rows))
	}
	present := make([]int, len(all))
	for at, i := range e.judged {
		present[at] = c.Present(i)
	}
	s := decide.Sets{FewestViews: slices.Min(present), Shifted: e.target.Grouping.Shifted() || e.target.Confounded || v.Easier > 0}
	whole := stratum(func(int32) bool { return true })
	for _, most := range viewRanges(present, c.Views) {
		below := len(s.ByViews)
		shared := stratum(func(at int32) bool { return below < present[at] && present[at] <= most }).Within(whole)
		s.ByViews = append(s.ByViews, slices.Repeat([]decide.Stratum{shared}, most-below)...)
	}
	for class := range c.Barred {
		s.ByClass = append(s.ByClass, stratum(func(at int32) bool { return e.class[at] == class }))
	}
	return s
}

// viewRanges cuts the numbers from 1 to views into ranges that each have enough rows, given how
// many views each row has. It returns the greatest number of each range.
func viewRanges(present []int, views int) (ends []int) {
	counts := make([]int, views+1)
	for _, n := range present {
		counts[n]++
	}
	within, left := 0, len(present)
	for n, count := range counts {
		if within, left = within+count, left-count; within >= fewestInStratum && left >= fewestInStratum {
			ends, within = append(ends, n), 0
		}
	}
	return append(ends, views)
}
