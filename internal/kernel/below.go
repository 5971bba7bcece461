package kernel

// NextBelow returns the first place j from first on where
//
//	sums[j] < weights[j]·max(bound, bounds[j]),
//
// or len(sums) if there is none. So it finds the next ratio that is below either bound, without
// dividing. The bounds must not be NaN.
func NextBelow(first int, sums, weights, bounds []float64, bound float64) int {
	if first >= len(sums) {
		return len(sums)
	}
	return first + firstBelow(sums[first:], weights[first:len(sums)], bounds[first:len(sums)], bound)
}

func firstBelowGo(sums, weights, bounds []float64, bound float64) int {
	weights, bounds = weights[:len(sums)], bounds[:len(sums)]
	for j, sum := range sums {
		if sum < bound*weights[j] || sum < bounds[j]*weights[j] {
			return j
		}
	}
	return len(sums)
}
