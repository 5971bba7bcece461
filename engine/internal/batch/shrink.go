package batch

import "math"

// clearDeviations is how many standard deviations above chance an effect must lie to
// count. At 3, a view with no batch effect is left alone in about 49 batches of 50.
const clearDeviations = 3

// shrinkage returns the share of a measured effect that is real, by the James–Stein
// rule, or 0 if chance explains it. square is the effect's squared length, noise is
// what chance alone gives on average, and directions is the number of independent
// directions over which that noise is spread.
func shrinkage(square, noise, directions float64) float64 {
	if !(square > noise*(1+clearDeviations*math.Sqrt(2/directions))) {
		return 0
	}
	return 1 - noise/square
}
