package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// priorSteps is the number of updates of the class factors.
	priorSteps = 20
	// priorSample is the number of rows that fix them.
	priorSample = 1 << 15
	// firmLeeway and looseLeeway are the usual size of a class factor's logarithm
	// when the prior's shares are right, and when they are a noisy sample.
	firmLeeway, looseLeeway = 4, 0.4
	// firmMisfit and looseMisfit are the usual χ² per degree of freedom between
	// the labelled rows' shares and the first pseudo labels' in those two cases.
	firmMisfit, looseMisfit = 0.15, 0.6
)

// A prior pulls the pseudo labels' class shares toward its own.
type prior struct {
	shares []float64 // nil if off
	// evidence is the size of a sample whose shares would be as near to those of
	// the unlabelled rows.
	evidence float64
	leeway   float64 // 0 until it has been judged
}

func (s *solver) setPrior() error {
	s.sharpen = sharpening{power: s.Power, factor: make([]float64, len(s.classes))}
	p := prior{shares: make([]float64, len(s.classes)), evidence: float64(len(s.unlabelled)), leeway: firmLeeway}
	if s.Prior == "shares" && len(s.Shares) != len(s.classes) {
		return fmt.Errorf("the prior has %d shares, but there are %d classes", len(s.Shares), len(s.classes))
	}
	for c, size := range s.classSize {
		if size == 0 {
			continue
		}
		switch p.shares[c] = 1; s.Prior {
		case "labelled":
			p.shares[c] = size
		case "shares":
			p.shares[c] = s.Shares[c]
		}
		if p.shares[c] > 0 {
			s.sharpen.factor[c] = 1
		}
	}
	if sum(p.shares) < minRange {
		return errors.New("the prior gives no share to any labelled class")
	}
	if scale(p.shares, 1/sum(p.shares)); s.Prior == "labelled" {
		p.evidence, p.leeway = p.evidence*float64(len(s.labelled))/float64(len(s.labels)), 0
	}
	if s.Prior != "off" && len(s.unlabelled) > 0 {
		s.prior = p
	}
	return nil
}

// matchPrior rescales the softened pseudo labels by class factors.
func (s *solver) matchPrior() {
	if s.prior.shares != nil {
		rows := sample(s.unlabelled, priorSample)
		y := s.spare.matrix(len(rows), s.y.Cols)
		s.gather(y, s.y, rows)
		s.fitFactors(y)
	}
	s.each(len(s.unlabelled), rowGrain, func(_ *desk, lo, hi int) {
		for _, i := range s.unlabelled[lo:hi] {
			s.sharpen.rescale(blas.Row(s.y, int(i)))
		}
	})
}

// fitFactors finds class factors f that bring the shares m(f) of the rescaled
// rows y near the prior's. By half steps of a diagonal Newton method, it lowers
//
//	evidence · KL(shares ‖ m(f)) + ‖log f‖² / (2 leeway²).
//
// Without the second term this is Sinkhorn's scaling, which flips even certain
// rows to meet shares that may be off by chance.
func (s *solver) fitFactors(y blas.Matrix) {
	p, factor := &s.prior, s.sharpen.factor
	for c, share := range p.shares {
		if share > 0 {
			factor[c] = 1
		}
	}
	for range priorSteps {
		mean, square := s.moments(y, factor)
		if p.leeway == 0 {
			p.leeway = p.judge(mean)
		}
		for c, share := range p.shares {
			if share > 0 && mean[c] > 0 {
				give := 1 - square[c]/mean[c] // ∂ log m / ∂ log f
				slope := p.evidence*(share-mean[c])*give - math.Log(factor[c])/(p.leeway*p.leeway)
				curve := p.evidence*max(share, mean[c])*give*give + 1/(p.leeway*p.leeway)
				factor[c] *= math.Exp(min(max(slope/curve/2, -1), 1))
			}
		}
	}
	scale(factor, 1/factor[argmax(factor)])
}

// moments returns each class's mean score and mean squared score, after the rows
// y are rescaled by factor.
func (c *crew) moments(y blas.Matrix, factor []float64) (mean, square []float64) {
	sums := make([]float64, 2*y.Cols)
	c.sum(sums, y.Rows, rowGrain, func(_ *desk, lo, hi int, acc []float64) {
		mean, square := acc[:len(factor)], acc[len(factor):][:len(factor)]
		for i := lo; i < hi; i++ {
			row := blas.Row(y, i)[:len(factor)]
			inverse := 1 / blas.Dot(row, factor)
			for class, v := range row {
				v *= factor[class] * inverse
				mean[class] += v
				square[class] += v * v
			}
		}
	})
	scale(sums, 1/float64(y.Rows))
	return sums[:y.Cols], sums[y.Cols:]
}

// judge returns the leeway for the labelled rows' shares, given the shares that
// the rules found without them. Labels drawn in proportion to the classes agree
// with the rules far better than labels drawn at random, and the likelihood
// ratio of the two cases places the leeway between firm and loose.
func (p *prior) judge(found []float64) float64 {
	chiSquare, freedom := 0.0, -1.0
	for c, share := range p.shares {
		if share > 0 {
			chiSquare += p.evidence * (share - found[c]) * (share - found[c]) / ((share + found[c]) / 2)
			freedom++
		}
	}
	firm := logistic((freedom*math.Log(looseMisfit/firmMisfit) - chiSquare*(1/firmMisfit-1/looseMisfit)) / 2)
	return looseLeeway * math.Pow(firmLeeway/looseLeeway, firm)
}
