package plot

import (
	"math"
	"slices"
	"strconv"
)

const (
	// margin is the share of an axis left empty at each end, for the markers.
	margin = 0.06
	// wantedTicks is about how many numbers fit along an axis.
	wantedTicks = 5
	// narrowest is the least range of an axis, relative to its values, so that a tiny difference
	// is not drawn as a large one.
	narrowest = 0.02
)

// An Axis is one direction of a panel.
type Axis struct {
	Label string
	Log   bool
}

func (a Axis) shows(value float64) bool {
	return !math.IsNaN(value) && !math.IsInf(value, 0) && (value > 0 || !a.Log)
}

func (a Axis) transform(value float64) float64 {
	if a.Log {
		return math.Log10(value)
	}
	return value
}

// A ruler places values along an axis.
type ruler struct {
	Axis
	low, high float64 // transformed
}

// fit returns a ruler that holds the values, of which there is at least one.
func (a Axis) fit(values []float64) ruler {
	low, high := a.transform(slices.Min(values)), a.transform(slices.Max(values))
	least := narrowest * max(math.Abs(low), math.Abs(high))
	if a.Log || least == 0 {
		least = math.Log10(3) // holds a round number wherever it lies
	}
	pad := max(margin*(high-low), (least-(high-low))/2)
	return ruler{a, low - pad, high + pad}
}

// share returns how far along the axis a value lies, from 0 to 1.
func (r ruler) share(value float64) float64 {
	return (r.transform(value) - r.low) / (r.high - r.low)
}

// roundTicks returns round numbers on the axis.
func (r ruler) roundTicks() (ticks []float64) {
	if r.Log {
		multiples := []float64{1, 2, 5}
		if r.high-r.low > 2.5 {
			multiples = multiples[:1]
		} else if r.high-r.low < 1 {
			multiples = []float64{1, 1.5, 2, 3, 5, 7}
		}
		for power := math.Floor(r.low); power <= r.high; power++ {
			for _, m := range multiples {
				ticks = append(ticks, m*math.Pow(10, power))
			}
		}
		return slices.DeleteFunc(ticks, func(t float64) bool { return r.share(t) < 0 || r.share(t) > 1 })
	}
	unit := math.Pow(10, math.Floor(math.Log10((r.high-r.low)/wantedTicks)))
	step := unit
	for _, m := range []float64{2, 5, 10} {
		if (r.high-r.low)/step > wantedTicks+2 {
			step = m * unit
		}
	}
	for n := int(math.Ceil(r.low / step)); float64(n)*step <= r.high; n++ {
		ticks = append(ticks, float64(n)*step)
	}
	return ticks
}

// ticksAt returns those of the values that are far enough apart to be labelled.
func (r ruler) ticksAt(values []float64) (ticks []float64) {
	for _, value := range slices.Sorted(slices.Values(values)) {
		if len(ticks) == 0 || r.share(value)-r.share(ticks[len(ticks)-1]) > 0.5/wantedTicks {
			ticks = append(ticks, value)
		}
	}
	return ticks
}

// tickLabel writes 0.30000000000000004 as 0.3, and 20000 as 20k.
func tickLabel(value float64) string {
	suffix := ""
	if value >= 1e6 {
		value, suffix = value/1e6, "M"
	} else if value >= 1e3 {
		value, suffix = value/1e3, "k"
	}
	return strconv.FormatFloat(value, 'g', 4, 64) + suffix
}
