package preprocess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// The bulk of a feature is all its values but the wildShare of them that lie farthest from
	// the median. Values equal to the median are not counted, so the rare ones of a 0/1 feature
	// stay in the bulk.
	wildShare = 0.025
	// A value is wild if it lies wildFactor times as far from the median as the edge of the bulk
	// does. That is 9 standard deviations of a normal law, which chance never reaches.
	wildFactor = 4
	// If restingShare of a feature's values equal its median, its information is in its tails.
	// Its bulk then grows outward for as long as the next value would not be wild.
	restingShare = 0.25
	// clipSpreads is where a feature with no wild value is clipped, in standard deviations. A
	// new value is flagged as far if it passes the training range by this many, and also by half
	// that range.
	clipSpreads = 4

	// A feature is logged if its skewness is above leastSkew, and the logarithm lowers that by
	// leastSkewGain. Otherwise the rules are easier to read in the feature's own units. Skewness
	// is measured on skewQuantiles of the values.
	leastSkew, leastSkewGain, skewQuantiles = 0.5, 0.05, 1024
	// heavySkew is the skewness of non-zeros from which features that share a scale
	// may be logged. Pixels and rectified activations are well below it.
	heavySkew = 4
	// A shift below leastShiftAtZero times the mean is tried only if it keeps zeros near the
	// smallest other value. A smaller one would make outliers of them.
	leastShiftAtZero = 0.01
	// LargestShift and its inverse bound a shift, and the values that are logged.
	LargestShift = 1e100
)

// shifts are the values of c that are tried in log(x + c), as shares of the feature's mean.
var shifts = []float64{1, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6, 1e-9}

// A bulk is where nearly all of a feature's values lie.
type bulk struct{ median, radius float64 }

// bulkOf returns the bulk of a feature's sorted values. Its radius is infinite if the values are
// too few or alike to tell.
func bulkOf(sorted []float64, curve func(float64) float64) bulk {
	const fewest = 10
	if len(sorted) == 0 {
		return bulk{0, math.Inf(1)}
	}
	first, last := span(sorted, sorted[len(sorted)/2])
	b, others := bulk{curve(sorted[first]), math.Inf(1)}, len(sorted)-(last-first)
	if others < fewest {
		return b
	}
	// The farthest values are taken off the two ends, the farthest first.
	lo, hi, farthest := 0, len(sorted)-1, make([]float64, 1+int(math.Ceil(wildShare*float64(others))))
	for at := range farthest {
		if below, above := b.median-curve(sorted[lo]), curve(sorted[hi])-b.median; below > above {
			farthest[at], lo = below, lo+1
		} else {
			farthest[at], hi = above, hi-1
		}
	}
	b.radius = farthest[len(farthest)-1]
	if float64(last-first) >= restingShare*float64(len(sorted)) {
		for _, distance := range slices.Backward(farthest) {
			if distance <= wildFactor*b.radius {
				b.radius = distance
			}
		}
	}
	return b
}

// chooseShift returns the c for which log(x + c) is least skewed, or 0 if the
// feature is better left alone. Its values are not negative.
func chooseShift(sorted []float64, always bool, space *compute.Buffer) (shift float64) {
	if !hasLevels(sorted, 3) {
		return 0
	}
	b := bulkOf(sorted, func(x float64) float64 { return x })
	work := space.Slice(2 * skewQuantiles)
	x := thin(work[:0], sorted, skewQuantiles)
	for i, v := range x {
		x[i] = min(v, b.median+wildFactor*b.radius)
	}
	mean, best := compute.Sum(x)/float64(len(x)), skewness(x)
	if !always && !(best > leastSkew) {
		return 0
	}
	if best -= leastSkewGain; always {
		best = math.Inf(1)
	}
	_, zeros := span(sorted, 0)
	logs := work[skewQuantiles:][:len(x)]
	for _, share := range shifts {
		c := share * mean
		if c < 1/LargestShift || share < leastShiftAtZero && (zeros > 0 && c < sorted[zeros]/2 || c < sorted[0]/100) {
			break
		}
		for i, v := range x {
			logs[i] = math.Log(v + c)
		}
		skew := skewness(logs)
		if math.Abs(skew) < best {
			best, shift = math.Abs(skew), c
		}
		if skew < 0 {
			break // a smaller shift would only lower it further
		}
	}
	return shift
}

// chooseShifts returns a shift for each feature, or nil if none is logged. Features
// lie in [low, high].
func chooseShifts(pool *compute.Pool, s sample, low, high []float64, always bool) []float64 {
	shift := make([]float64, len(low))
	pool.Each(len(shift), 8, func(ws *compute.Workspace, lo, hi int) {
		for j := lo; j < hi; j++ {
			if low[j] >= 0 && high[j] < LargestShift {
				shift[j] = chooseShift(s.columns[j], always, &ws.Work)
			}
		}
	})
	if slices.Max(shift) == 0 {
		return nil
	}
	return shift
}

// heavyTailed reports whether the positive values of all features, taken together,
// are as skewed as intensities are.
func (s sample) heavyTailed() bool {
	var positive []float64
	for _, values := range s.columns {
		_, zeros := span(values, 0)
		positive = append(positive, values[zeros:]...)
	}
	return skewness(positive) > heavySkew
}

// fence sets Low and High to the range [low, high] without its wild values, so that
// those have little part in a feature's mean and spread.
func (t *Transform) fence(s sample, low, high []float64) []bulk {
	t.Low, t.High = slices.Clone(low), slices.Clone(high)
	bulks := make([]bulk, len(low))
	for j, values := range s.columns {
		b := bulkOf(values, func(x float64) float64 { return t.curve(j, x) })
		if bulks[j] = b; b.radius > 0 {
			t.Low[j] = max(low[j], t.uncurve(j, b.median-wildFactor*b.radius))
			t.High[j] = min(high[j], t.uncurve(j, b.median+wildFactor*b.radius))
		}
	}
	return bulks
}

// clip moves Low and High from the fences to clipSpreads standard deviations, but
// never into the bulk. A feature with wild values keeps its fences, since a rare
// class may live in its tails.
func (t *Transform) clip(bulks []bulk, spread, low, high []float64) {
	for j, b := range bulks {
		if t.Low[j] > low[j] || t.High[j] < high[j] {
			continue
		}
		least := min(t.Mean[j]-clipSpreads*spread[j], max(b.median-b.radius, t.curve(j, low[j])))
		most := max(t.Mean[j]+clipSpreads*spread[j], min(b.median+b.radius, t.curve(j, high[j])))
		t.Low[j], t.High[j] = t.uncurve(j, least), t.uncurve(j, most)
		if t.Logged(j) {
			t.Low[j] = max(t.Low[j], 0)
		}
	}
}

// markNear sets NearLow and NearHigh, some way beyond the training range [low, high].
func (t *Transform) markNear(spread, low, high []float64) {
	t.NearLow, t.NearHigh = make([]float64, len(low)), make([]float64, len(low))
	for j := range low {
		least, most := t.curve(j, low[j]), t.curve(j, high[j])
		slack := max(clipSpreads*spread[j], most/2-least/2)
		t.NearLow[j], t.NearHigh[j] = min(t.uncurve(j, least-slack), low[j]), max(t.uncurve(j, most+slack), high[j])
	}
}
