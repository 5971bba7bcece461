package compact

import (
	"math"
	"strconv"
)

// round returns x as a multiple of the greatest power of ten that is at most unit.
func round(x, unit float64) float64 {
	if !(unit > 0) {
		return x
	}
	power := int(math.Floor(math.Log10(unit) + 1e-9))
	steps := math.Round(x / math.Pow10(power))
	switch {
	case steps == 0:
		return 0
	case math.Abs(steps) > 1e15:
		return x
	case -22 <= power && power < 0: // these powers of ten are exact
		return steps / math.Pow10(-power)
	case 0 <= power && power <= 22:
		return steps * math.Pow10(power)
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(steps, 'f', 0, 64)+"e"+strconv.Itoa(power), 64)
	return x
}
