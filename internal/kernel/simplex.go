package kernel

import "math"

// ProjectToSimplex sets dst to the nearest point to x that is non-negative and sums to 1. They
// must not overlap.
func ProjectToSimplex(dst, x []float64) {
	if dst = dst[:len(x)]; len(x) == 2 {
		first := clamp(0.5 + (x[0]-x[1])/2)
		dst[0], dst[1] = first, 1-first
		return
	}
	project(dst, x)
}

// projectGo uses Michelot's method: raise a threshold until it drops no entry.
func projectGo(dst, x []float64) {
	top := x[0] // working relative to the greatest keeps huge outputs exact
	for _, v := range x {
		if v > top { // far quicker than max
			top = v
		}
	}
	dst, threshold := dst[:len(x)], -1.0
	for last := len(x) + 1; ; {
		total, kept := 0.0, len(x)
		for c, v := range x {
			// Signs are too random to branch on, so negative entries are masked.
			bits := int64(math.Float64bits(v - top - threshold))
			dst[c] = math.Float64frombits(uint64(bits &^ (bits >> 63)))
			total += dst[c]
			kept += int(bits >> 63)
		}
		if kept >= last {
			return
		}
		threshold, last = threshold+(total-1)/float64(kept), kept
	}
}
