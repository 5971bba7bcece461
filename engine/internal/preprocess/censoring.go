package preprocess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/stat"
)

// A feature is censored if its missing cells are those beyond some limit. Its values
// then look like a normal or log-normal law with just that share cut off one end.
const (
	// The shape of a feature says little unless it has at least fewestJudged values, of which
	// fewestLevels differ. judgedQuantiles of its values are enough to show that shape.
	fewestJudged, fewestLevels, judgedQuantiles = 20, 10, 128
	// A cut of less than leastCensored of the cells hardly changes the shape.
	leastCensored = 0.05
	// A feature is taken for censored by itself only on strong evidence, since a wrong fill
	// makes outliers of its missing cells. It needs fewestAlone values, and the law with a cut
	// must leave less than clearMisfit of the misfit of the best law without one.
	fewestAlone, clearMisfit = 100, 0.25
	// The features of a view often share one instrument's limit, so weaker evidence from
	// fewestVoters or more of them counts for all. Either votingShare of them fit a cut best, or
	// those with lower medians lack more cells: the rank correlation is below −leastTrend, and
	// trendErrors standard errors from 0.
	fewestVoters, votingShare = 5, 2.0 / 3
	leastTrend, trendErrors   = 0.5, 3.5
)

// The values of Choices.Fill besides Auto.
const (
	FillLow  = "low"
	FillHigh = "high"
	FillMean = "mean"
)

// A cut describes a feature on the assumption that it is censored on one side.
type cut struct {
	fill   float64 // the mean of the part cut off
	misfit float64 // as a share of that of the best account without a cut; 0 if not judged
}

// chooseFills returns the value of a missing cell for each feature that seems
// censored, or nil if none does.
func chooseFills(pool *compute.Pool, s sample, choice string) (fills []*float64) {
	if choice == FillMean {
		return nil
	}
	low, high := make([]cut, len(s.columns)), make([]cut, len(s.columns))
	pool.Each(len(s.columns), 8, func(_ *compute.Workspace, lo, hi int) {
		for j := lo; j < hi; j++ {
			low[j], high[j] = judgeCuts(s.columns[j], len(s.rows))
		}
	})
	var all []cut
	switch {
	case choice == FillLow || choice == Auto && (outvotes(low) || s.lowFeaturesLackMore(low)):
		all = low
	case choice == FillHigh || outvotes(high):
		all = high
	}
	for j, values := range s.columns {
		var fill *float64
		switch {
		case len(values) == 0:
		case all != nil:
			fill = new(all[j].fill)
		case len(values) >= fewestAlone && low[j].misfit > 0 && low[j].misfit < clearMisfit:
			fill = new(low[j].fill)
		case len(values) >= fewestAlone && high[j].misfit > 0 && high[j].misfit < clearMisfit:
			fill = new(high[j].fill)
		}
		// A feature with few distinct values, such as a 0/1 one, is not filled as its view is,
		// unless the settings ask for that.
		if fill != nil && (choice != Auto || hasLevels(values, min(fewestLevels, len(values)))) {
			if fills == nil {
				fills = make([]*float64, len(s.columns))
			}
			fills[j] = fill
		}
	}
	return fills
}

func outvotes(cuts []cut) bool {
	judged, votes := 0.0, 0.0
	for _, c := range cuts {
		if c.misfit > 0 {
			if judged++; c.misfit < 1 {
				votes++
			}
		}
	}
	return judged >= fewestVoters && votes >= votingShare*judged
}

// lowFeaturesLackMore reports whether features with lower values have more missing cells. That
// happens when they share a detection limit, even one that is not sharp.
func (s sample) lowFeaturesLackMore(cuts []cut) bool {
	var medians, gaps []float64
	for j, values := range s.columns {
		if cuts[j].misfit > 0 {
			medians, gaps = append(medians, values[len(values)/2]), append(gaps, float64(len(s.rows)-len(values)))
		}
	}
	n := float64(len(gaps))
	return n >= fewestVoters && -stat.Correlation(ranks(medians), ranks(gaps), nil) > max(leastTrend, trendErrors/math.Sqrt(n-1))
}

func ranks(values []float64) []float64 {
	sorted, ranks := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, v := range values {
		first, last := span(sorted, v)
		ranks[i] = float64(first+last) / 2
	}
	return ranks
}

// judgeCuts fits a feature as cut off below, and as cut off above, given its sorted values in so
// many rows. If it has too few values or gaps to judge, the fills are its extremes.
func judgeCuts(sorted []float64, rows int) (low, high cut) {
	if len(sorted) == 0 {
		return low, high
	}
	low.fill, high.fill = sorted[0], sorted[len(sorted)-1]
	share := 1 - float64(len(sorted))/float64(rows)
	if len(sorted) < fewestJudged || share < leastCensored || !hasLevels(sorted, fewestLevels) {
		return low, high
	}
	x := thin(nil, sorted, judgedQuantiles)
	whole, upper := normalScores(len(x), 0), normalScores(len(x), share)
	lower := mapped(upper, func(z float64) float64 { return -z })
	slices.Reverse(lower)
	edge := normalQuantile(share)
	tail := math.Exp(-edge*edge/2) / math.Sqrt(2*math.Pi) / share // the mean of the part cut off is −tail

	// Without a cut, the values may be normal or log-normal. They may also follow a gamma law
	// that starts at either end, which a cube root makes nearly normal.
	uncut := min(misfit(whole, x),
		misfit(whole, mapped(x, func(v float64) float64 { return math.Cbrt(v - sorted[0]) })),
		misfit(whole, mapped(x, func(v float64) float64 { return math.Cbrt(v - sorted[len(sorted)-1]) })))
	var logs []float64
	if sorted[0] > 0 {
		logs = mapped(x, math.Log)
		uncut = min(uncut, misfit(whole, logs))
	}
	account := func(scores []float64, at float64) cut {
		intercept, slope := stat.LinearRegression(scores, x, nil, false)
		c := cut{intercept + slope*at, misfit(scores, x)}
		if logs != nil && misfit(scores, logs) < c.misfit {
			intercept, slope = stat.LinearRegression(scores, logs, nil, false)
			c = cut{math.Exp(intercept + slope*at), misfit(scores, logs)}
		}
		return cut{c.fill, c.misfit / uncut}
	}
	if c := account(upper, -tail); c.misfit > 0 && math.Abs(c.fill) <= math.MaxFloat64 {
		low = cut{min(c.fill, low.fill), c.misfit}
	}
	if c := account(lower, tail); c.misfit > 0 && math.Abs(c.fill) <= math.MaxFloat64 {
		high = cut{max(c.fill, high.fill), c.misfit}
	}
	return low, high
}

// normalScores returns n even quantiles of a normal law whose lowest share is cut off.
func normalScores(n int, share float64) []float64 {
	scores := make([]float64, n)
	for i := range scores {
		scores[i] = normalQuantile(share + (1-share)*(float64(i)+0.5)/float64(n))
	}
	return scores
}

func normalQuantile(p float64) float64 { return math.Sqrt2 * math.Erfinv(2*p-1) }

// misfit returns the share of y's variance that no straight line in x explains.
func misfit(x, y []float64) float64 {
	r := stat.Correlation(x, y, nil)
	return max(1-r*r, 1e-12)
}

func mapped(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for i, v := range x {
		y[i] = f(v)
	}
	return y
}
