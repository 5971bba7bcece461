package holdout

import "math"

// z is the half-width of a 95% interval, in standard errors.
const z = 1.96

// A Proportion is an estimate with its 95% interval.
type Proportion struct {
	Value, Low, High float64
}

// wilson returns Wilson's interval for a proportion p of n trials.
func wilson(p, n float64) Proportion {
	if n == 0 {
		return Proportion{0, 0, 1}
	}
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

// ShrunkTo returns p with a lower value. Its interval shrinks in proportion, and then
// takes in the error of measuring that loss on n independent rows.
func (p Proportion) ShrunkTo(value float64, n int) Proportion {
	loss := p.Value - value
	if loss <= 0 {
		return p
	}
	scale, half := value/p.Value, z*math.Sqrt(loss*(1-loss)/float64(max(n, 1)))
	below, above := math.Hypot(scale*(p.Value-p.Low), half), math.Hypot(scale*(p.High-p.Value), half)
	return Proportion{value, max(value-below, 0), min(value+above, 1)}
}

// AtMost keeps p, and each end of its interval, from passing those of limit.
func (p Proportion) AtMost(limit Proportion) Proportion {
	return Proportion{min(p.Value, limit.Value), min(p.Low, limit.Low), min(p.High, limit.High)}
}
