package batch

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"gonum.org/v1/gonum/mat"
)

const (
	// A batch's class shares are guessed in startRounds passes, and then refined in rounds more.
	// On real studies, three times as many refinements change accuracy by 0.03 at most.
	startRounds, rounds = 5, 10
	// The start from even shares replaces the guessed one only if its log likelihood per row is
	// higher by clearlyLikelier. That is one bit, which is what it costs to tell two equally
	// common classes apart.
	clearlyLikelier = math.Ln2
	// A sample of rows has about sampleCells cells, within these limits on its rows. Its
	// means are then within a sixteenth of a standard deviation.
	sampleCells                      = 1 << 18
	fewestSampleRows, mostSampleRows = 256, 4096
)

// SampleRows returns how many rows of the given width are enough to describe a batch.
func SampleRows(width int) int {
	return min(max(sampleCells/max(width, 1), fewestSampleRows), mostSampleRows)
}

// Align returns the correction of each view for one batch. views has the same scaled rows
// for each reference, with NaN in missing cells. A view whose reference is nil is not read
// and gets no correction. known has each row's class, or a negative number.
func Align(ws *compute.Workspace, references []*Reference, views []blas.Matrix, known []int) []preprocess.Correction {
	corrections, samples := make([]preprocess.Correction, len(views)), make([]*sample, len(views))
	for v, r := range references {
		samples[v] = newSample(r, views[v])
	}
	present := slices.DeleteFunc(slices.Clone(samples), func(s *sample) bool { return s == nil })
	if len(present) == 0 {
		return corrections
	}
	m := newMixture(present, known)
	if len(m.unknown) > 0 {
		// If the batch is offset along the line between two classes, the guess takes one class
		// for the other. A start from even shares avoids that, but is worse where classes
		// overlap, so both are tried.
		other := newMixture(present, known)
		if even, guessed := other.fit(ws, other.even), m.fit(ws, m.guess()); even > guessed+clearlyLikelier {
			m = other
		}
	}
	for v, s := range samples {
		if s != nil {
			corrections[v] = s.correction(m.classes)
		}
	}
	return corrections
}

// A mixture is a batch with the classes that its rows are thought to have.
type mixture struct {
	samples []*sample
	classes blas.Matrix // each row's chance of each class
	unknown []int32     // the rows without a label
	// even has equal shares for the classes that have labels, and 0 for the others.
	even []float64
}

func newMixture(samples []*sample, known []int) *mixture {
	m := &mixture{samples: samples, classes: blas.New(len(known), len(samples[0].Sizes))}
	for i, class := range known {
		if class < 0 {
			m.unknown = append(m.unknown, int32(i))
		} else {
			blas.Row(m.classes, i)[class] = 1
		}
	}
	m.even = make([]float64, m.classes.Cols)
	for _, s := range samples {
		for c, size := range s.Sizes {
			m.even[c] = max(m.even[c], min(size, 1))
		}
	}
	compute.Scale(m.even, 1/compute.Sum(m.even))
	return m
}

// fit starts every unknown row at the given shares and refines the classes. It returns the
// log likelihood per row.
func (m *mixture) fit(ws *compute.Workspace, shares []float64) (likelihood float64) {
	for _, i := range m.unknown {
		copy(blas.Row(m.classes, int(i)), shares)
	}
	for range rounds {
		m.refine(ws)
	}
	for _, s := range m.samples {
		likelihood += s.logLikelihood(m.classes)
	}
	return likelihood / float64(m.classes.Rows)
}

// guess returns the shares of the unknown rows that best explain the batch's means. Any
// difference that no mix of classes could produce must be a batch effect. The larger that part
// is, the less the rest is put down to the shares. So the means of a batch with no effect are
// explained by its shares alone.
func (m *mixture) guess() []float64 {
	count := len(m.even)
	labelled := totalOf(m.classes, compute.UpTo(m.classes.Rows))
	compute.Scale(labelled, 1/float64(m.classes.Rows))
	part := float64(len(m.unknown)) / float64(m.classes.Rows)
	overall := func(shares []float64) []float64 {
		all := slices.Clone(labelled)
		blas.Axpy(part, shares, all)
		return all
	}

	shares := slices.Clone(m.even)
	for range startRounds {
		// This is ridge regression for the step from even shares. Its penalty is the
		// precision of shares that are drawn uniformly.
		normal, right := blas.New(count, count), blas.New(count, 1)
		for c := range count {
			blas.Row(normal, c)[c] = float64(count * (count + 1))
		}
		for _, s := range m.samples {
			left, contrasts := s.offsets(overall(shares)), s.contrasts(m.even)
			variance := max(blas.Dot(left, left), s.noise()/float64(len(s.rows))) / s.directions()
			blas.Gemm(false, true, part*part/variance, contrasts, contrasts, 1, normal)
			blas.Gemm(false, false, part/variance, contrasts, compute.Shape(s.offsets(overall(m.even)), s.x.Cols, 1), 1, right)
		}
		var factor mat.Cholesky
		var step mat.VecDense
		if !factor.Factorize(mat.NewSymDense(count, normal.Data)) || factor.SolveVecTo(&step, mat.NewVecDense(count, right.Data)) != nil {
			break // the last shares explain the means to within rounding
		}
		step.AddVec(&step, mat.NewVecDense(count, m.even))
		kernel.ProjectToSimplex(shares, step.RawVector().Data)
	}
	return shares
}

// contrasts returns each class's mean less that of the given shares, in the sample's features.
func (s *sample) contrasts(shares []float64) blas.Matrix {
	contrasts, centre := blas.New(s.Means.Rows, s.Means.Cols), s.expected(shares)
	for c, share := range shares {
		for _, j := range s.features {
			if share > 0 {
				blas.Row(contrasts, c)[j] = blas.Row(s.Means, c)[j] - centre[j]
			}
		}
	}
	return contrasts
}

// refine is one round of expectation and maximisation: it corrects the rows for their
// present classes, and classifies the unknown ones again under the batch's own shares.
func (m *mixture) refine(ws *compute.Workspace) {
	scores := blas.New(m.classes.Rows, m.classes.Cols)
	for _, s := range m.samples {
		s.addEvidence(ws, scores, s.correction(m.classes))
	}
	prior := totalOf(m.classes, m.unknown)
	for c, size := range prior {
		if prior[c] = math.Log(size + 1); m.even[c] == 0 {
			prior[c] = math.Inf(-1)
		}
	}
	for _, i := range m.unknown {
		score, chances := blas.Row(scores, int(i)), blas.Row(m.classes, int(i))
		blas.Axpy(1, prior, score)
		top := slices.Max(score)
		for c, v := range score {
			chances[c] = math.Exp(v - top)
		}
		compute.Scale(chances, 1/compute.Sum(chances))
	}
}
