package holdout

import (
	"math"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// widestMargin is the margin beyond which a row is no more certain. A known label has 1.
	widestMargin = 1.5
	// usualSlope and slopePrecision give the Gaussian prior of the slope.
	usualSlope, slopePrecision = 3, 0.25
)

// A logistic gives the chance that a row is right from its margin.
type logistic struct {
	intercept, slope float64
}

func (l logistic) chance(margin float64) float64 {
	return compute.Logistic(l.intercept + l.slope*min(margin, widestMargin))
}

// fitLogistic fits a rising curve to outcomes that count as n rows, by Newton's method.
// Platt's softened targets and a prior on the slope keep it finite when the outcomes are
// all alike or separable. An imagined tie, which is right half the time, tells it what
// narrow margins mean when no held-out row has one.
func fitLogistic(o outcomes, n float64) (l logistic) {
	const steps, ties = 50, 2
	right := n * o.accuracy()
	for range steps {
		ga, gb, haa, hab, hbb := 0.0, slopePrecision*(l.slope-usualSlope), 0.0, 0.0, slopePrecision
		add := func(margin, target, weight float64) {
			p, m := l.chance(margin), min(margin, widestMargin)
			w, miss := weight*max(p*(1-p), 1e-6), weight*(p-target)
			ga, gb = ga+miss, gb+miss*m
			haa, hab, hbb = haa+w, hab+w*m, hbb+w*m*m
		}
		add(0, min(0.5, (right+1)/(n+2)), ties)
		for at, margin := range o.margin {
			target := 1 / (n - right + 2)
			if o.right[at] > 0 {
				target = (right + 1) / (right + 2)
			}
			add(margin, target, n*o.weight[at])
		}
		det := haa*hbb - hab*hab
		da, db := (hbb*ga-hab*gb)/det, (haa*gb-hab*ga)/det
		damping := max(1, math.Hypot(da, db)/2)
		if l.intercept, l.slope = l.intercept-da/damping, l.slope-db/damping; math.Hypot(da, db) < 1e-9 {
			break
		}
	}
	if l.slope < 0 {
		return logistic{intercept: math.Log((right + 1) / (n - right + 1))}
	}
	return l
}
