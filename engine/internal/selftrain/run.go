package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// convergedChange is the change in pseudo labels below which further iterations alter
// next to no label. A fit with manyLabels to lean on stops at largeChange.
const convergedChange, largeChange, manyLabels = 0.015, 0.03, 1000

// Run labels every row, from the placed rules on.
func Run(pool *compute.Pool, log *trace.Log, in Input, config Config) (*Result, error) {
	e := &env{newPlan(in, config), config, assess.Sharpening{Power: config.Power, Factor: in.Prior.Factor}, in.Labels.ClassSize, pool, log}
	r, l, bases := new(Result), newLabels(e, in.Prior), make([]*base, len(in.Rules.Members))
	graph, vote := newSmoother(e), newVote(in.Rules)
	var outputs, smoothed blas.Matrix
	steps := newSteps(e, len(in.Data.All), len(bases))

	steps.run(trace.ViewGraphs, func() error { return graph.build(e, in) }) // S
	steps.run(trace.Start, func() (err error) {
		for v, m := range in.Rules.Members {
			bases[v] = newBase(e, m)
		}
		return firstLabels(e, l, bases, vote, graph, in.Rules.Judges) // Y
	})
	for v := range bases {
		steps.run(trace.Consequents, func() error { return factorise(e, bases[v], labelWeight(e, l)) })
	}
	for steps.err == nil && len(r.History) < config.Iterations && !r.Converged {
		it := steps.beginIteration(r)
		steps.run(trace.Consequents, func() error { return consequents(e, it, bases, l.y) })                              // P, as F
		steps.run(trace.Weights, func() error { outputs = vote.viewWeights(e, it, bases, l); return nil })                // a
		steps.run(trace.Labels, func() (err error) { smoothed, err = graph.smoothLabels(e, it, outputs, l); return err }) // (24)
		steps.run(trace.Labels, func() error { it.Change = pseudoLabels(e, l, smoothed); return nil })                    // Y
		r.Converged = converged(e, r.History)
		steps.endIteration(in.Data, l)
	}
	steps.run(trace.Model, func() error { r.finish(e, in, bases, outputs, l); return nil })
	r.Smoothing = graph.multiple()
	return r, steps.err
}

func converged(e *env, history []trace.Iteration) bool {
	enough := convergedChange
	if len(e.rows)-len(e.unlabelled) >= manyLabels {
		enough = largeChange
	}
	return len(history) > 1 && history[len(history)-1].Change < enough
}
