package assess

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// FewestOutcomes is the number of held-out labels needed to calibrate.
	FewestOutcomes = 4
	// FewestMargins is the number of rows whose margins can place a curve.
	FewestMargins = 30
	// calibrationKnots is the number of points on a calibration curve.
	calibrationKnots = 33
	// widestMargin is the margin beyond which a row is no more certain.
	widestMargin = 1.5
	// rankLift is the share of its doubt that the clearest row loses, which keeps the
	// curve rising where the outcomes cannot tell rows apart.
	rankLift = 0.02
	// usualSlope and slopePrecision give the Gaussian prior of the logistic's slope.
	usualSlope, slopePrecision = 3, 0.25
	// CalibrationSample is the number of rows whose margins place them.
	CalibrationSample = 8192
)

// An Outcome is how a labelled row fared when it was left out of the fit.
type Outcome struct {
	margin float64
	right  bool
	weight float64 // about 1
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
// tenth. No chance is below that of a guess among the classes.
func Calibrate(outcomes []Outcome, final []float64, classes int) Calibration {
	var c Calibration
	if len(outcomes) < FewestOutcomes || len(final) == 0 {
		return c
	}
	intercept, slope := fitLogistic(outcomes)
	sorted := slices.SortedStableFunc(slices.Values(outcomes), func(a, b Outcome) int { return cmp.Compare(a.margin, b.margin) })
	total, right, guess := 0.0, 0.0, 1/float64(classes)
	for _, o := range sorted {
		if total += o.weight; o.right {
			right += o.weight
		}
	}
	// A lead over guessing of few standard errors may be luck, and is shrunk.
	lead := max(right-guess*total, 0) / math.Sqrt(total*guess*(1-guess))
	trust := 1 - math.Exp(-lead*lead/4)
	slices.Sort(final)
	at, passed := 0, sorted[0].weight
	for knot := range calibrationKnots {
		rank := float64(2*knot+1) / (2 * calibrationKnots)
		for ; passed < rank*total && at+1 < len(sorted); passed += sorted[at].weight {
			at++
		}
		chance := guess + trust*max(compute.Logistic(intercept+slope*min(sorted[at].margin, widestMargin))-guess, 0)
		c.Margins = append(c.Margins, final[int(rank*float64(len(final)))])
		c.Chances = append(c.Chances, chance+rankLift*rank*(1-chance))
	}
	return c
}

// fitLogistic fits chance = logistic(intercept + slope·margin), with slope ≥ 0,
// by Newton's method. Platt's softened targets and a prior on the slope keep the
// result finite, and rising, when the outcomes are all alike or separable.
func fitLogistic(outcomes []Outcome) (intercept, slope float64) {
	const penalty, steps = 0.01, 50
	var n, right float64
	for _, o := range outcomes {
		if n += o.weight; o.right {
			right += o.weight
		}
	}
	for range steps {
		ga, gb, haa, hab, hbb := 0.0, slopePrecision*(slope-usualSlope), penalty, 0.0, slopePrecision
		for _, o := range outcomes {
			target, m := 1/(n-right+2), min(o.margin, widestMargin)
			if o.right {
				target = (right + 1) / (right + 2)
			}
			p := compute.Logistic(intercept + slope*m)
			w, miss := o.weight*p*(1-p), o.weight*(p-target)
			ga, gb = ga+miss, gb+miss*m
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
