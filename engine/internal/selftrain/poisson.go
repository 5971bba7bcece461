package selftrain

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// leastReach and mostReach bound the weight of the Laplacian over that of the
	// identity in Poisson learning. A label spreads about its root in edges, and must
	// span the gap to the next label even along a curve.
	leastReach, mostReach = 30, 1e4
)

// newPoissonShare returns the share of Poisson learning in the outputs, starting from the
// value with the given index.
func newPoissonShare(e *env, at int) choice {
	return choice{values: []float64{0, 0.3, 0.7, 1}, stride: 3, toRise: strong, toFall: fair}.startingAt(e, at)
}

// learnPoisson sets the scores of Poisson learning (Calder, Cook, Thorpe and Slepčev,
// 2020): each labelled row is a source of its label less the mean label. Unlike a
// harmonic function, they do not flatten when labels are few.
func (s *smoother) learnPoisson(e *env) error {
	s.known = e.wide()
	sources := s.known
	e.clamp(sources)
	for run, labels := range e.folds.Visible {
		for _, i := range labels.Labelled {
			blas.Axpy(-1/float64(len(labels.Labelled)), labels.ClassSize, blas.Row(e.folds.Block(sources, run), int(i)))
		}
	}
	s.poisson = e.wide()
	gap := float64(len(e.rows)) / float64(len(e.labelled))
	err := s.solve(e, s.poisson, sources, min(max(gap*gap/4, leastReach), mostReach)/s.strength)
	// A cluster that is nearly cut off gathers huge scores, beside which all others would
	// look flat. So each row keeps only the root of its length.
	e.pool.Each(s.poisson.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for row := range slices.Chunk(compute.Span(s.poisson, lo, hi), e.classes) {
			compute.Scale(row, 1/math.Sqrt(math.Sqrt(blas.Dot(row, row)+1e-30)))
		}
	})
	toSimplex(e, s.poisson)
	return err
}

// mixPoisson mixes the Poisson scores into outputs, with a share that held-out labels may change.
func (s *smoother) mixPoisson(e *env, l *labels, outputs blas.Matrix, share *choice) {
	own := e.folds.HeldOut(s.poisson)
	share.improve(e, l, func(share float64) blas.Matrix {
		mixed := e.folds.HeldOut(outputs)
		mixReached(mixed, []float64{share}, own)
		return mixed
	})
	shares := share.chosen()
	e.pool.Each(outputs.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		mixReached(blas.Rows(outputs, lo, hi), shares, blas.Rows(s.poisson, lo, hi))
	})
}

// mixReached mixes the Poisson scores into outputs, with a share for each block of columns. In
// a part of the graph that has no label they are all equal and say nothing, so the outputs
// stay as they are.
func mixReached(outputs blas.Matrix, shares []float64, poisson blas.Matrix) {
	classes := outputs.Cols / len(shares)
	for block := range outputs.Rows * len(shares) {
		share, scores, own := shares[block%len(shares)], poisson.Data[block*classes:][:classes], outputs.Data[block*classes:][:classes]
		if share > 0 && slices.ContainsFunc(scores, func(score float64) bool { return score != scores[0] }) {
			for c, score := range scores {
				own[c] += share * (score - own[c])
			}
		}
	}
}
