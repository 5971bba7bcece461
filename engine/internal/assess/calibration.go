package assess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// CalibrationSample is the number of rows whose margins place a curve.
const CalibrationSample = 8192

// Margin returns how far the output of class lies above the best other output.
func Margin(outputs []float64, class int) float64 {
	rival := math.Inf(-1)
	for c, v := range outputs {
		if c != class && v > rival {
			rival = v
		}
	}
	return outputs[class] - rival
}

// Margins returns, for each of the given rows, the class with the top score and its
// margin in outputs.
func Margins(outputs, scores blas.Matrix, rows []int32) (margins []float64, classes []int) {
	margins, classes = make([]float64, len(rows)), make([]int, len(rows))
	for at, i := range rows {
		classes[at] = compute.Argmax(blas.Row(scores, int(i)))
		margins[at] = Margin(blas.Row(outputs, int(i)), classes[at])
	}
	return margins, classes
}

// A Calibration is a rising, piecewise linear curve from a margin to the chance
// of being right. It is empty if there was too little evidence.
type Calibration struct {
	Margins, Chances []float64
	// Ceilings, if not nil, has the greatest chance of a row that is given each class.
	Ceilings []float64
}

// Confidence returns the chance that the top score's class is right.
func (c *Calibration) Confidence(outputs, scores []float64) float64 {
	top := compute.Argmax(scores)
	if len(c.Margins) == 0 {
		return scores[top]
	}
	chance := c.chance(Margin(outputs, top))
	if c.Ceilings != nil {
		return min(chance, c.Ceilings[top])
	}
	return chance
}

func (c *Calibration) chance(margin float64) float64 {
	at, _ := slices.BinarySearch(c.Margins, margin)
	if at == 0 || at == len(c.Margins) {
		return c.Chances[min(at, len(c.Margins)-1)]
	}
	t := (margin - c.Margins[at-1]) / (c.Margins[at] - c.Margins[at-1])
	return c.Chances[at-1] + t*(c.Chances[at]-c.Chances[at-1])
}
