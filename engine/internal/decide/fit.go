package decide

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// A Softmax is fitted through a few terms, whatever the number of classes: the logarithm of each
// slope, and the weight of the logarithm of a class's share in its offset. A term for each class
// would need many more labels, and would flatter the rows that also set the [Sets].
const terms = Pieces + 1

// The Gaussian prior of the terms.
const (
	// The logarithms of the slopes lie about usualLogSlope. They stray from it together by
	// commonSpread, and each by ownSpread more.
	usualLogSlope, commonSpread, ownSpread = 1.2, 0.7, 0.5
	// shareSpread is that of the weight of the shares, which lies about 0.
	shareSpread = 0.3
	// leastShare keeps the offset of a very rare class within bounds.
	leastShare = 1e-3
)

// Outcomes are the outputs of some held-out rows, with their true classes.
type Outcomes struct {
	Outputs blas.Matrix
	Class   []int
	// Weight says how many independent rows each one counts as.
	Weight []float64
}

// A softmaxFit is the search for the terms of a Softmax.
type softmaxFit struct {
	Outcomes
	barred    []bool
	logShares []float64
}

// FitSoftmax returns the Softmax that is likeliest given the outcomes, by Fisher scoring. shares
// has each class's share of the rows to predict.
func FitSoftmax(o Outcomes, shares []float64, barred []bool) Softmax {
	const mostSteps, settled = 30, 0.01
	f := softmaxFit{Outcomes: o, barred: barred}
	for _, share := range shares {
		f.logShares = append(f.logShares, math.Log(share+leastShare))
	}
	usual, precision := prior()
	x := mat.VecDenseCopyOf(usual)
	for range mostSteps {
		gradient, information := f.derivatives(x.RawVector().Data)
		var pull, step mat.VecDense
		step.SubVec(x, usual)
		pull.MulVec(precision, &step)
		gradient.AddVec(gradient, &pull)
		information.Add(information, precision)
		if step.SolveVec(information, gradient) != nil {
			break
		}
		length := step.Norm(2)
		if x.AddScaledVec(x, -1/max(2*length, 1), &step); length < settled {
			break
		}
	}
	return f.softmax(x.RawVector().Data)
}

// prior returns the mean of the terms, and the inverse of their covariance.
func prior() (mean *mat.VecDense, precision *mat.Dense) {
	const own, common = ownSpread * ownSpread, commonSpread * commonSpread
	mean, precision = mat.NewVecDense(terms, nil), mat.NewDense(terms, terms, nil)
	for k := range Pieces {
		mean.SetVec(k, usualLogSlope)
		for other := range Pieces {
			precision.Set(k, other, -common/(own*(own+Pieces*common)))
		}
		precision.Set(k, k, precision.At(k, k)+1/own)
	}
	precision.Set(Pieces, Pieces, 1/(shareSpread*shareSpread))
	return mean, precision
}

// softmax returns the one with the terms x.
func (f *softmaxFit) softmax(x []float64) Softmax {
	s := Softmax{Scale: 1, Offsets: make([]float64, len(f.logShares)), Barred: f.barred}
	for k := range s.Slopes {
		s.Slopes[k] = math.Exp(x[k])
	}
	blas.Axpy(x[Pieces], f.logShares, s.Offsets)
	return s
}

// derivatives returns the gradient of the log loss at the terms x, and their Fisher information.
func (f *softmaxFit) derivatives(x []float64) (*mat.VecDense, *mat.Dense) {
	s, classes := f.softmax(x), len(f.barred)
	gradient, information := make([]float64, terms), mat.NewDense(terms, terms, nil)
	p, z, weighted := make([]float64, classes), make([]float64, classes), make([]float64, classes)
	effects := blas.New(terms, classes) // of each term on each logit
	for i, class := range f.Class {
		if f.barred[class] {
			continue
		}
		s.plain(p, blas.Row(f.Outputs, i))
		s.centre(z, blas.Row(f.Outputs, i))
		for k, slope := range s.Slopes {
			for c, value := range z {
				effects.Data[k*effects.Stride+c] = slope * piece(value, k)
			}
		}
		copy(blas.Row(effects, Pieces), f.logShares)
		for k := range terms {
			effect := blas.Row(effects, k)
			mean := blas.Dot(p, effect)
			for c := range effect {
				effect[c] -= mean
				weighted[c] = f.Weight[i] * p[c] * effect[c]
			}
			gradient[k] -= f.Weight[i] * effect[class]
			for other := range k + 1 {
				information.RawRowView(k)[other] += blas.Dot(weighted, blas.Row(effects, other))
				information.Set(other, k, information.At(k, other))
			}
		}
	}
	return mat.NewVecDense(terms, gradient), information
}

// TrueChances returns the probability that s gives to the true class of each outcome.
func (s *Softmax) TrueChances(o Outcomes) []float64 {
	chances, p := make([]float64, len(o.Class)), make([]float64, o.Outputs.Cols)
	for i, class := range o.Class {
		outputs := blas.Row(o.Outputs, i)
		s.Apply(p, outputs, compute.Argmax(outputs))
		chances[i] = p[class]
	}
	return chances
}
