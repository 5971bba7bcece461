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
	// sparseSample is the number of rows in which zeros are counted.
	sparseSample = 512
	// mostVarianceShare is the most of a sparse view's variance that one feature
	// may hold. More suggests that its features are in different units.
	mostVarianceShare = 0.1
)

// ranges returns each feature's least and greatest value. A feature with no
// value gets 0 and 0.
func ranges(pool *compute.Pool, x blas.Matrix) (low, high []float64) {
	none := func(sign int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, x.Cols) }
	low, high = none(1), none(-1)
	var merging sync.Mutex
	pool.Each(x.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		least, most := none(1), none(-1)
		for i := lo; i < hi; i++ {
			for j, v := range blas.Row(x, i) {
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

// fitTransform learns a transform from the observed rows of x, whose features lie
// in [low, high]. It takes moments of the features mapped to [−1, 1], so that
// neither huge values nor large offsets lose them.
func fitTransform(pool *compute.Pool, x blas.Matrix, observed []int32, low, high []float64, kind string) Transform {
	d := x.Cols
	t := Transform{Mean: make([]float64, d), Factor: make([]float64, d)}
	if kind == "clipped" {
		narrowToPercentiles(pool, low, high, x, observed)
		t.Low, t.High = low, high
	}
	for j := range d {
		t.Mean[j] = low[j]/2 + high[j]/2
		if half := high[j]/2 - low[j]/2; half > minRange {
			t.Factor[j] = 1 / half
		}
	}
	moments := make([]float64, 3*d)
	pool.Sum(moments, len(observed), compute.RowGrain, func(ws *compute.Workspace, lo, hi int, acc []float64) {
		z, sums, squares, gaps := ws.Work.Slice(d), acc[:d], acc[d:2*d], acc[2*d:]
		for _, i := range observed[lo:hi] {
			row := blas.Row(x, int(i))
			if t.Apply(z, row) > 0 {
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
		if n := float64(len(observed)) - moments[2*d+j]; n > 0 && t.Factor[j] > 0 {
			mean := moments[j] / n
			t.Mean[j] += mean / t.Factor[j]
			spread[j] = math.Sqrt(max(moments[d+j]/n-mean*mean, 0)) / t.Factor[j]
		}
	}
	t.setFactors(spread, kind == "shared" || kind == "auto" && isSparse(x, compute.Sample(observed, sparseSample), spread))
	return t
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
// ViewVariance, each on its own or all by one shared factor.
func (t *Transform) setFactors(spread []float64, shared bool) {
	widest, total := slices.Max(spread), 0.0
	for j, sd := range spread {
		if t.Factor[j] = 0; sd == 0 {
			continue
		}
		if t.Factor[j] = 1 / sd; shared {
			t.Factor[j] = 1 / widest
		}
		total += (sd * t.Factor[j]) * (sd * t.Factor[j])
	}
	if total > 0 {
		compute.Scale(t.Factor, math.Sqrt(ViewVariance/total))
	}
}
