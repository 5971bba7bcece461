package knn

import "math"

// extremes returns the least and greatest of values that are not negative.
func extremes(values []float64) (least, most float64) {
	lo, hi := uint64(math.MaxUint64), uint64(0)
	for _, v := range values {
		lo, hi = min(lo, math.Float64bits(v)), max(hi, math.Float64bits(v))
	}
	return math.Float64frombits(lo), math.Float64frombits(hi)
}

// selectLowest moves the n lowest keys to the front, and their rows with them.
func selectLowest(keys []float64, rows []int32, n int) {
	for round := uint64(0); n > 0 && n < len(keys); round++ {
		pick := func(i uint64) float64 { return keys[mix(round, i)>>32*uint64(len(keys))>>32] }
		a, b, c := pick(0), pick(1), pick(2)
		pivot := max(min(a, b), min(max(a, b), c))
		cut := moveBelow(keys, rows, pivot)
		if cut == 0 { // the pivot is the lowest key, so set aside all that equal it
			if cut = moveBelow(keys, rows, math.Nextafter(pivot, math.Inf(1))); cut > n {
				return
			}
		}
		if cut > n {
			keys, rows = keys[:cut], rows[:cut]
		} else {
			keys, rows, n = keys[cut:], rows[cut:], n-cut
		}
	}
}

// moveBelow moves the keys below pivot to the front, without a branch that
// depends on them, and returns their number.
func moveBelow(keys []float64, rows []int32, pivot float64) (cut int) {
	for i, key := range keys {
		keys[i], keys[cut] = keys[cut], key
		rows[i], rows[cut] = rows[cut], rows[i]
		step := 0
		if key < pivot {
			step = 1
		}
		cut += step
	}
	return cut
}
