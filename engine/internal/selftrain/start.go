package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// firstOutputs returns the vote of a ridge fit of each base to the labelled rows among evidence,
// mixed with Poisson learning on the graph.
func firstOutputs(e *env, l *labels, bases []*base, vote *vote, graph *smoother, evidence []int32) (blas.Matrix, error) {
	if err := e.eachBase(bases, func(e *env, b *base) error { return fitLabelled(e, b, evidence) }); err != nil {
		return blas.Matrix{}, err
	}
	outputs := vote.first(e, bases, l)
	if graph.poisson.Rows > 0 {
		toSimplex(e, outputs)
		graph.mixPoisson(e, l, outputs, new(newPoissonShare(e, 2))) // it starts with the larger say
	}
	return outputs, nil
}

// fitLabelled sets b.supervised and its outputs from a ridge fit, in each run, to the rows of
// evidence whose labels that run sees.
func fitLabelled(e *env, b *base, evidence []int32) error {
	chosen := compute.Filter(compute.UpTo(b.fitted), func(at int32) bool {
		_, found := slices.BinarySearch(evidence, e.rows[b.rows[at]])
		return found
	})
	rows, w2 := compute.Pick(b.rows, chosen), compute.Pick(b.w2, chosen)
	q, _ := b.Fire(e.pool, compute.Pick(e.rows, rows))
	b.supervised = blas.New(b.q.Width(), e.folds.Runs()*e.classes)
	for run, labels := range e.folds.Visible {
		seen := compute.Filter(compute.UpTo(len(rows)), func(at int32) bool { return labels.Known(rows[at]) })
		if len(seen) == 0 {
			continue
		}
		equations := tsk.Equations(e.pool, e.budget, q.Select(e.pool, seen).Operator(e.pool), compute.Pick(w2, seen))
		p, err := equations.Solve(e.pool, labels.Targets(compute.Pick(rows, seen)), b.Lambda)
		if err != nil {
			return err
		}
		compute.Scatter(e.folds.Block(b.supervised, run), compute.UpTo(p.Rows), p)
	}
	b.supervisedHeldOut = blas.New(len(b.hidden), e.classes)
	b.applySupervised(e)
	for n, at := range b.hidden {
		if at >= 0 {
			copy(blas.Row(b.supervisedHeldOut, n), b.cell(b.supervisedOutputs, at, e.folds.HiddenFrom[n]))
		}
	}
	return nil
}

// applySupervised sets b.supervisedOutputs.
func (b *base) applySupervised(e *env) {
	b.supervisedOutputs = blas.New(len(b.rows), b.supervised.Cols)
	tsk.Rounded(e.budget, b.q).Mul(e.pool, blas.Rows(b.supervisedOutputs, 0, b.fitted), b.supervised)
	b.rest.Mul(e.pool, blas.Rows(b.supervisedOutputs, b.fitted, len(b.rows)), b.supervised)
}

// toSimplex gives each run's block of m the usual spread, and projects its rows.
func toSimplex(e *env, m blas.Matrix) {
	for run := range e.folds.Runs() {
		block := e.folds.Block(m, run)
		gain := assess.Gain(block, e.gainRows())
		e.pool.Each(m.Rows, compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
			row := ws.Work.Slice(e.classes)
			for i := lo; i < hi; i++ {
				copy(row, blas.Row(block, i))
				compute.Scale(row, gain)
				kernel.ProjectToSimplex(blas.Row(block, i), row)
			}
		})
	}
}
