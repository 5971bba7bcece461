package preprocess

import (
	"math"
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// minRange is the smallest range of a feature whose inverse is safely finite.
	minRange = 1e-280
	// clipShare is the share of values that "clipped" scaling clips at each end.
	clipShare = 0.01
	// clipSample is the number of rows from which those percentiles are taken.
	clipSample = 20000
	// logSample is the number of rows that give the moments of a view with logarithms.
	logSample = 1 << 16
	// mostVarianceShare is the most of a sparse view's variance that one feature
	// may hold. More suggests that its features are in different units.
	mostVarianceShare = 0.1
)

// ranges returns each feature's least and greatest value in the given rows, after t
// has mended them. A feature with no value gets 0 and 0.
func ranges(pool *compute.Pool, x blas.Matrix, rows []int32, t *Transform) (low, high []float64) {
	none := func(sign int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, x.Cols) }
	low, high = none(1), none(-1)
	var merging sync.Mutex
	pool.Each(len(rows), compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
		least, most := none(1), none(-1)
		for _, i := range rows[lo:hi] {
			for j, v := range t.mended(blas.Row(x, int(i)), &ws.Work) {
				if v < least[j] {
					least[j] = v
				}
				if v > most[j] {
					most[j] = v
				}
			}
		}
		merging.Lock()
		defer merging.Unlock()
		for j := range low {
			low[j], high[j] = min(low[j], least[j]), max(high[j], most[j])
		}
	})
	for j := range low {
		if low[j] > high[j] {
			low[j], high[j] = 0, 0
		}
	}
	return low, high
}

