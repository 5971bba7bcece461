package assess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"gonum.org/v1/gonum/mat"
)

// assumedRows is how many imaginary held-out rows each class has, which fare like the
// average one.
const assumedRows = 1

// Shares are the classes' shares of the unlabelled rows.
type Shares struct {
	// Mean is nil if they are left free. Deviation is the uncertainty of each.
	Mean, Deviation []float64
	// Loose says that Mean is a guess, which the scores are only nudged toward.
	Loose bool
	// Shifted is the chance that they differ from the labelled rows' shares by more
	// than a random draw would.
	Shifted float64
}

// EqualShares gives the same share to each class that has labels.
func EqualShares(sizes []float64) Shares {
	s := Shares{Mean: make([]float64, len(sizes)), Deviation: make([]float64, len(sizes))}
	for c, size := range sizes {
		s.Mean[c] = min(size, 1)
	}
	compute.Scale(s.Mean, 1/compute.Sum(s.Mean))
	return s
}

// LooseShares returns shares that only nudge the scores. A class's bias then makes up about
// half of what it lacks. That counters a shift in the features, which sends too many rows
// to a few classes, and still lets the true shares be quite different.
func LooseShares(mean []float64) Shares {
	return Shares{Mean: mean, Deviation: slices.Repeat([]float64{1}, len(mean)), Loose: true}
}

// A draw is one account of how the labelled rows were picked.
type draw struct {
	chance float64
	// variance is that of the unlabelled rows' shares about the labelled rows', as a
	// multiple of one row's.
	variance float64
	shifted  bool
}

// EstimateShares estimates the class shares of n unlabelled rows, whose scores have
// the given mean, by black-box shift estimation (Lipton, Wang and Smola, 2018). That
// mean is M·shares, where column c of M is the mean score of the held-out rows of
// class c.
//
// The shares have a Gaussian prior about those of the labelled rows, of which each
// class has sizes[c]. Its width is unknown, since labels may be drawn in proportion,
// at random or with no regard to the shares, so the answer averages those accounts by
// their likelihoods. A poor classifier leaves the labelled rows' shares as they are.
func EstimateShares(mean []float64, n int, heldOut blas.Matrix, classes []int, sizes []float64) Shares {
	count, labelled := len(sizes), compute.Sum(sizes)
	prior := slices.Clone(sizes)
	compute.Scale(prior, 1/labelled)
	m, seen := confusionOfScores(heldOut, classes, sizes)

	gap, noise := mat.NewVecDense(count, slices.Clone(mean)), mat.NewSymDense(count, nil)
	for c, share := range prior {
		column := mat.NewVecDense(count, blas.Row(m, c))
		gap.AddScaledVec(gap, -share, column)
		weight := share*share/seen[c] + share/float64(n)
		addMultinomial(noise, weight, blas.Row(m, c))
	}
	// In proportion, at random, and with no regard to the shares.
	draws := []draw{{0.5, 0, false}, {0.25, 1/labelled + 1/float64(n), false}, {0.25, 0.3, true}}
	means, variances, logs := blas.New(len(draws), count), blas.New(len(draws), count), make([]float64, len(draws))
	for at, d := range draws {
		covariance := mat.NewSymDense(count, nil)
		addMultinomial(covariance, d.variance, prior)
		copy(blas.Row(means, at), prior)
		logs[at] = math.Log(d.chance) + condition(blas.Row(means, at), blas.Row(variances, at), covariance, mat.NewDense(count, count, m.Data), noise, gap)
	}

	s, top := Shares{Mean: make([]float64, count), Deviation: make([]float64, count)}, slices.Max(logs)
	for at := range logs {
		logs[at] = math.Exp(logs[at] - top)
	}
	compute.Scale(logs, 1/compute.Sum(logs))
	for at, chance := range logs {
		blas.Axpy(chance, blas.Row(means, at), s.Mean)
		blas.Axpy(chance, blas.Row(variances, at), s.Deviation)
		if draws[at].shifted {
			s.Shifted += chance
		}
	}
	kernel.ProjectToSimplex(s.Mean, slices.Clone(s.Mean))
	for c, variance := range s.Deviation {
		s.Deviation[c] = math.Sqrt(max(variance, 0))
	}
	return s
}

// confusionOfScores returns Mᵀ, and the number of rows behind each of its rows.
func confusionOfScores(heldOut blas.Matrix, classes []int, sizes []float64) (m blas.Matrix, seen []float64) {
	m, seen = blas.New(len(sizes), len(sizes)), make([]float64, len(sizes))
	right, present := 0.5, 0.0
	for at, c := range classes {
		scores := blas.Row(heldOut, at)
		blas.Axpy(1, scores, blas.Row(m, c))
		seen[c], right = seen[c]+1, right+scores[c]
	}
	right /= float64(len(classes)) + 1
	for _, size := range sizes {
		present += min(size, 1)
	}
	for c := range sizes {
		row := blas.Row(m, c)
		for other, size := range sizes {
			if other == c {
				row[other] += assumedRows * right
			} else if size > 0 {
				row[other] += assumedRows * (1 - right) / (present - 1)
			}
		}
		seen[c] += assumedRows
		compute.Scale(row, 1/compute.Sum(row))
	}
	return m, seen
}

// addMultinomial adds weight times diag(p) − p·pᵀ to s.
func addMultinomial(s *mat.SymDense, weight float64, p []float64) {
	s.SymRankOne(s, -weight, mat.NewVecDense(len(p), p))
	for c, share := range p {
		s.SetSym(c, c, s.At(c, c)+weight*share)
	}
}

// condition updates a Gaussian with the given mean and covariance, on seeing that
// mᵀ times it, plus noise, lies gap from its expected value. It writes the new mean
// and variances, and returns the log likelihood less a constant.
func condition(mean, variances []float64, covariance *mat.SymDense, m *mat.Dense, noise *mat.SymDense, gap *mat.VecDense) float64 {
	const jitter = 1e-9 // scores sum to 1, so their covariance is singular
	var cross, total, solved mat.Dense
	cross.Mul(m.T(), covariance)
	total.Mul(&cross, m)
	total.Add(&total, noise)
	for c := range mean {
		total.Set(c, c, total.At(c, c)+jitter)
	}
	var factor mat.Cholesky
	var whitened mat.VecDense
	if !factor.Factorize(mat.NewSymDense(len(mean), total.RawMatrix().Data)) || factor.SolveVecTo(&whitened, gap) != nil || factor.SolveTo(&solved, &cross) != nil {
		return -math.MaxFloat32
	}
	for c := range mean {
		mean[c] += mat.Dot(cross.ColView(c), &whitened)
		variances[c] = covariance.At(c, c) - mat.Dot(cross.ColView(c), solved.ColView(c))
	}
	return -(mat.Dot(gap, &whitened) + factor.LogDet()) / 2
}
