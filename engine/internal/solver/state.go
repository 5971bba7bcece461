package solver

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// state is the unknowns of one fit. Only Run sees all of it.
type state struct {
	bases   []*base
	y       blas.Matrix   // Y: known and pseudo labels, N×C
	voted   blas.Matrix   // the last outputs before they became pseudo labels, N×C
	z       graphs.Labels // Z
	history []Iteration
}

// A base is the unknowns of one rule base.
type base struct {
	q              *tsk.Imputed // Q, whose missing rows are H
	lambda         float64      // its ridge penalty
	a              float64      // its view weight
	w2             []float64    // W²: the squared row weights
	p              blas.Matrix  // P: K(d+1) × C
	f              blas.Matrix  // F = Q·P: N×C
	graphs         neighbourGraphs
	preconditioner preconditioner
}

func newState(in Input) *state {
	n, classes := len(in.Data.All), in.Labels.Classes()
	s := &state{y: blas.New(n, classes), voted: blas.New(n, classes)}
	for _, i := range in.Labels.Labelled {
		blas.Row(s.y, int(i))[in.Labels.Class[i]] = 1
	}
	for _, learned := range in.Rules.Bases {
		b := &base{q: new(learned.Q), lambda: learned.Lambda, a: 1 / float64(len(in.Rules.Bases)), w2: make([]float64, n), f: blas.New(n, classes)}
		for _, i := range in.Data.All {
			b.w2[i] = b.q.RowWeight(i)
		}
		s.bases = append(s.bases, b)
	}
	return s
}

func (s *state) converged() bool {
	return len(s.history) > 1 && s.history[len(s.history)-1].Change < convergedChange
}

// done returns the share of the fit that the recorded iterations complete.
func (s *state) done(e *env) float64 {
	return doneStart + (1-doneStart)*float64(len(s.history))/float64(e.config.Iterations)
}

// beginIteration returns the record of a new iteration.
func (s *state) beginIteration(e *env) *Iteration {
	e.log.Progress.Done, e.log.Progress.Iteration = s.done(e), len(s.history)+1
	s.history = append(s.history, Iteration{})
	return &s.history[len(s.history)-1]
}

func (s *state) reportIteration(e *env, data *preprocess.Data, scratch compute.Scratch) {
	if e.log.Report != nil {
		e.log.Progress.Done = s.done(e)
		e.log.Report(trace.Progress{Iteration: len(s.history), Done: s.done(e), Scores: data.ToInputRows(s.y, scratch)})
	}
}
