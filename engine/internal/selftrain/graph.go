package selftrain

import (
	"errors"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// mostSolveSteps bounds a conjugate-gradient solve. The defaults take about five.
const mostSolveSteps = 2000

// A smoother holds the fused graph S, whose edges include β4 or the anchor.
type smoother struct {
	graph    sparsegraph.Graph
	built    bool
	strength float64 // the weight of an edge between unlabelled rows, over its normalised one
	anchor   float64 // and of one with a labelled end
	multiple choice  // of both
	cg       sparsegraph.CG
	// poisson has the scores of Poisson learning, or no rows if labels cannot spread.
	// poissonShare is their share in each pass.
	poisson      blas.Matrix
	poissonShare choice
	// settled ends the choice of the multiple, after a pass that changed nothing.
	settled bool
	// known and smoothed are the two sides of the last solve, kept for their memory.
	known, smoothed blas.Matrix
}

func newSmoother(e *env) *smoother {
	return &smoother{
		multiple:     choice{values: []float64{0.1, 0.4, 1, 3, 10, 40, 200}, stride: 1, toRise: strong, toFall: fair}.startingAt(e, 2),
		poissonShare: newPoissonShare(e, 0),
		cg:           sparsegraph.CG{Tolerance: e.config.Tolerance, MaxIterations: mostSolveSteps, Threads: e.pool.Threads},
	}
}

// build finds the graph, unless it has no weight or no row to label. A row's degree
// is about k times 2β4 or the anchor, as in the graph of one view.
func (s *smoother) build(e *env, in Input) error {
	s.strength, s.anchor = 2*e.config.Beta4*float64(in.Searcher.K), e.config.Anchor*float64(in.Searcher.K)
	if s.built = s.strength+s.anchor > 0 && len(e.unlabelled) > 0; !s.built {
		return nil
	}
	labels := e.folds.Visible[0]
	err := in.Searcher.FusedGraph(&s.graph, in.Data.Views, e.rows, graphWeights(in.Rules, e.config.Beta2), func(i, j int) float64 {
		if labels.Unknown(int32(i)) && labels.Unknown(int32(j)) {
			return s.strength
		}
		return s.anchor
	})
	if err != nil || s.strength == 0 || s.anchor == 0 {
		return err
	}
	return s.learnPoisson(e)
}

// graphWeights returns the views' weights in the graph's distance. They are equal, since all runs
// share the graph, and weights from the labels would leak into the estimate for no gain in
// accuracy. But β2 = 0 asks for the best view alone.
func graphWeights(rules *tsk.Ensemble, beta2 float64) []float64 {
	if beta2 == 0 {
		return rules.Weights[0]
	}
	return slices.Repeat([]float64{1}, len(rules.Weights[0]))
}

// solve improves x as the solution of (I + scale·L)·x = b.
func (s *smoother) solve(e *env, x, b blas.Matrix, scale float64) error {
	system := &sparsegraph.System{Diagonal: make([]float64, x.Rows), Terms: []sparsegraph.Term{{Scale: scale, Graph: &s.graph}}}
	for i, degree := range s.graph.Degrees() {
		system.Diagonal[i] = 1 + scale*degree
	}
	s.cg.Work = e.spare()
	_, err := s.cg.Solve(e.pool.Ctx, system, x, b)
	if errors.Is(err, sparsegraph.ErrNotConverged) {
		e.log.WarnUnsolved("pseudo labels", e.config.Tolerance)
		return nil
	}
	return err
}

// smoothLabels solves (24) as (I + L)·Y = F, where F is the vote, or the label where a
// run sees one. With automatic smoothing, held-out labels choose a multiple of L. It overwrites
// its last result.
func (s *smoother) smoothLabels(e *env, it *trace.Iteration, outputs blas.Matrix, l *labels) (smoothed blas.Matrix, err error) {
	if !s.built {
		return outputs, nil
	}
	before := slices.Concat(s.multiple.at, s.poissonShare.at)
	known := e.reuse(&s.known)
	if e.pool.Copy(known, outputs); e.config.AutoSmoothing && s.poisson.Rows > 0 {
		s.mixPoisson(e, l, known, &s.poissonShare)
	}
	e.clamp(known)
	solved := make(map[float64]blas.Matrix) // by multiple
	solve := func(multiple float64) blas.Matrix {
		if solved[multiple].Rows == 0 {
			for other, x := range solved {
				if !slices.Contains(s.multiple.chosen(), other) { // a trial that failed gives up its memory
					s.smoothed = x
					delete(solved, other)
				}
			}
			solved[multiple], s.smoothed = e.reuse(&s.smoothed), blas.Matrix{}
			e.pool.Copy(solved[multiple], known)
			err = errors.Join(err, s.solve(e, solved[multiple], known, multiple))
		}
		return solved[multiple]
	}
	if e.config.AutoSmoothing && !s.settled {
		s.multiple.improve(e, l, func(multiple float64) blas.Matrix { return e.folds.HeldOut(solve(multiple)) })
	}
	multiples := s.multiple.chosen()
	smoothed = solve(multiples[0])
	for run, multiple := range multiples {
		if multiple != multiples[0] {
			compute.Scatter(e.folds.Block(smoothed, run), compute.UpTo(smoothed.Rows), e.folds.Block(solve(multiple), run))
		}
	}
	s.smoothed, s.settled = smoothed, slices.Equal(before, slices.Concat(s.multiple.at, s.poissonShare.at))
	it.LabelSmoothness = max(0, e.pool.Total(smoothed.Rows, func(lo, hi int) (total float64) {
		for i := lo; i < hi; i++ { // Yᵀ L Y = Yᵀ(F − Y)
			y := blas.Row(smoothed, i)[:e.classes]
			total += blas.Dot(y, blas.Row(known, i)[:e.classes]) - blas.Dot(y, y)
		}
		return total
	}))
	return smoothed, err
}
