package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// scoreFloor gives every class some mass for the prior to scale.
	scoreFloor = 1e-9
	// sinkhornSteps is the number of column rescalings. Stopping early is
	// deliberate: it bounds how far the prior can overrule the outputs.
	sinkhornSteps = 20
	// sinkhornSample is the number of rows that fix the class factors.
	sinkhornSample = 1 << 16
	// slackPerClass is the number of imaginary undecided rows, per class, that
	// share in meeting the prior. Without them, a handful of unlabelled rows
	// would be forced into the prior's proportions.
	slackPerClass = 2
)

// A sharpening turns the outputs of the rules into class scores.
type sharpening struct {
	power  float64
	factor []float64 // per class; 0 for a class with no labelled row
	prior  []float64 // nil if off; not part of a model
}

// soften projects the outputs onto the simplex and raises them to the power.
func (h *sharpening) soften(scores, outputs []float64) {
	projectToSimplex(scores, outputs)
	total := 0.0
	for c, v := range scores {
		switch {
		case v == 0 || h.power == 1:
		case h.power == 1.5:
			v *= math.Sqrt(v)
		case h.power == 2:
			v *= v
		default:
			v = math.Pow(v, h.power)
		}
		scores[c] = v
		total += v
	}
	for c := range scores {
		scores[c] = scores[c]/total + scoreFloor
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

func (s *solver) setPrior() error {
	h := sharpening{power: s.Power, factor: make([]float64, len(s.classes)), prior: make([]float64, len(s.classes))}
	if s.Prior == "shares" && len(s.Shares) != len(s.classes) {
		return fmt.Errorf("the prior has %d shares, but there are %d classes", len(s.Shares), len(s.classes))
	}
	for c, size := range s.classSize {
		if size == 0 {
			continue
		}
		switch h.factor[c], h.prior[c] = 1, 1; s.Prior {
		case "labelled":
			h.prior[c] = size
		case "shares":
			h.prior[c] = s.Shares[c]
		}
	}
	if sum(h.prior) < minRange {
		return errors.New("the prior gives no share to any labelled class")
	}
	if scale(h.prior, 1/sum(h.prior)); s.Prior == "off" {
		h.prior = nil
	}
	s.sharpen = h
	return nil
}

// matchPrior finds class factors under which the softened pseudo labels have
// the prior's shares (Sinkhorn's method), and applies them.
func (s *solver) matchPrior() {
	if h := &s.sharpen; h.prior != nil {
		rows := sample(s.unlabelled, sinkhornSample)
		y := s.spare.matrix(len(rows), s.y.Cols)
		s.gather(y, s.y, rows)
		s.fitFactors(h, y)
	}
	s.each(len(s.unlabelled), rowGrain, func(_ *desk, lo, hi int) {
		for _, i := range s.unlabelled[lo:hi] {
			s.sharpen.rescale(blas.Row(s.y, int(i)))
		}
	})
}

func (c *crew) fitFactors(h *sharpening, y blas.Matrix) {
	slack := float64(slackPerClass * y.Cols)
	mass := make([]float64, y.Cols) // per unit of factor
	for class, share := range h.prior {
		if h.factor[class] = 0; share > 0 {
			h.factor[class] = 1
		}
	}
	for range sinkhornSteps {
		c.sum(mass, y.Rows, 2*rowGrain, func(_ *desk, lo, hi int, acc []float64) {
			for i := lo; i < hi; i++ {
				row := blas.Row(y, i)
				blas.Axpy(1/blas.Dot(row, h.factor), row, acc)
			}
		})
		blas.Axpy(slack/blas.Dot(h.prior, h.factor), h.prior, mass)
		for class, share := range h.prior {
			if share > 0 {
				h.factor[class] = share / mass[class]
			}
		}
		scale(h.factor, 1/h.factor[argmax(h.factor)])
	}
}
