package holdout

import "math"

// A Proportion is an estimate with its 95% interval.
type Proportion struct {
	Value, Low, High float64
}

// wilson returns Wilson's interval for a proportion p of n trials.
func wilson(p, n float64) Proportion {
	if n == 0 {
		return Proportion{0, 0, 1}
	}
	const z = 1.96
	centre, half := p+z*z/(2*n), z*math.Sqrt(max(p*(1-p), 0)/n+z*z/(4*n*n))
	low, high := (centre-half)/(1+z*z/n), (centre+half)/(1+z*z/n)
	return Proportion{p, min(max(low, 0), p), max(min(high, 1), p)} // rounding must not leave p outside
}

// unknown is the accuracy on rows of which only a best guess can be made.
func unknown(value float64) Proportion { return Proportion{value, 0, 1} }

// With returns the accuracy on all rows if a share of them has the other accuracy. The
// ends of the intervals mix too, as if both erred the same way.
func (p Proportion) With(share float64, other Proportion) Proportion {
	mix := func(own, other float64) float64 { return min(max(own+share*(other-own), 0), 1) }
	return Proportion{mix(p.Value, other.Value), mix(p.Low, other.Low), mix(p.High, other.High)}
}

// widenedTo returns p with an interval that also holds the other's.
func (p Proportion) widenedTo(other Proportion) Proportion {
	return Proportion{p.Value, min(p.Low, other.Low), max(p.High, other.High)}
}

// loweredTo lowers the value, if it is higher, and the interval's floor with it.
func (p Proportion) loweredTo(value float64) Proportion {
	loss := max(p.Value-value, 0)
	return Proportion{p.Value - loss, max(p.Low-loss, 0), p.High}
}
