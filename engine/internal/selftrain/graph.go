package selftrain

import (
	"errors"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// multiples are those that automatic smoothing may apply to β4 and the anchor, and
// usualMultiple indexes the one that holds without evidence.
var multiples = []float64{0.1, 0.4, 1, 3, 10, 40, 200}

// poissonShares are the shares that Poisson learning may have in the outputs. Without
// evidence, it has the one at firstPoissonShare in the first labels, and none later.
var poissonShares = []float64{0, 0.3, 0.7, 1}

const (
	usualMultiple, firstPoissonShare = 2, 2
	// leastReach and mostReach bound the weight of the Laplacian over that of the
	// identity in Poisson learning. A label spreads about its root in edges, and must
	// span the gap to the next label even along a curve.
	leastReach, mostReach = 30, 1e4
	// mostSolveSteps bounds a conjugate-gradient solve. The defaults take about five.
	mostSolveSteps = 2000
)

// A smoother holds the fused graph S, whose edges include β4 or the anchor.
type smoother struct {
	graph    sparsegraph.Graph
	built    bool
	strength float64 // the weight of an edge between unlabelled rows, over its normalised one
	anchor   float64 // and of one with a labelled end
	rung     int     // an index of multiples
	cg       sparsegraph.CG
	// poisson has the scores of Poisson learning, or no rows if labels cannot spread.
	poisson blas.Matrix
	// settled ends the choice of rung in a large fit, after a pass that changed nothing.
	settled     bool
	poissonRung int // an index of poissonShares
}

func newSmoother(e *env) *smoother {
	return &smoother{rung: usualMultiple, cg: sparsegraph.CG{Tolerance: e.config.Tolerance, MaxIterations: mostSolveSteps, Threads: e.pool.Threads}}
}

// build finds the graph, unless it has no weight or no row to label. A row's degree
// is about k times 2β4 or the anchor, as in the graph of one view.
func (s *smoother) build(e *env, in Input) error {
	s.strength, s.anchor = 2*e.config.Beta4*float64(in.Searcher.K), e.config.Anchor*float64(in.Searcher.K)
	if s.built = s.strength+s.anchor > 0 && len(e.unlabelled) > 0; !s.built {
		return nil
	}
	err := in.Searcher.FusedGraph(&s.graph, in.Data.Views, e.rows, in.Rules.Shares, func(i, j int) float64 {
		if e.class[i] < 0 && e.class[j] < 0 {
			return s.strength
		}
		return s.anchor
	})
	if err != nil || s.strength == 0 || s.anchor == 0 {
		return err
	}
	return s.learnPoisson(e)
}

func (s *smoother) multiple() float64 {
	if !s.built {
		return 0
	}
	return multiples[s.rung]
}

// solve improves x as the solution of (I + scale·L)·x = b.
func (s *smoother) solve(e *env, x, b blas.Matrix, scale float64) error {
	system := &sparsegraph.System{Diagonal: make([]float64, x.Rows), Terms: []sparsegraph.Term{{Scale: scale, Graph: &s.graph}}}
	for i, degree := range s.graph.Degrees() {
		system.Diagonal[i] = 1 + scale*degree
	}
	_, err := s.cg.Solve(e.pool.Ctx, system, x, b)
	if errors.Is(err, sparsegraph.ErrNotConverged) {
		e.log.WarnUnsolved("pseudo labels", e.config.Tolerance)
		return nil
	}
	return err
}

// learnPoisson sets the scores of Poisson learning (Calder, Cook, Thorpe and Slepčev,
// 2020): each labelled row is a source of its label less the mean label. Unlike a
// harmonic function, they do not flatten when labels are few.
func (s *smoother) learnPoisson(e *env) error {
	sources := e.wide()
	e.clamp(sources)
	for b := range e.blocks() {
		block, mean := e.block(sources, b), make([]float64, e.classes)
		known := compute.Filter(compute.UpTo(block.Rows), func(i int32) bool { return e.known(b, i) })
		for _, i := range known {
			mean[e.class[i]] += 1 / float64(len(known))
		}
		for _, i := range known {
			blas.Axpy(-1, mean, blas.Row(block, int(i)))
		}
	}
	s.poisson = e.wide()
	gap := float64(len(e.rows)) / float64(len(e.rows)-len(e.unlabelled))
	err := s.solve(e, s.poisson, sources, min(max(gap*gap*0.25, leastReach), mostReach)/s.strength)
	// A cluster that is nearly cut off gathers huge scores, beside which all others would
	// look flat. So each row keeps only the root of its length.
	for b := range e.blocks() {
		for i := range s.poisson.Rows {
			row := blas.Row(e.block(s.poisson, b), i)
			compute.Scale(row, 1/math.Sqrt(math.Sqrt(blas.Dot(row, row)+1e-30)))
		}
	}
	toSimplex(e, s.poisson)
	return err
}

// mixPoisson returns a mean of outputs and the Poisson scores. It moves rung, an index
// of poissonShares, where held-out labels call for that.
func (s *smoother) mixPoisson(e *env, l *labels, outputs blas.Matrix, rung *int) (mixed blas.Matrix) {
	*rung, mixed = climb(e, l, *rung, len(poissonShares), len(poissonShares), func(at int) blas.Matrix {
		m := compute.Clone(outputs)
		compute.Scale(m.Data, 1-poissonShares[at])
		blas.Axpy(poissonShares[at], s.poisson.Data, m.Data)
		return m
	})
	return mixed
}

// smoothLabels solves (24) as (I + L)·Y = F, where F is the vote, or the label where a
// block sees one. With automatic smoothing, held-out labels choose a multiple of L.
func (s *smoother) smoothLabels(e *env, it *trace.Iteration, outputs blas.Matrix, l *labels) (smoothed blas.Matrix, err error) {
	if !s.built {
		return outputs, nil
	}
	known := compute.Clone(outputs)
	choose := e.config.AutoSmoothing && !s.settled
	rungs := [2]int{s.rung, s.poissonRung}
	if e.config.AutoSmoothing && s.poisson.Rows > 0 {
		known = s.mixPoisson(e, l, outputs, &s.poissonRung)
	}
	e.clamp(known)
	solve := func(rung int) blas.Matrix {
		x := compute.Clone(known)
		err = errors.Join(err, s.solve(e, x, known, multiples[rung]))
		return x
	}
	if choose {
		s.rung, smoothed = climb(e, l, s.rung, len(multiples), 1, solve)
	} else {
		smoothed = solve(s.rung)
	}
	s.settled = rungs == [2]int{s.rung, s.poissonRung} && len(e.rows) > tsk.MostFactored
	for i := range smoothed.Rows { // Yᵀ L Y = Yᵀ(F − Y)
		y := blas.Row(smoothed, i)[:e.classes]
		it.LabelSmoothness += blas.Dot(y, blas.Row(known, i)[:e.classes]) - blas.Dot(y, y)
	}
	it.LabelSmoothness = max(it.LabelSmoothness, 0)
	return smoothed, err
}
