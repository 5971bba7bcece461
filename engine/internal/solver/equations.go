package solver

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// equations are A·F = R for one base. The update of P sets them, and hands them
// on to the update of H.
type equations struct {
	system sparsegraph.System // A
	target blas.Matrix        // R
	af     blas.Matrix        // A·F
}

// takeEquations returns unset equations for outputs shaped like y, and what is
// left of scratch.
func takeEquations(y blas.Matrix, scratch compute.Scratch) (*equations, compute.Scratch) {
	eq := &equations{target: scratch.TakeMatrix(y.Rows, y.Cols), af: scratch.TakeMatrix(y.Rows, y.Cols)}
	eq.system.Diagonal = scratch.Take(y.Rows)
	return eq, scratch
}

// setSystem sets A = a W² + β5 D + 2 β3 L_Z, which the updates of P and H share.
func setSystem(e *env, system *sparsegraph.System, b *base, z *graphs.Labels) {
	diagonal := system.Diagonal
	for i, w2 := range b.w2 {
		diagonal[i] = b.a * w2
	}
	if aligned(e, b.q) {
		blas.Axpy(e.config.Beta5, b.graphs.all.Degrees(), diagonal)
	}
	if e.config.Beta3 > 0 {
		blas.Axpy(2*e.config.Beta3, z.Degrees, diagonal)
		system.Terms = []sparsegraph.Term{{Scale: 2 * e.config.Beta3, Graph: &z.Nearest}}
		system.Cliques = &sparsegraph.Cliques{Group: z.Cliques.Group, Weight: make([]float64, e.labels.Classes())}
		blas.Axpy(2*e.config.Beta3, z.Cliques.Weight, system.Cliques.Weight)
	}
}

// setTarget sets R = a W² Y + β5 S B, where B = Σ_{t≠v} a_t F_t is what the
// other bases say.
func setTarget(e *env, it *Iteration, target blas.Matrix, b *base, bases []*base, y blas.Matrix, scratch compute.Scratch) error {
	n := y.Rows
	e.pool.Each(n, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			row, weight := blas.Row(target, i), b.a*b.w2[i]
			for c, label := range blas.Row(y, i) {
				row[c] = weight * label
			}
		}
	})
	if !aligned(e, b.q) {
		return nil
	}
	divisor := 1.0
	if e.config.NormalisedAlignment {
		divisor = 0
		for _, t := range bases {
			if t != b {
				divisor += t.a
			}
		}
	}
	others, degrees := scratch.TakeMatrix(n, y.Cols), b.graphs.all.Degrees()
	// This is the part of the β5 term that F does not affect. See recordTerms.
	it.Alignment += e.config.Beta5 * e.pool.Total(n, func(lo, hi int) (t float64) {
		clear(compute.Span(others, lo, hi))
		for _, other := range bases {
			if other != b {
				blas.Axpy(other.a/divisor, compute.Span(other.f, lo, hi), compute.Span(others, lo, hi))
			}
		}
		for i := lo; i < hi; i++ {
			t += degrees[i] * blas.Dot(blas.Row(others, i), blas.Row(others, i))
		}
		return t
	})
	return b.graphs.all.MulAdd(e.pool.Ctx, e.pool.Threads, target, e.config.Beta5, others)
}
