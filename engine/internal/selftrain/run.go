package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// convergedChange is the change in pseudo labels below which further passes alter next to no label.
const convergedChange = 0.03

// state is the unknowns of the loop, on the rows of one plan.
type state struct {
	graph  *smoother
	bases  []*base
	vote   *vote
	labels *labels
	// outputs are the last vote, which no graph has smoothed.
	outputs blas.Matrix
}

// Run labels every row, from the placed rules on.
func Run(pool *compute.Pool, log *trace.Log, in Input, config Config) (*Result, error) {
	e := newEnv(pool, log, in, config)
	r, steps := new(Result), newSteps(e, len(in.Data.All))
	var trees *trees
	var smoothed blas.Matrix

	s := start(e, in, steps)
	steps.run(trace.Trees, func() error { trees = growTrees(e, in, s.labels, s.outputs); return nil })
	if e.larger.Loop > 0 {
		s = enlarge(e, in, steps, s, trees)
	}
	graph, bases, vote, l := s.graph, s.bases, s.vote, s.labels
	steps.run(trace.Consequents, func() error { return factoriseAll(e, bases, l) })
	for steps.err == nil && len(r.History) < config.Iterations && !r.Converged {
		it := steps.beginIteration(r)
		steps.run(trace.Consequents, func() error { consequents(e, it, bases, vote, l.y); return nil })                     // P, as F
		steps.run(trace.Weights, func() error { s.outputs = vote.viewWeights(e, it, bases, l); return nil })                // a
		steps.run(trace.Labels, func() (err error) { smoothed, err = graph.smoothLabels(e, it, s.outputs, l); return err }) // (24)
		steps.run(trace.Labels, func() error { it.Change = pseudoLabels(e, l, trees.vote(e, l, smoothed)); return nil })    // Y
		r.Converged = len(r.History) > 1 && it.Change < convergedChange
		steps.endIteration(in.Data, l)
	}
	steps.run(trace.Model, func() error { r.finish(e, in, bases, vote, trees, s.outputs, l); return nil })
	if graph.built {
		r.Smoothing = graph.multiple.chosen()[0]
	}
	return r, steps.err
}

// start builds the graph on the plan's rows, and gives them their first pseudo labels.
func start(e *env, in Input, steps *steps) *state {
	s := &state{graph: newSmoother(e), vote: newVote(e, in.Rules.Weights)}
	steps.run(trace.ViewGraphs, func() error { return s.graph.build(e, in) }) // S
	steps.run(trace.Start, func() (err error) {
		s.bases, s.labels = newBases(e, in.Rules.Members), newLabels(e, in.Shares) // Q
		s.outputs, err = firstOutputs(e, s.labels, s.bases, s.vote, s.graph, in.Rules.Evidence)
		return err
	})
	steps.run(trace.Start, func() error { pseudoLabels(e, s.labels, s.outputs); return nil }) // Y
	return s
}
