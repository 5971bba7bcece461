package solver

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// convergedChange is the change in outputs below which further iterations
// would alter no score in its third decimal place.
const convergedChange = 1e-4

// doneStart is the rough share of a fit that is done before the main loop.
const doneStart = 0.2

// Run is the paper's Algorithm 1, from the placed rules on.
func Run(pool *compute.Pool, log *trace.Log, in Input, config Config) (*Result, error) {
	e, s, scratch := newEnv(pool, log, in, config), newState(in), newScratch(in)
	var err error // the first failure; later steps are skipped
	step := func(phase string, update func() error) {
		if err == nil {
			err = log.Run(pool.Ctx, phase, update)
		}
	}

	step(trace.Start, func() error { return firstLabels(e, s.bases, s.y, s.voted, in.Rules, scratch) }) // P and Y
	for err == nil && len(s.history) < config.Iterations && !s.converged() {
		it := s.beginIteration(e)
		step(trace.LabelGraph, func() error { return labelGraph(e, &s.z, s.y) })      // Z
		step(trace.Weights, func() error { return viewWeights(e, it, s.bases, s.y) }) // a
		for _, b := range s.bases {
			step(trace.ViewGraphs, func() error { return viewGraphs(e, &b.graphs, b.q, in.Graphs, scratch) })    // S
			eq, rest := takeEquations(s.y, scratch)                                                              // held for the next two updates
			step(trace.Consequents, func() error { return consequents(e, it, b, eq, s.bases, &s.z, s.y, rest) }) // P
			step(trace.Imputation, func() error { return imputeRows(e, it, b, eq, s.y, rest) })                  // H
		}
		step(trace.ViewGraphs, func() error { return unlabelledGraphs(e, s.bases, scratch) })                     // Sᵘ
		step(trace.Labels, func() error { return pseudoLabels(e, it, s.y, s.voted, in.Prior, s.bases, scratch) }) // Y
		if err == nil {
			s.reportIteration(e, in.Data, scratch)
		}
	}
	if err != nil {
		return nil, err
	}
	return s.result(), nil
}
