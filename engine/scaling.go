package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// viewVariance is the total variance of a scaled view. At 4, slopes cost a
	// quarter of what intercepts do under the ridge penalty.
	viewVariance = 4
	// scaledLimit bounds a scaled value, so that scores stay finite for any
	// finite input. Training rows lie within 2√N.
	scaledLimit = 1e6
	// minRange is the smallest range of a feature whose inverse is safely finite.
	minRange = 1e-280
	// clipShare is the share of values that "clipped" scaling clips at each end.
	clipShare = 0.01
	// clipSample is the number of rows from which those percentiles are taken.
	clipSample = 20000
	// sparseSample is the number of rows in which zeros are counted.
	sparseSample = 512
	// mostVarianceShare is the most of a sparse view's variance that one feature
	// may hold. More suggests that its features are in different units.
	mostVarianceShare = 0.1
)

// A scaling maps a view's features to z = (clamp(x, low, high) − mean)·factor.
// A missing cell maps to 0, the mean. A constant feature has factor 0.
type scaling struct {
	mean, factor []float64
	low, high    []float64 // nil unless features are clipped
}

// applyPlain scales the usual row x into z. It reports false, with z unspecified,
// for a row that needs care: clipped, incomplete or enormous.
func (s *scaling) applyPlain(z, x []float64) bool {
	if s.low != nil || math.IsNaN(x[0]) {
		return false
	}
	z, mean, factor := z[:len(x)], s.mean[:len(x)], s.factor[:len(x)]
	for j, v := range x {
		z[j] = (v - mean[j]) * factor[j]
	}
	return blas.Dot(z, z) < scaledLimit*scaledLimit
}

// apply scales the row x into z, and returns how many cells were missing.
func (s *scaling) apply(z, x []float64) (missing int) {
	if s.applyPlain(z, x) {
		return 0
	}
	z, mean, factor := z[:len(x)], s.mean[:len(x)], s.factor[:len(x)]
	for j, v := range x {
		if s.low != nil {
			v = min(max(v, s.low[j]), s.high[j])
		}
		scaled := (v - mean[j]) * factor[j]
		if !(math.Abs(scaled) <= scaledLimit) {
			// Halving keeps the difference finite near the ends of float64.
			scaled = min(max((v/2-mean[j]/2)*factor[j]*2, -scaledLimit), scaledLimit)
			if math.IsNaN(v) {
				scaled = 0
				missing++
			}
		}
		z[j] = scaled
	}
	return missing
}

// original maps the scaled value z of feature j back to the input's units.
func (s *scaling) original(j int, z float64) float64 {
	if s.factor[j] == 0 {
		return s.mean[j]
	}
	return 2 * (s.mean[j]/2 + z/2/s.factor[j])
}

// hasView reports whether a row has any value at all.
func hasView(row []float64) bool {
	return slices.ContainsFunc(row, func(v float64) bool { return !math.IsNaN(v) })
}

// infinityIn returns an error that places the first infinite value of x, if any.
func infinityIn(x blas.Matrix, view string, features []string) error {
	for i := range x.Rows {
		for j, v := range blas.Row(x, i) {
			if math.IsInf(v, 0) {
				return fmt.Errorf("view %q, row %d (from 0), feature %q: the value is infinite; use NaN for a missing value", view, i, features[j])
			}
		}
	}
	return nil
}

// ranges returns each feature's least and greatest value. A feature with no
// value gets 0 and 0.
func (c *crew) ranges(x blas.Matrix) (low, high []float64) {
	lows, highs := make(map[*desk][]float64), make(map[*desk][]float64)
	for w := range c.desks {
		lows[&c.desks[w]] = slices.Repeat([]float64{math.Inf(1)}, x.Cols)
		highs[&c.desks[w]] = slices.Repeat([]float64{math.Inf(-1)}, x.Cols)
	}
	c.each(x.Rows, rowGrain, func(d *desk, lo, hi int) {
		low, high := lows[d], highs[d]
		for i := lo; i < hi; i++ {
			for j, v := range blas.Row(x, i) {
				if v < low[j] {
					low[j] = v
				}
				if v > high[j] {
					high[j] = v
				}
			}
		}
	})
	low, high = lows[&c.desks[0]], highs[&c.desks[0]]
	for j := range low {
		for d := range lows {
			low[j], high[j] = min(low[j], lows[d][j]), max(high[j], highs[d][j])
		}
		if low[j] > high[j] {
			low[j], high[j] = 0, 0
		}
	}
	return low, high
}

