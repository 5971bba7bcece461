package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
	"gonum.org/v1/gonum/mat"
)

// maxSolveSteps bounds a conjugate-gradient solve. The defaults take about ten.
const maxSolveSteps = 2000

// A solver is the state of one fit.
type solver struct {
	*crew
	Settings
	journal
	problem *Problem
	err     error // the first failure; later steps are skipped

	classes              []string
	labels               []int // per row of the problem
	labelled, unlabelled []int32
	classSize            []float64 // labelled rows per class

	bases   []*ruleBase
	y       blas.Matrix // Y: known and pseudo labels, N×C
	voted   blas.Matrix // the last outputs before they became pseudo labels, N×C
	z       labelGraph
	sharpen sharpening
	prior   prior
	heldOut []outcome // leave-one-out evidence for calibration
	history []Iteration

	cg sparsegraph.CG
	// Scratch space, shared by the updates. pool is spare, stepOutputs and
	// stepProduct together, which the update of Y lends to cg.
	pool                                []float64
	rhs, product, diagonal, edgeWeights buffer
	spare, stepOutputs, stepProduct     buffer
	edgeEnds                            []int32
}

// A ruleBase is one TSK system: a view's, or the joined one.
type ruleBase struct {
	*solver
	q       *features
	ridge   float64     // its multiple of β1
	a       float64     // its view weight
	w2      []float64   // W²: the squared row weights
	p       blas.Matrix // P: K(d+1) × C
	f       blas.Matrix // F = Q·P: N×C
	similar viewGraph
	// system and target are A and R in the equations for P and H.
	system sparsegraph.System
	target blas.Matrix
	af     blas.Matrix // A·F
	// guide is the preconditioner of P's equations, kept between iterations.
	guide       *ridge
	guideSample guideSample
	guideWeight float64 // a when guide was built
}

func (p *Problem) newSolver(ctx context.Context, labels []int, settings Settings) (*solver, error) {
	settings, err := settings.Resolve()
	if err != nil {
		return nil, err
	}
	if o := p.options; settings.Scaling != o.Scaling || settings.Neighbours != o.Neighbours || settings.Donors != o.Donors {
		return nil, errors.New("scaling, neighbours and donors must be those that the problem was prepared with")
	}
	if n, views := len(settings.Bases), len(p.views); n > 0 && n != views && (n != views+1 || views == 1) {
		return nil, fmt.Errorf("the settings have %d rule bases, but the number of views is %d", n, views)
	}
	s := &solver{crew: newCrew(ctx, p.options.Threads), Settings: settings, journal: p.journal.clone(), problem: p}
	s.cg = sparsegraph.CG{Tolerance: s.Tolerance, MaxIterations: maxSolveSteps, Threads: s.threads}
	s.progress.Done = doneDonors
	if err := s.setLabels(labels); err != nil {
		return nil, err
	}
	size := len(s.y.Data)
	s.pool = blas.New(3, size).Data
	s.spare, s.stepOutputs, s.stepProduct = s.pool[:size], s.pool[size:2*size], s.pool[2*size:]
	return s, nil
}

func (s *solver) setLabels(labels []int) (err error) {
	p := s.problem
	if s.classes, err = checkLabels(labels, p.inputRows, p.options.Names.Classes); err != nil {
		return err
	}
	s.labels, s.classSize = make([]int, len(p.all)), make([]float64, len(s.classes))
	for i, source := range p.input {
		s.labels[i] = labels[source]
	}
	if err := checkClasses(s.labels, s.classes); err != nil {
		return fmt.Errorf("among the rows that have a view, %w", err)
	}
	s.labelled, s.unlabelled = filter(p.all, s.known), filter(p.all, s.unknown)
	s.y, s.voted = blas.New(len(p.all), len(s.classes)), blas.New(len(p.all), len(s.classes))
	for _, i := range s.labelled {
		blas.Row(s.y, int(i))[s.labels[i]] = 1
		s.classSize[s.labels[i]]++
	}
	for c, size := range s.classSize {
		if size == 0 {
			s.warnf("class %q has no labelled row with a view, and is never predicted", s.classes[c])
		}
	}
	return s.setPrior()
}

