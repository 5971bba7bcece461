package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// This file judges, by held-out rows, whether a part of the loop is worth its time.

// price is the fall in the Brier loss that repays the time of the trees, or of a larger graph. It is
// worth about one row in a thousand.
const price = 0.002

// repays reports whether the held-out rows' losses with a part are fairly below those without it, by
// more than the price. It overwrites the first.
func repays(with, without []float64) bool {
	for at := range with {
		with[at] += price
	}
	return compute.Improvement(with, without) > fair
}

// enlarge starts again on the plan's larger sample if the graph of s repays its time, and otherwise
// returns s.
func enlarge(e *env, in Input, steps *steps, s *state, trees *trees) *state {
	var repaid bool
	if steps.run(trace.ViewGraphs, func() (err error) { repaid, err = graphRepays(e, s, trees); return err }); !repaid {
		return s
	}
	e.plan = planSample(in, e.larger)
	s = start(e, in, steps)
	steps.run(trace.Trees, func() error { trees.join(e, s.labels, s.outputs); return nil })
	return s
}

// graphRepays reports whether the graph improves on the first rules and the trees. If it does not with
// so many labels, more unlabelled rows are unlikely to change that.
func graphRepays(e *env, s *state, trees *trees) (bool, error) {
	outputs := s.vote.first(e, s.bases, s.labels)
	toSimplex(e, outputs)
	without := trees.leastLosses(e, s.labels, e.folds.HeldOut(outputs))
	smoothed, err := s.graph.smoothLabels(e, new(trace.Iteration), outputs, s.labels)
	return repays(trees.leastLosses(e, s.labels, e.folds.HeldOut(smoothed)), without), err
}

// leastLosses returns the losses of held-out outputs with the share of the trees that suits them best.
func (t *trees) leastLosses(e *env, l *labels, heldOut blas.Matrix) []float64 {
	least := losses(e, l, compute.Clone(heldOut))
	if t.ensembles == nil {
		return least
	}
	for _, share := range t.share.values[1:] {
		if mixed := losses(e, l, t.mixHeldOut(heldOut, share)); compute.Sum(mixed) < compute.Sum(least) {
			least = mixed
		}
	}
	return least
}
