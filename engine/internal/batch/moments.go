package batch

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// mostGain bounds the factor by which a feature's spread is changed. Without it, a
// feature that is nearly constant in one batch would have its few other values blown up.
const mostGain = 2

// A sample is one view of some rows of a batch, with the moments of its features.
type sample struct {
	*Reference
	x    blas.Matrix // a missing cell is NaN
	rows []int32     // those that have the view

	// features are those that the reference describes and that the batch has.
	features         []int
	means, variances []float64
}

// newSample returns nil if the rows say nothing about the view's batch effect.
func newSample(r *Reference, x blas.Matrix) *sample {
	if r == nil {
		return nil
	}
	s := &sample{Reference: r, x: x, variances: make([]float64, x.Cols)}
	s.rows = compute.Filter(compute.UpTo(x.Rows), func(i int32) bool { return preprocess.HasView(blas.Row(x, int(i))) })
	var counts []float64
	s.means, counts = columnMeans(x)
	for _, i := range s.rows {
		for j, v := range blas.Row(x, int(i)) {
			if !math.IsNaN(v) {
				s.variances[j] += (v - s.means[j]) * (v - s.means[j])
			}
		}
	}
	for j, count := range counts {
		if count > fewestFreedom && r.Variance[j] > 0 {
			s.features, s.variances[j] = append(s.features, j), s.variances[j]/(count-1)
		}
	}
	if len(s.features) == 0 {
		return nil
	}
	return s
}

// directions is the effective number of independent features that the sample has.
func (s *sample) directions() float64 { return min(s.Directions, float64(len(s.features))) }

// noise returns the total variance of the sample's features within a class.
func (s *sample) noise() (total float64) {
	for _, j := range s.features {
		total += s.Variance[j]
	}
	return total
}

// offsets returns how far the sample's means lie from those expected of the given shares.
func (s *sample) offsets(shares []float64) []float64 {
	offsets, expected := make([]float64, s.x.Cols), s.expected(shares)
	for _, j := range s.features {
		offsets[j] = s.means[j] - expected[j]
	}
	return offsets
}

// logGains returns the logarithm of the factor that would give each feature the spread
// expected of the given shares. It is 0 for a feature that is constant in the batch.
func (s *sample) logGains(shares []float64) []float64 {
	gains, expected := make([]float64, s.x.Cols), s.expected(shares)
	for _, j := range s.features {
		variance := s.Variance[j]
		for c, share := range shares {
			apart := blas.Row(s.Means, c)[j] - expected[j]
			variance += share * apart * apart
		}
		if s.variances[j] > leastVariance {
			gains[j] = math.Log(variance/s.variances[j]) / 2
		}
	}
	return gains
}

// correction returns the map that gives the sample the moments expected of its classes,
// as far as the differences are more than chance. classes has each row's chance of each.
func (s *sample) correction(classes blas.Matrix) preprocess.Correction {
	n, shares := float64(len(s.rows)), totalOf(classes, s.rows)
	compute.Scale(shares, 1/n)
	offsets, gains := s.offsets(shares), s.logGains(shares)

	// The reference has sampling error too, which grows as a class has fewer labels.
	ofMean := 1 / n
	for c, share := range shares {
		ofMean += share * share / max(s.Sizes[c], 1)
	}
	ofGain := (s.Kurtosis - 1) / 4 * (1/n + 1/compute.Sum(s.Sizes))
	realOffset := shrinkage(blas.Dot(offsets, offsets), ofMean*s.noise(), s.directions())
	realGain := shrinkage(blas.Dot(gains, gains), ofGain*float64(len(s.features)), s.directions())
	if realOffset == 0 && realGain == 0 {
		return preprocess.Correction{}
	}
	for j, mean := range s.means {
		gains[j] = min(max(math.Exp(realGain*gains[j]), 1.0/mostGain), mostGain)
		offsets[j] = mean*(1-gains[j]) - realOffset*offsets[j]
	}
	return preprocess.Correction{Gain: gains, Offset: offsets}
}

// totalOf returns the sum of some rows of m.
func totalOf(m blas.Matrix, rows []int32) []float64 {
	total := make([]float64, m.Cols)
	for _, i := range rows {
		blas.Axpy(1, blas.Row(m, int(i)), total)
	}
	return total
}

// addEvidence adds to each row of scores the log likelihood of each class, up to a
// constant, once the row is corrected. A missing cell is read as the overall mean.
func (s *sample) addEvidence(ws *compute.Workspace, scores blas.Matrix, c preprocess.Correction) {
	centre, own := s.centre(), make([]float64, scores.Cols)
	for class := range own {
		weights := blas.Row(s.Weights, class)
		own[class] = (blas.Dot(weights, blas.Row(s.Means, class)) - blas.Dot(weights, centre)) / 2
	}
	z, linear := ws.Inputs.Matrix(len(s.rows), s.x.Cols), ws.Narrow.Matrix(len(s.rows), scores.Cols)
	clear(z.Data)
	for at, i := range s.rows {
		in, out := blas.Row(s.x, int(i)), blas.Row(z, at)
		for _, j := range s.features {
			if !math.IsNaN(in[j]) {
				out[j] = c.Apply(j, in[j]) - centre[j]
			}
		}
	}
	blas.Gemm(false, true, 1, z, s.Weights, 0, linear)
	for at, i := range s.rows {
		blas.Axpy(1, blas.Row(linear, at), blas.Row(scores, int(i)))
		blas.Axpy(-1, own, blas.Row(scores, int(i)))
	}
}

// logLikelihood returns that of the corrected rows in their likeliest classes, up to a
// constant. It takes the features as independent, and weighs them down to match.
func (s *sample) logLikelihood(classes blas.Matrix) (total float64) {
	c, logGains := s.correction(classes), make([]float64, s.x.Cols)
	for j, gain := range c.Gain {
		logGains[j] = math.Log(gain)
	}
	for _, i := range s.rows {
		row, means := blas.Row(s.x, int(i)), blas.Row(s.Means, compute.Argmax(blas.Row(classes, int(i))))
		for _, j := range s.features {
			if apart := c.Apply(j, row[j]) - means[j]; !math.IsNaN(apart) {
				total += logGains[j] - apart*apart/s.Variance[j]/2
			}
		}
	}
	return total * s.directions() / float64(len(s.features))
}
