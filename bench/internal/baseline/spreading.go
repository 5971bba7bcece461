package baseline

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// spread is α, the share of a row's scores that comes from its neighbours.
const spread = 0.8

// LabelSpreading spreads the labels over the neighbour graph S of the joined
// views. Its scores are the fixed point of
//
//	F = α D^−½ S D^−½ F + (1 − α) Y
//
// up to a factor per row, which are the solution of (D − α S) U = D^½ Y.
func LabelSpreading(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	t, err := newFilledTable(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	near, err := t.nearest(pick(t.all, t.views...), neighbours)
	if err != nil {
		return nil, err
	}
	s, err := t.symmetric(near, slices.Repeat([]float64{1}, len(near.IDs)))
	if err != nil {
		return nil, err
	}
	y := t.oneHot(t.all)
	for i, degree := range s.Degrees() {
		floats.Scale(math.Sqrt(degree), blas.Row(y, i))
	}
	scores, err := t.solve(&sparsegraph.System{Diagonal: s.Degrees(), Terms: []sparsegraph.Term{{Scale: spread, Graph: s}}}, y)
	if err != nil {
		return nil, err
	}
	return t.decide(scores), nil
}

// solve returns A⁻¹·b.
func (t *table) solve(a *sparsegraph.System, b blas.Matrix) (blas.Matrix, error) {
	x := blas.New(b.Rows, b.Cols)
	_, err := (&sparsegraph.CG{Threads: t.threads}).Solve(t.ctx, a, x, b)
	return x, err
}
