package assess

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// MaxPower bounds a sharpening's power and its inverse.
const MaxPower = 16

// ScoreFloor gives every class some mass for the prior to scale.
const ScoreFloor = 1e-9

// A Sharpening turns the outputs of the rules into class scores.
type Sharpening struct {
	Power  float64
	Factor []float64 // per class; 0 for a class with no labelled row
}

// Soften projects the outputs onto the simplex and raises them to the power.
func (h *Sharpening) Soften(scores, outputs []float64) {
	kernel.ProjectToSimplex(scores, outputs)
	total := 0.0
	for c, v := range scores {
		switch {
		case h.Power == 2:
			v *= v
		case h.Power != 1 && v > 0:
			v = math.Pow(v, h.Power)
		}
		scores[c] = v
		total += v
	}
	inverse := 1 / total
	for c := range scores {
		scores[c] = scores[c]*inverse + ScoreFloor
	}
}

// Rescale applies the class factors to softened scores.
func (h *Sharpening) Rescale(scores []float64) {
	total := 0.0
	for c, f := range h.Factor[:len(scores)] {
		scores[c] *= f
		total += scores[c]
	}
	compute.Scale(scores, 1/total)
}

// Score is Soften, then Rescale.
func (h *Sharpening) Score(scores, outputs []float64) {
	h.Soften(scores, outputs)
	h.Rescale(scores)
}

// Margins returns, for each row of outputs, the class that it scores highest and that
// class's margin.
func (h *Sharpening) Margins(outputs blas.Matrix) (margins []float64, classes []int) {
	scores := blas.New(outputs.Rows, outputs.Cols)
	for i := range outputs.Rows {
		h.Score(blas.Row(scores, i), blas.Row(outputs, i))
	}
	return Margins(outputs, scores, compute.UpTo(outputs.Rows))
}

// Barred marks the classes that never get a score.
func (h *Sharpening) Barred() []bool {
	barred := make([]bool, len(h.Factor))
	for c, factor := range h.Factor {
		barred[c] = factor == 0
	}
	return barred
}
