package solver

import (
	"context"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// pseudoLabels solves (24) on the unlabelled rows,
//
//	(Σ a W² + 2 β4 Σ L_Sᵘ + anchor Σ D_ul) Y = Σ a W² F + anchor Σ S_ul Y_l,
//
// then projects each row onto the simplex, sharpens it and matches the prior.
func pseudoLabels(e *env, it *Iteration, y, voted blas.Matrix, prior *assess.Prior, bases []*base, scratch compute.Scratch) error {
	n, sharpening := y.Rows, assess.Sharpening{Power: e.config.Power, Factor: prior.Factor}
	total, weight := scratch.TakeMatrix(n, y.Cols), scratch.Take(n)
	vote(e, total, weight, bases)
	// Y has been used, so its unlabelled rows can hold the first guess. Its
	// labelled rows are 0 during the solve, which masks their edges.
	e.pool.Each(n, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := blas.Row(y, i)
			if clear(row); e.labels.Unknown(int32(i)) {
				blas.Axpy(1/weight[i], blas.Row(total, i), row)
			}
		}
	})
	if e.config.Beta4 > 0 || e.config.Anchor > 0 {
		if err := smoothLabels(e, it, y, total, weight, bases, scratch); err != nil {
			return err
		}
	}
	moved := e.pool.Total(n, func(lo, hi int) (t float64) {
		for i := lo; i < hi; i++ {
			row, outputs := blas.Row(y, i), blas.Row(voted, i)
			if e.labels.Known(int32(i)) {
				blas.Axpy(1/weight[i], blas.Row(total, i), row)
			}
			t += blas.SqDist(row, outputs)
			copy(outputs, row)
			if clear(row); e.labels.Known(int32(i)) {
				row[e.labels.Class[i]] = 1
			} else {
				sharpening.Soften(row, outputs)
			}
		}
		return t
	})
	it.Change = math.Sqrt(moved / float64(n))
	prior.Fit(e.pool, y, e.labels.Unlabelled, scratch)
	e.pool.Each(len(e.labels.Unlabelled), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for _, i := range e.labels.Unlabelled[lo:hi] {
			sharpening.Rescale(blas.Row(y, int(i)))
		}
	})
	return nil
}

// vote sets total to Σ a W² F and weight to Σ a W².
func vote(e *env, total blas.Matrix, weight []float64, bases []*base) {
	e.pool.Each(total.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		clear(compute.Span(total, lo, hi))
		clear(weight[lo:hi])
		for _, b := range bases {
			for i := lo; i < hi; i++ {
				weight[i] += b.a * b.w2[i]
				blas.Axpy(b.a*b.w2[i], blas.Row(b.f, i), blas.Row(total, i))
			}
		}
	})
}

// smoothLabels solves the equations above in place in Y. It turns the unlabelled rows of
// total into their right-hand side.
func smoothLabels(e *env, it *Iteration, y, total blas.Matrix, weight []float64, bases []*base, scratch compute.Scratch) error {
	system := &unlabelledSystem{labelled: e.labels.Labelled}
	system.Diagonal = scratch.Take(y.Rows)
	copy(system.Diagonal, weight)
	for _, b := range bases {
		if b.q.Own == nil {
			continue
		}
		masked := 0.0 // the weight in the diagonal of edges that the mask removes
		if e.config.Beta4 > 0 {
			g := b.graphs.unlabelled
			if !e.config.OwnUnlabelledGraph {
				g, masked = &b.graphs.all, 2*e.config.Beta4
			}
			system.Terms = append(system.Terms, sparsegraph.Term{Scale: 2 * e.config.Beta4, Graph: g})
			blas.Axpy(2*e.config.Beta4, g.Degrees(), system.Diagonal)
		}
		if masked == 0 && e.config.Anchor == 0 {
			continue
		}
		edgesToLabels(e, &b.graphs.all, func(i, class int, w float64) {
			system.Diagonal[i] = max(system.Diagonal[i]+(e.config.Anchor-masked)*w, weight[i])
			blas.Row(total, i)[class] += e.config.Anchor * w
		})
	}
	labelledTotals := blas.New(len(e.labels.Labelled), y.Cols)
	e.pool.Gather(labelledTotals, total, e.labels.Labelled)
	system.mask(total)
	if err := e.solve("pseudo labels", system, y, total, scratch); err != nil {
		return err
	}
	compute.Scatter(total, e.labels.Labelled, labelledTotals)
	recordLabelSmoothness(e, it, y, total, weight, bases)
	return nil
}

// edgesToLabels calls use on each edge of g from an unlabelled row i to a labelled one.
func edgesToLabels(e *env, g *sparsegraph.Graph, use func(i, class int, weight float64)) {
	edges := g.CSR().RawMatrix()
	for _, j := range e.labels.Labelled {
		for at := edges.Indptr[j]; at < edges.Indptr[j+1]; at++ {
			if i := edges.Ind[at]; e.labels.Unknown(int32(i)) {
				use(i, e.labels.Class[j], edges.Data[at])
			}
		}
	}
}

// unlabelledSystem is a system over all rows that acts as its part on the
// unlabelled ones, given vectors that are 0 elsewhere. It saves copying graphs.
type unlabelledSystem struct {
	sparsegraph.System
	labelled []int32
}

func (u *unlabelledSystem) Mul(ctx context.Context, threads int, dst, x blas.Matrix) error {
	err := u.System.Mul(ctx, threads, dst, x)
	u.mask(dst)
	return err
}

func (u *unlabelledSystem) mask(x blas.Matrix) {
	for _, i := range u.labelled {
		clear(blas.Row(x, int(i)))
	}
}
