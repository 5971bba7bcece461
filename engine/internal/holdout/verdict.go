package holdout

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// FewestOutcomes is the number of held-out labels needed to calibrate.
	FewestOutcomes = 4
	// FewestMargins is the number of rows whose margins can stand for others'.
	FewestMargins = 30
	// knots is the number of points on a calibration curve.
	knots = 33
	// rankLift is the share of its doubt that the clearest row loses, which keeps the
	// curve rising where the outcomes cannot tell rows apart.
	rankLift = 0.02
)

// A Verdict is what held-out labels say of one classifier, on rows like those of the
// classes that could be judged.
type Verdict struct {
	Accuracy Proportion
	// Easier is the share of the rows to predict that are harder than the held-out rows, if
	// it is clearly above 0. That happens when people label the clearest rows.
	Easier float64

	// chances has the chance of being right at each of knots evenly spaced ranks of
	// margin, or is nil if too few labels were held out.
	chances []float64
	// outputs are those of the judged rows, and meanMargin is that of the rows to predict in
	// the same runs.
	outputs    blas.Matrix
	meanMargin float64
}

// newVerdict judges outcomes, whose rows have the given groups, among so many classes.
// unlabelled has the margins of some rows to predict, or is nil.
func newVerdict(o outcomes, group []int, unlabelled []float64, classes int) *Verdict {
	n, guess := o.size(group), 1/float64(classes)
	v, curve := &Verdict{Accuracy: wilson(o.accuracy(), n)}, fitLogistic(o, o.size(nil))
	margins := unlabelled
	if len(unlabelled) < FewestMargins {
		margins, unlabelled = o.margin, nil
	}
	v.meanMargin = mean(margins)
	chances := quantiles(margins)
	for at, margin := range chances {
		chances[at] = max(curve.chance(margin), guess)
	}
	// Held-out rows that are unlike the others still show what a margin is worth.
	easier, harder := newExcess(negated(o.margin), o.weight, negated(unlabelled)), newExcess(o.margin, o.weight, unlabelled)
	if easier.clear() || harder.clear() {
		plain := v.Accuracy
		v.Accuracy = wilson(compute.Sum(chances)/knots, n)
		if easier.clear() {
			v.Easier = easier.share
			v.Accuracy.Low = min(v.Accuracy.Low, plain.Low+easier.share*(guess-plain.Low))
		}
	}
	if len(o.margin) < FewestOutcomes {
		return v
	}
	// A lead over guessing of few standard errors may be luck, and is shrunk.
	lead := max(v.Accuracy.Value-guess, 0) * math.Sqrt(n/(guess*(1-guess)))
	trust := 1 - math.Exp(-lead*lead/4)
	LowerOdds(chances, v.Accuracy.Value, guess)
	for _, chance := range chances {
		v.chances = append(v.chances, guess+trust*(chance-guess))
	}
	return v
}

// quantiles returns the values at knots evenly spaced ranks.
func quantiles(values []float64) []float64 {
	sorted, picked := slices.Sorted(slices.Values(values)), make([]float64, knots)
	for at := range picked {
		picked[at] = sorted[(2*at+1)*len(sorted)/(2*knots)]
	}
	return picked
}

// LowerOdds shrinks the odds of some chances alike until their mean is at most the given
// one, or all have reached floor.
func LowerOdds(chances []float64, mean, floor float64) {
	const shrink, steps = 0.97, 1000
	for step := 0; step < steps && compute.Sum(chances) > max(mean, floor+1e-9)*float64(len(chances)); step++ {
		for at, p := range chances {
			chances[at] = max(shrink*p/(shrink*p+1-p), floor)
		}
	}
}

// calibrate returns the curve for a classifier whose rows have the given margins, with a
// mean of at most most. Passes of the loop widen margins, so the chances carry over by
// rank: a row in the least certain tenth fares like those in the least certain tenth of
// the runs that lacked some labels.
func (v *Verdict) calibrate(margins []float64, most, guess float64) assess.Calibration {
	if v.chances == nil || len(margins) == 0 {
		return assess.Calibration{}
	}
	c := assess.Calibration{Margins: quantiles(margins), Chances: slices.Clone(v.chances)}
	LowerOdds(c.Chances, most, guess)
	for at, chance := range c.Chances {
		c.Chances[at] += rankLift * (1 - chance) * (float64(at) + 0.5) / knots
	}
	return c
}
