package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"gonum.org/v1/gonum/mat"
)

const (
	// keptVariance is the share of the inputs' variance that their components hold.
	keptVariance = 0.96
	// Narrower inputs than fewestReduced are cheap as they are, and wider ones than
	// mostReduced cost too much to decompose.
	fewestReduced, mostReduced = 17, 256
	// mostKept is the share of the inputs beyond which fewer would not repay the work.
	mostKept = 0.75
	// The components are judged with checkRules rules, and may add mostLost to the loss.
	checkRules, mostLost = 16, 0.02
)

// principalComponents returns the orthonormal columns that map the rows x = [1, z] to
// [1, the leading principal components of z], or no rows if that would save little.
//
// Slopes that lie in their span cost less, and lose little, since the ridge penalty
// would shrink the others to about 0. The fuzzy sets still read every feature.
func principalComponents(x design.Matrix) (basis blas.Matrix) {
	d := x.Cols - 1
	if x.IsSparse() || d < fewestReduced || d > mostReduced {
		return basis
	}
	z, moments := compute.ColumnsFrom(x.Dense, 1), blas.New(d, d)
	blas.Gemm(true, false, 1, z, z, 0, moments)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(d, moments.Data), true) {
		return basis
	}
	variances, kept := eigen.Values(nil), d // ascending
	for left := (1 - keptVariance) * compute.Sum(variances); kept > 1 && variances[d-kept] <= left; kept-- {
		left -= variances[d-kept]
	}
	if float64(kept) > mostKept*float64(d) {
		return basis
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	basis = blas.New(d+1, kept+1)
	basis.Data[0] = 1
	for j := range d {
		copy(blas.Row(basis, j+1)[1:], vectors.RawRowView(j)[d-kept:])
	}
	return basis
}

// project returns x·basis in space, or x if basis has no rows.
func project(space *compute.Buffer, x design.Matrix, basis blas.Matrix) design.Matrix {
	if basis.Rows == 0 {
		return x
	}
	projected := space.Matrix(x.Rows, basis.Cols)
	x.Mul(projected, basis)
	return design.FromDense(projected)
}

// reduce sets s.basis to the principal components, unless the evidence is clearly fitted
// better without.
func (s *search) reduce() {
	basis := principalComponents(s.load(compute.Sample(s.rows, placementRows)))
	if basis.Rows == 0 || len(s.evidence) == 0 {
		return
	}
	spec := withRules(s.start, checkRules)
	whole := s.run(spec)
	s.basis = basis
	reduced := s.run(spec)
	s.checked = reduced
	if s.err == nil && compute.Improvement(whole.loss, reduced.loss) > clearImprovement && compute.Sum(reduced.loss) > (1+mostLost)*compute.Sum(whole.loss) {
		s.basis, s.checked = blas.Matrix{}, whole
	}
}
