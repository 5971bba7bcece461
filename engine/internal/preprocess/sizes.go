package preprocess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/stat"
)

const (
	// LeastTypical bounds Transform.Typical from below.
	LeastTypical = 1e-100
	// fewestCounts is the number of features from which a row's size is well measured.
	fewestCounts = 20
	// The largest value must reach leastTopCount. Small whole numbers may be ratings, whose
	// total is what they measure and must not be divided out.
	leastTopCount = 100
	// leastSizeRatio is the least ratio of the 90th to the 10th percentile of sizes. Smaller
	// differences do little harm, and may be a mark of the class.
	leastSizeRatio = 3
	// If sizes are depths, nearly every feature rises with them. So followingShare of the
	// features must have a correlation above leastFollowing with the size of the rest of their
	// row, both as logarithms.
	followingShare, leastFollowing = 0.8, 0.15
)

// chooseSizes divides rows by their sizes, if they are counts taken to depths that
// differ widely. It reports whether it did.
func (t *Transform) chooseSizes(x blas.Matrix, s sample, choice string) bool {
	if choice == Off {
		return false
	}
	sized, counts, top := Transform{Sentinels: t.Sentinels, Weight: make([]float64, x.Cols)}, 0, 0.0
	for j, values := range s.columns {
		if !hasLevels(values, 2) {
			continue
		}
		if values[0] < 0 || choice == Auto && slices.ContainsFunc(values, func(v float64) bool { return v != math.Floor(v) }) {
			return false
		}
		sized.Weight[j], counts, top = 1, counts+1, max(top, values[len(values)-1])
	}
	if counts < 2 || choice == Auto && (counts < fewestCounts || top < leastTopCount) {
		return false
	}
	sizes := make([]float64, len(s.rows))
	for at, i := range s.rows {
		sizes[at] = sized.size(blas.Row(x, int(i)))
	}
	sorted := slices.Sorted(slices.Values(sizes))
	n := len(sorted)
	if !decide(choice, func() bool {
		return sorted[n*9/10] >= leastSizeRatio*sorted[n/10] && float64(sized.following(x, s.rows, sizes, counts)) >= followingShare*float64(counts)
	}) {
		return false
	}
	if t.Weight, t.Typical = sized.Weight, sorted[n/2]; t.Typical < LeastTypical {
		t.Typical = 1
	}
	return true
}

// following counts the features that rise with the size of the rest of their row.
func (t *Transform) following(x blas.Matrix, rows []int32, sizes []float64, features int) (count int) {
	var own, rest []float64
	for j, weight := range t.Weight {
		own, rest = own[:0], rest[:0]
		for at, i := range rows {
			if v := blas.Row(x, int(i))[j]; weight > 0 && !t.IsMissing(j, v) {
				u := math.Log1p(v)
				own, rest = append(own, u), append(rest, math.Log1p(sizes[at])-u/float64(features))
			}
		}
		if len(own) > 1 && stat.Correlation(own, rest, nil) > leastFollowing {
			count++
		}
	}
	return count
}
