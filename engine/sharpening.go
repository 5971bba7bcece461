package engine

import (
	"math"
	"slices"
)

// scoreFloor gives every class some mass for the prior to scale.
const scoreFloor = 1e-9

// A sharpening turns the outputs of the rules into class scores.
type sharpening struct {
	power  float64
	factor []float64 // per class; 0 for a class with no labelled row
}

// soften projects the outputs onto the simplex and raises them to the power.
func (h *sharpening) soften(scores, outputs []float64) {
	projectToSimplex(scores, outputs)
	total := 0.0
	for c, v := range scores {
		switch {
		case h.power == 2:
			v *= v
		case h.power != 1 && v > 0:
			v = math.Pow(v, h.power)
		}
		scores[c] = v
		total += v
	}
	inverse := 1 / total
	for c := range scores {
		scores[c] = scores[c]*inverse + scoreFloor
	}
}

// rescale applies the class factors to softened scores.
func (h *sharpening) rescale(scores []float64) {
	total := 0.0
	for c, f := range h.factor[:len(scores)] {
		scores[c] *= f
		total += scores[c]
	}
	for c := range scores {
		scores[c] /= total
	}
}

// projectToSimplex sets dst to the nearest point to x that is non-negative and
// sums to 1, by Michelot's method: raise a threshold until it drops no entry.
func projectToSimplex(dst, x []float64) {
	top := slices.Max(x) // working relative to it keeps huge outputs exact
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
