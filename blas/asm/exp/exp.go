// Package exp holds the constants of the exponential kernels.
//
// They use exp(x) = 2ⁿ⁻¹·2exp(r), where n = round(x/ln 2) and r = x − n·ln 2.
// Adding Shifter rounds n and leaves the biased exponent of 2ⁿ⁻¹ in the low
// bits. At Low that exponent is 0, so the result is 0.
package exp

import "math"

const (
	// Low and High clamp x.
	Low, High = -1022 * math.Ln2, 710
	Shifter   = 0x1.8p52 + 1022
	// Ln2High has few enough bits that n·Ln2High is exact.
	Ln2High = 0x1.62e42fee00000p-1
	Ln2Low  = math.Ln2 - Ln2High
	// Degree bounds the Taylor remainder on |r| ≤ ln(2)/2 by 2e-16.
	Degree = 12
)

// Taylor returns the coefficient of rᵈ in 2exp(r).
func Taylor(d int) float64 {
	factorial := 1.0
	for i := range d {
		factorial *= float64(i + 1)
	}
	return 2 / factorial
}
