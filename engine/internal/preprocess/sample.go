package preprocess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A sample has about sampleCells cells, within these limits on its rows.
const (
	sampleCells                      = 1 << 21
	fewestSampleRows, mostSampleRows = 128, 4096
)

// A sample is the rows of a dense view from which its transform is chosen.
type sample struct {
	rows []int32
	// columns has each feature's mended values, ascending, without the missing ones.
	columns [][]float64
}

func newSample(pool *compute.Pool, x blas.Matrix, observed []int32, t *Transform) sample {
	rows := compute.Sample(observed, min(max(sampleCells/x.Cols, fewestSampleRows), mostSampleRows))
	s, byFeature := sample{rows, make([][]float64, x.Cols)}, blas.New(x.Cols, len(rows))
	pool.Each(len(rows), 64, func(ws *compute.Workspace, lo, hi int) {
		row := ws.Work.Slice(x.Cols)
		for at := lo; at < hi; at++ {
			t.mend(row, blas.Row(x, int(rows[at])))
			for j, v := range row {
				byFeature.Data[j*len(rows)+at] = v
			}
		}
	})
	pool.Each(x.Cols, 8, func(_ *compute.Workspace, lo, hi int) {
		for j := lo; j < hi; j++ {
			s.columns[j] = slices.DeleteFunc(blas.Row(byFeature, j), math.IsNaN)
			slices.Sort(s.columns[j])
		}
	})
	return s
}

// sharesScale reports whether the sample's features should be scaled by one common factor.
func (s sample) sharesScale() bool {
	spread, rare := make([]float64, len(s.columns)), make([]bool, len(s.columns))
	for j, values := range s.columns {
		_, spread[j] = meanAndSpread(values, 0)
		first, last := span(values, 0)
		rare[j] = 2*(last-first) > len(s.rows)
	}
	return sharesScale(spread, rare)
}

// span returns where v starts and ends in sorted values.
func span(sorted []float64, v float64) (first, last int) {
	first, _ = slices.BinarySearch(sorted, v)
	last, _ = slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
	return first, last
}

// hasLevels reports whether sorted has at least n distinct values.
func hasLevels(sorted []float64, n int) bool {
	for ; n > 0 && len(sorted) > 0; n-- {
		_, last := span(sorted, sorted[0])
		sorted = sorted[last:]
	}
	return n == 0
}

// thin appends to dst at most n evenly spaced quantiles of sorted.
func thin(dst, sorted []float64, n int) []float64 {
	n = min(n, len(sorted))
	for i := range n {
		dst = append(dst, sorted[(2*i+1)*len(sorted)/(2*n)])
	}
	return dst
}

// skewness is NaN for values that are all alike, or whose cubes overflow.
func skewness(values []float64) float64 {
	n := float64(len(values))
	mean, squares, cubes := compute.Sum(values)/n, 0.0, 0.0
	for _, v := range values {
		v -= mean
		squares, cubes = squares+v*v, cubes+v*v*v
	}
	return cubes / squares / math.Sqrt(squares/n)
}