func (s *solver) known(row int32) bool   { return s.labels[row] != NoLabel }
func (s *solver) unknown(row int32) bool { return s.labels[row] == NoLabel }

// step runs and times one update, unless an earlier one failed.
func (s *solver) step(phase string, update func() error) {
	if s.err != nil {
		return
	}
	defer s.phase(phase)()
	if s.err = update(); s.ctx.Err() != nil {
		s.err = s.ctx.Err()
	}
}

// solve improves x as the solution of a·x = b, and may overwrite work. A solve
// that stops short is reported, and the fit goes on from its last iterate.
func (s *solver) solve(what string, a sparsegraph.Operator, x, b blas.Matrix, work []float64) error {
	s.cg.Work = work
	_, err := s.cg.Solve(s.ctx, a, x, b)
	if errors.Is(err, sparsegraph.ErrNotConverged) {
		s.warnUnsolved(what)
		return nil
	}
	return err
}

func (s *solver) warnUnsolved(what string) {
	s.warnf("a solve for the %s did not reach the tolerance %g; the β values may be extreme", what, s.Tolerance)
}

// now returns the record of the current iteration.
func (s *solver) now() *Iteration { return &s.history[len(s.history)-1] }

func (s *solver) converged() bool { return len(s.history) > 1 && s.now().Change < convergedChange }

func (s *solver) finished() bool { return len(s.history) == s.Iterations || s.converged() }

func (s *solver) beginIteration() {
	s.progress.Done = doneStart + (1-doneStart)*float64(len(s.history))/float64(s.Iterations)
	s.history = append(s.history, Iteration{})
	s.progress.Iteration = len(s.history)
}

func (s *solver) endIteration() {
	if s.err != nil || s.report == nil {
		return
	}
	s.progress.Done = doneStart + (1-doneStart)*float64(len(s.history))/float64(s.Iterations)
	s.report(Progress{Iteration: len(s.history), Done: s.progress.Done, Scores: s.scores(&s.product)})
}

// scores returns Y with the input's rows, using space only if they differ.
func (s *solver) scores(space *buffer) *mat.Dense {
	y := s.y
	if p := s.problem; p.inputRows != y.Rows {
		y = space.matrix(p.inputRows, y.Cols)
		clear(y.Data)
		scatter(y, p.input, s.y)
	}
	return mat.NewDense(y.Rows, y.Cols, y.Data)
}

func (s *solver) result() (*Result, error) {
	r := &Result{Settings: s.Settings, ViewWeights: s.now().ViewWeights, History: s.history, Stopped: "iterations"}
	if s.converged() {
		r.Stopped = "converged"
	}
	s.step(phaseModel, func() error {
		r.Model = s.model()
		r.Prediction = s.prediction()
		r.LabelNext = s.labelNext()
		return nil
	})
	if s.err != nil {
		return nil, s.err
	}
	r.Phases, r.Searches, r.Warnings = s.phases, s.searches, s.warnings
	return r, nil
}

// prediction reads the result off Y.
func (s *solver) prediction() Prediction {
	p := s.problem
	out := Prediction{Labels: make([]int, p.inputRows), Scores: s.scores(new(buffer)), Confidence: make([]float64, p.inputRows)}
	for i := range out.Labels {
		out.Labels[i] = NoLabel
	}
	curve := calibrate(s.heldOut, s.margins(sample(s.unlabelled, calibrationSample)))
	s.each(len(p.all), rowGrain, func(_ *desk, lo, hi int) {
		for i := lo; i < hi; i++ {
			scores, source := blas.Row(s.y, i), p.input[i]
			out.Labels[source], out.Confidence[source] = argmax(scores), 1
			if s.labels[i] == NoLabel {
				out.Confidence[source] = curve.confidence(blas.Row(s.voted, i), scores)
			}
		}
	})
	return out
}

// margins returns the final margins of unlabelled rows.
func (s *solver) margins(rows []int32) []float64 {
	m := make([]float64, len(rows))
	for at, i := range rows {
		m[at] = margin(blas.Row(s.voted, int(i)), argmax(blas.Row(s.y, int(i))))
	}
	return m
}
