package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// convergedChange is the change in pseudo labels below which further passes alter next to no label.
const convergedChange = 0.03

// Run labels every row, from the placed rules on.
func Run(pool *compute.Pool, log *trace.Log, in Input, config Config) (*Result, error) {
	e := newEnv(pool, log, in, config)
	r, l, graph, vote := new(Result), newLabels(e, in.Shares), newSmoother(e), newVote(e, in.Rules.Weights)
	var bases []*base
	var trees *trees
	var outputs, smoothed blas.Matrix
	steps := newSteps(e, len(in.Data.All), len(in.Rules.Members))

	steps.run(trace.ViewGraphs, func() error { return graph.build(e, in) }) // S
	steps.run(trace.Start, func() (err error) {
		bases = newBases(e, in.Rules.Members) // Q
		outputs, err = firstOutputs(e, l, bases, vote, graph, in.Rules.Evidence)
		return err
	})
	steps.run(trace.Start, func() error { pseudoLabels(e, l, outputs); return nil }) // Y
	steps.run(trace.Trees, func() error { trees = growTrees(e, in, l, outputs); return nil })
	for _, b := range bases {
		steps.run(trace.Consequents, func() error { return factorise(e, b, labelWeight(e, l)) })
	}
	for steps.err == nil && len(r.History) < config.Iterations && !r.Converged {
		it := steps.beginIteration(r)
		steps.run(trace.Consequents, func() error { consequents(e, it, bases, vote, l.y); return nil })                   // P, as F
		steps.run(trace.Weights, func() error { outputs = vote.viewWeights(e, it, bases, l); return nil })                // a
		steps.run(trace.Labels, func() (err error) { smoothed, err = graph.smoothLabels(e, it, outputs, l); return err }) // (24)
		steps.run(trace.Labels, func() error { it.Change = pseudoLabels(e, l, trees.vote(e, l, smoothed)); return nil })  // Y
		r.Converged = len(r.History) > 1 && it.Change < convergedChange
		steps.endIteration(in.Data, l)
	}
	steps.run(trace.Model, func() error { r.finish(e, in, bases, vote, trees, outputs, l); return nil })
	if graph.built {
		r.Smoothing = graph.multiple.chosen()[0]
	}
	return r, steps.err
}
