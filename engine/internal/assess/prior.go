package assess

import (
	"errors"
	"fmt"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// PriorSteps is the number of updates of the class factors.
	PriorSteps = 20
	// priorSample is the number of rows that fix them.
	priorSample = 1 << 15
	// firmLeeway and looseLeeway are the usual size of a class factor's logarithm
	// when the prior's shares are right, and when they are a noisy sample.
	firmLeeway, looseLeeway = 4, 0.4
	// firmMisfit and looseMisfit are the usual χ² per degree of freedom between
	// the labelled rows' shares and the first pseudo labels' in those two cases.
	firmMisfit, looseMisfit = 0.15, 0.6
	// minShares is the least total of shares whose inverse is safely finite.
	minShares = 1e-280
)

// A Prior pulls the pseudo labels' class shares toward its own.
type Prior struct {
	// Factor is the multiplier of each class's scores, as in [Sharpening].
	Factor []float64

	shares []float64 // nil if off
	// evidence is the size of a sample whose shares would be as near to those of
	// the unlabelled rows.
	evidence float64
	leeway   float64 // 0 until it has been judged
}

// NewPrior returns the prior of the given kind: "labelled", "uniform", "off", or
// "shares" for those given. "estimated" starts as "labelled".
func NewPrior(labels *preprocess.Labels, kind string, shares []float64) (*Prior, error) {
	p := &Prior{Factor: make([]float64, labels.Classes()), shares: make([]float64, labels.Classes()), evidence: float64(len(labels.Unlabelled)), leeway: firmLeeway}
	if kind == "shares" && len(shares) != labels.Classes() {
		return nil, fmt.Errorf("the prior has %d shares, but there are %d classes", len(shares), labels.Classes())
	}
	for c, size := range labels.ClassSize {
		if size == 0 {
			continue
		}
		switch p.shares[c] = 1; kind {
		case "labelled", "estimated":
			p.shares[c] = size
		case "shares":
			p.shares[c] = shares[c]
		}
		if p.shares[c] > 0 {
			p.Factor[c] = 1
		}
	}
	if compute.Sum(p.shares) < minShares {
		return nil, errors.New("the prior gives no share to any labelled class")
	}
	if compute.Scale(p.shares, 1/compute.Sum(p.shares)); kind == "labelled" {
		p.evidence, p.leeway = p.evidence*float64(len(labels.Labelled))/float64(len(labels.Class)), 0
	}
	if kind == "off" || len(labels.Unlabelled) == 0 {
		p.shares = nil
	}
	return p, nil
}

// Shares returns the prior's class shares, taken as certain.
func (p *Prior) Shares() Shares {
	return Shares{Mean: p.shares, Deviation: make([]float64, len(p.Factor))}
}

// Fit sets Factor from the softened pseudo labels y of the unlabelled rows.
func (p *Prior) Fit(pool *compute.Pool, y blas.Matrix, unlabelled []int32, scratch compute.Scratch) {
	if p.shares != nil {
		rows := compute.Sample(unlabelled, priorSample)
		some := scratch.TakeMatrix(len(rows), y.Cols)
		pool.Gather(some, y, rows)
		p.fitFactors(pool, some)
	}
}

// fitFactors finds class factors f that bring the shares m(f) of the rescaled
// rows y near the prior's. By half steps of a diagonal Newton method, it lowers
//
//	evidence · KL(shares ‖ m(f)) + ‖log f‖² / (2 leeway²).
//
// Without the second term this is Sinkhorn's scaling, which flips even certain
// rows to meet shares that may be off by chance.
func (p *Prior) fitFactors(pool *compute.Pool, y blas.Matrix) {
	factor := p.Factor
	for c, share := range p.shares {
		if share > 0 {
			factor[c] = 1
		}
	}
	for range PriorSteps {
		mean, square := moments(pool, y, factor)
		if p.leeway == 0 {
			p.leeway = Leeway(p.shares, mean, p.evidence)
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
	compute.Scale(factor, 1/factor[compute.Argmax(factor)])
}

// moments returns each class's mean score and mean squared score, after the rows
// y are rescaled by factor.
func moments(pool *compute.Pool, y blas.Matrix, factor []float64) (mean, square []float64) {
	sums := make([]float64, 2*y.Cols)
	pool.Sum(sums, y.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int, acc []float64) {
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
	compute.Scale(sums, 1/float64(y.Rows))
	return sums[:y.Cols], sums[y.Cols:]
}

// Leeway returns the leeway for the labelled rows' shares, given the shares that
// the rules found without them. Labels drawn in proportion to the classes agree
// with the rules far better than labels drawn at random, and the likelihood
// ratio of the two cases places the leeway between firm and loose.
func Leeway(shares, found []float64, evidence float64) float64 {
	chiSquare, freedom := 0.0, -1.0
	for c, share := range shares {
		if share > 0 {
			chiSquare += evidence * (share - found[c]) * (share - found[c]) / ((share + found[c]) / 2)
			freedom++
		}
	}
	firm := compute.Logistic((freedom*math.Log(looseMisfit/firmMisfit) - chiSquare*(1/firmMisfit-1/looseMisfit)) / 2)
	return looseLeeway * math.Pow(firmLeeway/looseLeeway, firm)
}
