package holdout

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// This file judges how well a fit of two classes ranks the rows, and how true its probabilities are.

// A calibration plot has at most mostBins points, of about rowsPerBin rows or more.
const mostBins, rowsPerBin = 10, 15

// A Bin is one point of a calibration plot. engine.CalibrationBin describes its fields.
type Bin struct {
	Rows      int
	Predicted float64
	Observed  Proportion
}

// judgesTwo reports whether there are two classes, and rows of both were held out.
func (e *Estimate) judgesTwo() bool {
	return len(e.Recall) == 2 && slices.Contains(e.class, 0) && slices.Contains(e.class, 1)
}

// ranked returns how far each judged row's outputs favour the second class, and the rows in
// rising order of that.
func (v *Verdict) ranked() (leads []float64, order []int32) {
	for at := range v.outputs.Rows {
		outputs := blas.Row(v.outputs, at)
		leads = append(leads, outputs[1]-outputs[0])
	}
	order = compute.UpTo(len(leads))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(leads[a], leads[b]) })
	return leads, order
}

// auc returns the area under the ROC curve. Its interval is Wilson's, for the number of trials
// that gives Hanley and McNeil's variance, with the mean size of the classes in place of each one's.
func (e *Estimate) auc(v *Verdict) Proportion {
	leads, order := v.ranked()
	var sorted [2][]float64
	var rows [2][]int32
	for _, at := range order {
		c := e.class[at]
		sorted[c], rows[c] = append(sorted[c], leads[at]), append(rows[c], at)
	}
	wins, below, upTo := 0.0, 0, 0
	for _, lead := range sorted[1] {
		for below < len(sorted[0]) && sorted[0][below] < lead {
			below++
		}
		for upTo < len(sorted[0]) && sorted[0][upTo] <= lead {
			upTo++
		}
		wins += float64(below+upTo) / 2 // a tie counts half
	}
	area := wins / (float64(len(rows[0])) * float64(len(rows[1])))
	first, second := e.independent(v, rows[0]), e.independent(v, rows[1])
	overlap := ((first+second)/2 - 1) * ((1-area)/(2-area) + area/(1+area))
	return wilson(area, first*second/(1+overlap))
}

// Bins returns the calibration plot of the rows of the loop, whose probabilities come from d. It is
// nil unless there are two classes.
func (e *Estimate) Bins(d *decide.Calibration) (bins []Bin) {
	if d == nil || !e.judgesTwo() {
		return nil
	}
	softmax, weights := d.Softmax, classWeights(e.class, e.target.Shares)
	softmax.Scale = 1 // it is for the outputs of the fit itself
	chances := softmax.TrueChances(decide.Outcomes{Outputs: e.Fit.outputs, Class: slices.Repeat([]int{1}, len(e.class))})
	_, order := e.Fit.ranked()
	count := min(max(len(order)/rowsPerBin, 2), mostBins)
	for n := range count {
		rows := order[n*len(order)/count : (n+1)*len(order)/count]
		// Here a row is right if it is of the second class.
		o := outcomes{weight: compute.Pick(weights, rows)}
		compute.Scale(o.weight, 1/compute.Sum(o.weight))
		for _, at := range rows {
			o.right = append(o.right, float64(e.class[at]))
		}
		observed := wilson(o.accuracy(), o.size(compute.Pick(e.group, rows)))
		bins = append(bins, Bin{len(rows), blas.Dot(o.weight, compute.Pick(chances, rows)), observed})
	}
	return bins
}