// narrowToPercentiles moves low and high in to each feature's outer
// percentiles, unless that would leave the feature constant.
func (c *crew) narrowToPercentiles(low, high []float64, x blas.Matrix, observed []int32) {
	rows := sample(observed, clipSample)
	c.each(x.Cols, 1, func(d *desk, j, _ int) {
		values := d.work.slice(len(rows))[:0]
		for _, i := range rows {
			if v := blas.Row(x, int(i))[j]; !math.IsNaN(v) {
				values = append(values, v)
			}
		}
		slices.Sort(values)
		if cut := int(clipShare * float64(len(values))); cut > 0 && values[cut] < values[len(values)-1-cut] {
			low[j], high[j] = values[cut], values[len(values)-1-cut]
		}
	})
}

// fitScaling learns a scaling from the observed rows of x, whose features lie
// in [low, high]. It takes moments of the features mapped to [−1, 1], so that
// neither huge values nor large offsets lose them.
func (c *crew) fitScaling(x blas.Matrix, observed []int32, low, high []float64, kind string) scaling {
	d := x.Cols
	s := scaling{mean: make([]float64, d), factor: make([]float64, d)}
	if kind == "clipped" {
		c.narrowToPercentiles(low, high, x, observed)
		s.low, s.high = low, high
	}
	for j := range d {
		s.mean[j] = low[j]/2 + high[j]/2
		if half := high[j]/2 - low[j]/2; half > minRange {
			s.factor[j] = 1 / half
		}
	}
	moments := make([]float64, 3*d)
	c.sum(moments, len(observed), rowGrain, func(desk *desk, lo, hi int, acc []float64) {
		z, sums, squares, gaps := desk.work.slice(d), acc[:d], acc[d:2*d], acc[2*d:]
		for _, i := range observed[lo:hi] {
			row := blas.Row(x, int(i))
			if s.apply(z, row) > 0 {
				for j, v := range row {
					if math.IsNaN(v) {
						gaps[j]++
					}
				}
			}
			blas.Axpy(1, z, sums)
			blas.MulAdd(squares, z, z, squares)
		}
	})
	spread := make([]float64, d)
	for j := range d {
		if n := float64(len(observed)) - moments[2*d+j]; n > 0 && s.factor[j] > 0 {
			mean := moments[j] / n
			s.mean[j] += mean / s.factor[j]
			spread[j] = math.Sqrt(max(moments[d+j]/n-mean*mean, 0)) / s.factor[j]
		}
	}
	s.setFactors(spread, kind == "shared" || kind == "auto" && isSparse(x, sample(observed, sparseSample), spread))
	return s
}

// isSparse reports whether a view's variance is spread over many features, and
// lies mostly in those that are mostly 0. Z-scores would blow up the rarest of
// them, which say least.
func isSparse(x blas.Matrix, rows []int32, spread []float64) bool {
	zeros := make([]int, x.Cols)
	for _, i := range rows {
		for j, v := range blas.Row(x, int(i)) {
			if v == 0 {
				zeros[j]++
			}
		}
	}
	widest, total, sparse := slices.Max(spread), 0.0, 0.0
	for j, sd := range spread {
		if sd > 0 {
			variance := (sd / widest) * (sd / widest)
			if total += variance; 2*zeros[j] > len(rows) {
				sparse += variance
			}
		}
	}
	return total*mostVarianceShare >= 1 && 2*sparse > total
}

// setFactors scales features with the given standard deviations to a total of
// viewVariance, each on its own or all by one shared factor.
func (s *scaling) setFactors(spread []float64, shared bool) {
	widest, total := slices.Max(spread), 0.0
	for j, sd := range spread {
		if s.factor[j] = 0; sd == 0 {
			continue
		}
		if s.factor[j] = 1 / sd; shared {
			s.factor[j] = 1 / widest
		}
		total += (sd * s.factor[j]) * (sd * s.factor[j])
	}
	if total > 0 {
		scale(s.factor, math.Sqrt(viewVariance/total))
	}
}
