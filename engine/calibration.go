package engine

import (
	"math"
	"slices"
)

const (
	// fewestOutcomes is the number of held-out labels needed to calibrate.
	fewestOutcomes = 30
	// calibrationKnots is the number of points on a calibration curve.
	calibrationKnots = 33
	// calibrationSample is the number of rows whose margins place them.
	calibrationSample = 8192
)

// An outcome is how a labelled row fared when it was left out of the fit.
type outcome struct {
	margin float64
	right  bool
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

// A calibration is a rising, piecewise linear curve from a margin to the chance
// of being right. It is empty if there was too little evidence.
type calibration struct {
	margins, chances []float64
}

// confidence returns the chance that the top score's class is right.
func (c *calibration) confidence(outputs, scores []float64) float64 {
	top := argmax(scores)
	if len(c.margins) == 0 {
		return scores[top]
	}
	m := margin(outputs, top)
	at, _ := slices.BinarySearch(c.margins, m)
	if at == 0 || at == len(c.margins) {
		return c.chances[min(at, len(c.margins)-1)]
	}
	t := (m - c.margins[at-1]) / (c.margins[at] - c.margins[at-1])
	return c.chances[at-1] + t*(c.chances[at]-c.chances[at-1])
}

// calibrate fits a logistic curve to the held-out outcomes, and carries it over
// to the final margins by rank: iterations widen margins, but a row in the least
// certain tenth is taken to fare like the held-out rows in their least certain
// tenth.
func calibrate(outcomes []outcome, final []float64) calibration {
	var c calibration
	if len(outcomes) < fewestOutcomes || len(final) == 0 {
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
		c.margins = append(c.margins, quantile(final))
		c.chances = append(c.chances, logistic(intercept+slope*quantile(held)))
	}
	return c
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// fitLogistic fits chance = logistic(intercept + slope·margin), with slope ≥ 0,
// by Newton's method. Platt's softened targets and a slight penalty keep the
// result finite when the outcomes are all alike or separable.
func fitLogistic(outcomes []outcome) (intercept, slope float64) {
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
			p := logistic(intercept + slope*m)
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