// narrowToPercentiles moves low and high in to each feature's outer
// percentiles, unless that would leave the feature constant.
func narrowToPercentiles(pool *compute.Pool, low, high []float64, x blas.Matrix, observed []int32) {
	rows := compute.Sample(observed, clipSample)
	pool.Each(x.Cols, 1, func(ws *compute.Workspace, j, _ int) {
		values := ws.Work.Slice(len(rows))[:0]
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

// fitFixed learns a transform of a kind other than "auto" from the observed rows of
// x, whose features lie in [low, high].
func fitFixed(pool *compute.Pool, x blas.Matrix, observed []int32, low, high []float64, kind string) (t Transform) {
	if kind == "clipped" {
		narrowToPercentiles(pool, low, high, x, observed)
		t.Low, t.High = low, high
	}
	spread := t.centre(pool, x, observed, low, high)
	if kind == "shared" {
		t.setFactors(spread, nil)
	} else {
		t.setFactors(spread, spread)
	}
	return t
}

// fitAuto is fitFixed for "auto", which chooses each step from a sample. It also
// returns the observed rows, less those that hold nothing but sentinels.
func fitAuto(pool *compute.Pool, x blas.Matrix, observed []int32, low, high []float64, choices Choices) (Transform, []int32) {
	var t Transform
	s := newSample(pool, x, observed, &t)
	if choices.Sentinels != Off {
		if t.Sentinels = findSentinels(s, x, observed); t.Sentinels != nil {
			observed = compute.Filter(observed, func(i int32) bool { return t.HasView(blas.Row(x, int(i))) })
			s = newSample(pool, x, observed, &t)
		}
	}
	shared := s.sharesScale()
	if t.chooseSizes(x, s, choices.Sizes) {
		s = newSample(pool, x, observed, &t)
	}
	if t.Fill = chooseFills(pool, s, choices.Fill); t.Fill != nil {
		s = newSample(pool, x, observed, &t)
	}
	if t.mends() {
		low, high = ranges(pool, x, observed, &t)
		for j, fill := range t.Fill {
			if fill != nil {
				low[j], high[j] = min(low[j], *fill), max(high[j], *fill)
			}
		}
	}
	if decide(choices.Log, func() bool { return !shared || slices.Min(low) >= 0 && s.heavyTailed() }) {
		t.Shift = chooseShifts(pool, s, low, high, choices.Log == On)
	}
	shared = shared && t.Shift == nil // logarithms and raw values are not in one unit
	rows := observed
	if t.Shift != nil && !t.Sized() {
		rows = compute.Sample(observed, logSample)
	}
	var spread []float64
	if decide(choices.Clip, func() bool { return !shared }) {
		bulks := t.fence(s, low, high)
		spread = t.centre(pool, x, rows, t.Low, t.High)
		t.clip(bulks, spread, low, high)
	} else {
		spread = t.centre(pool, x, rows, low, high)
	}
	if t.Low != nil || t.Shift != nil {
		t.markNear(spread, low, high)
	}
	if shared {
		t.setFactors(spread, nil)
	} else {
		t.setFactors(spread, spread)
	}
	return t, observed
}

// centre sets Mean from the given rows, and returns the standard deviations of u.
// The features lie in [low, high] once mended and clamped. It takes moments of them
// mapped to [−1, 1], so that neither huge values nor large offsets lose them.
func (t *Transform) centre(pool *compute.Pool, x blas.Matrix, rows []int32, low, high []float64) (spread []float64) {
	d := x.Cols
	t.Mean, t.Factor = make([]float64, d), make([]float64, d)
	for j := range d {
		least, most := t.curve(j, low[j]), t.curve(j, high[j])
		t.Mean[j] = least/2 + most/2
		if half := most/2 - least/2; half > minRange && (!t.Sized() || t.Weight[j] > 0) {
			t.Factor[j] = 1 / half
		}
	}
	moments := make([]float64, 3*d)
	pool.Sum(moments, len(rows), compute.RowGrain, func(ws *compute.Workspace, lo, hi int, acc []float64) {
		z, sums, squares, gaps := ws.Work.Slice(d), acc[:d], acc[d:2*d], acc[2*d:]
		for _, i := range rows[lo:hi] {
			row := blas.Row(x, int(i))
			if missing, _ := t.Apply(z, row); missing > 0 {
				for j, v := range t.mended(row, &ws.Inputs) {
					if math.IsNaN(v) {
						gaps[j]++
					}
				}
			}
			blas.Axpy(1, z, sums)
			blas.MulAdd(squares, z, z, squares)
		}
	})
	spread = make([]float64, d)
	for j := range d {
		if n := float64(len(rows)) - moments[2*d+j]; n > 0 && t.Factor[j] > 0 {
			mean := moments[j] / n
			t.Mean[j] += mean / t.Factor[j]
			spread[j] = math.Sqrt(max(moments[d+j]/n-mean*mean, 0)) / t.Factor[j]
		}
	}
	return spread
}

// sharesScale reports whether a view's variance is spread over many features, and
// lies mostly in the rare ones, which are mostly 0. Z-scores would blow up the
// rarest of them, which say least.
func sharesScale(spread []float64, rare []bool) bool {
	widest, total, sparse := slices.Max(spread), 0.0, 0.0
	for j, sd := range spread {
		if sd > 0 {
			variance := (sd / widest) * (sd / widest)
			if total += variance; rare[j] {
				sparse += variance
			}
		}
	}
	return total*mostVarianceShare >= 1 && 2*sparse > total
}

// setFactors scales features with the given standard deviations to a total of
// ViewVariance, after dividing each by its unit. With no units, they share one factor.
func (t *Transform) setFactors(spread, unit []float64) {
	widest, total := slices.Max(spread), 0.0
	for j, sd := range spread {
		if t.Factor[j] = 0; sd == 0 {
			continue
		}
		if t.Factor[j] = 1 / widest; unit != nil {
			t.Factor[j] = 1 / unit[j]
		}
		total += (sd * t.Factor[j]) * (sd * t.Factor[j])
	}
	if total > 0 {
		compute.Scale(t.Factor, math.Sqrt(ViewVariance/total))
	}
}
