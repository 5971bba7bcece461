package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// dominant is the share of the first rules' held-out loss under which Poisson learning
// keeps its say in later passes. Rules that cannot follow the classes would otherwise
// wear good pseudo labels away.
const dominant = 0.3

// firstLabels sets l from a ridge fit of each base to the labelled rows judges, mixed
// with Poisson learning on the graph. It writes each base's a and outputs.
func firstLabels(e *env, l *labels, bases []*base, vote *vote, graph *smoother, judges []int32) error {
	for _, b := range bases {
		if err := fitLabelled(e, b, judges); err != nil {
			return err
		}
	}
	outputs := vote.weigh(e, bases, l)
	if graph.poisson.Rows > 0 {
		toSimplex(e, outputs)
		unaided := heldOutLosses(e, l, outputs)
		outputs = graph.mixPoisson(e, l, outputs, new(firstPoissonShare))
		if loss := heldOutLosses(e, l, graph.poisson); len(loss) >= fewestToChoose && compute.Gain(loss, unaided) > gainToRaise && compute.Sum(loss) < dominant*compute.Sum(unaided) {
			graph.poissonRung = firstPoissonShare
		}
	}
	pseudoLabels(e, l, outputs)
	return nil
}

// fitLabelled sets b.outputs from ridge fits to the judges that each block sees.
// A lone fold is a small part of many labels, so block 0 shares its fit.
func fitLabelled(e *env, b *base, judges []int32) error {
	p := blas.New(b.q.Width(), e.blocks()*e.classes)
	var fitted blas.Matrix
	for block := e.blocks() - 1; block >= 0; block-- {
		if block > 0 || len(e.folds) != 1 {
			seen := compute.Filter(compute.UpTo(b.fitted), func(at int32) bool {
				_, judge := slices.BinarySearch(judges, e.rows[b.rows[at]])
				return judge && e.known(block, b.rows[at])
			})
			if len(seen) == 0 {
				continue
			}
			y, weights := blas.New(len(seen), e.classes), make([]float64, len(seen))
			for n, at := range seen {
				blas.Row(y, n)[e.class[b.rows[at]]], weights[n] = 1, b.w2[at]
			}
			fit, err := ridge.NewEquations(e.pool, b.q.Select(e.pool, seen), weights).Factor(e.pool, b.Lambda)
			if err != nil {
				return err
			}
			fitted = fit.Consequents(e.pool, y)
		}
		for j := range fitted.Rows {
			copy(blas.Row(e.block(p, block), j), blas.Row(fitted, j))
		}
	}
	b.outputs = blas.New(len(b.rows), p.Cols)
	b.q.Mul(e.pool, b.outputs, p)
	return nil
}

// toSimplex gives each block of m the usual spread, and projects its rows.
func toSimplex(e *env, m blas.Matrix) {
	for b := range e.blocks() {
		block := e.block(m, b)
		gain := assess.Gain(block, e.free()) * 1
		e.pool.Each(m.Rows, compute.RowGrain, func(ws *compute.Workspace, lo, hi int) {
			row := ws.Work.Slice(e.classes)
			for i := lo; i < hi; i++ {
				copy(row, blas.Row(block, i))
				compute.Scale(row, gain)
				compute.ProjectToSimplex(blas.Row(block, i), row)
			}
		})
	}
}
