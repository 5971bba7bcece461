package assess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// FewestOutcomes is the number of held-out labels needed to calibrate.
	FewestOutcomes = 30
	// calibrationKnots is the number of points on a calibration curve.
	calibrationKnots = 33
	// CalibrationSample is the number of rows whose margins place them.
	CalibrationSample = 8192
)

// An Outcome is how a labelled row fared when it was left out of the fit.
type Outcome struct {
	margin float64
	right  bool
}

// Outcomes judges the held-out outputs of some labelled rows.
func Outcomes(outputs blas.Matrix, rows []int32, labels *preprocess.Labels) (outcomes []Outcome) {
	for at, i := range rows {
		if labels.ClassSize[labels.Class[i]] > 1 { // or else leaving it out removes its class
			top := compute.Argmax(blas.Row(outputs, at))
			outcomes = append(outcomes, Outcome{margin(blas.Row(outputs, at), top), top == labels.Class[i]})
		}
	}
	return outcomes
}

// margin returns how far the output of class lies above the best other output.
func margin(outputs []float64, class int) float64 {
	rival := math.Inf(-1)
	for c, v := range outputs {
		if c != class && v > rival {
			rival = v
		}
	}
	return outputs[class] - rival
}

// Margins returns, for each of the given rows, the margin in outputs of the class
// with the top score.
func Margins(outputs, scores blas.Matrix, rows []int32) []float64 {
	m := make([]float64, len(rows))
	for at, i := range rows {
		m[at] = margin(blas.Row(outputs, int(i)), compute.Argmax(blas.Row(scores, int(i))))
	}
	return m
}

// A Calibration is a rising, piecewise linear curve from a margin to the chance
// of being right. It is empty if there was too little evidence.
type Calibration struct {
	Margins, Chances []float64
}

// Confidence returns the chance that the top score's class is right.
func (c *Calibration) Confidence(outputs, scores []float64) float64 {
	top := compute.Argmax(scores)
	if len(c.Margins) == 0 {
		return scores[top]
	}
	m := margin(outputs, top)
	at, _ := slices.BinarySearch(c.Margins, m)
	if at == 0 || at == len(c.Margins) {
		return c.Chances[min(at, len(c.Margins)-1)]
	}
	t := (m - c.Margins[at-1]) / (c.Margins[at] - c.Margins[at-1])
	return c.Chances[at-1] + t*(c.Chances[at]-c.Chances[at-1])
}

// Calibrate fits a logistic curve to the held-out outcomes, and carries it over
// to the final margins by rank: iterations widen margins, but a row in the least
// certain tenth is taken to fare like the held-out rows in their least certain
// tenth.
func Calibrate(outcomes []Outcome, final []float64) Calibration {
	var c Calibration
	if len(outcomes) < FewestOutcomes || len(final) == 0 {
		return c
	}
	intercept, slope := fitLogistic(outcomes)
	held := make([]float64, len(outcomes))
	for i, o := range outcomes {
		held[i] = o.margin
	}
	slices.Sort(held)
	slices.Sort(final)
	for knot := range calibrationKnots {
		quantile := func(sorted []float64) float64 { return sorted[(2*knot+1)*len(sorted)/(2*calibrationKnots)] }
		c.Margins = append(c.Margins, quantile(final))
		c.Chances = append(c.Chances, compute.Logistic(intercept+slope*quantile(held)))
	}
	return c
}

// fitLogistic fits chance = logistic(intercept + slope·margin), with slope ≥ 0,
// by Newton's method. Platt's softened targets and a slight penalty keep the
// result finite when the outcomes are all alike or separable.
func fitLogistic(outcomes []Outcome) (intercept, slope float64) {
	const penalty, steps = 0.01, 50
	n, right := float64(len(outcomes)), 0.0
	for _, o := range outcomes {
		if o.right {
			right++
		}
	}
	for range steps {
		ga, gb, haa, hab, hbb := 0.0, penalty*slope, penalty, 0.0, penalty
		for _, o := range outcomes {
			target, m := 1/(n-right+2), min(o.margin, 1.5)
			if o.right {
				target = (right + 1) / (right + 2)
			}
			p := compute.Logistic(intercept + slope*m)
			w := p * (1 - p)
			ga, gb = ga+(p-target), gb+(p-target)*m
			haa, hab, hbb = haa+w, hab+w*m, hbb+w*m*m
		}
		det := haa*hbb - hab*hab
		da, db := (hbb*ga-hab*gb)/det, (haa*gb-hab*ga)/det
		damping := max(1, math.Hypot(da, db)/2)
		if intercept, slope = intercept-da/damping, slope-db/damping; math.Hypot(da, db) < 1e-9 {
			break
		}
	}
	if slope < 0 {
		return math.Log((right + 1) / (n - right + 1)), 0
	}
	return intercept, slope
}
