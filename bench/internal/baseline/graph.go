package baseline

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// nearest returns the k nearest other rows of each row of x.
func (t *table) nearest(x blas.Matrix, k int) (*knn.Neighbours, error) {
	index, err := knn.Build(t.ctx, x, knn.Options{Threads: t.threads, Seed: t.seed})
	if err != nil {
		return nil, err
	}
	return index.Graph(t.ctx, k)
}

// evenViews returns the views scaled to one total variance, so that a wide view
// does not decide a distance alone.
func (t *table) evenViews() []blas.Matrix {
	views := make([]blas.Matrix, len(t.views))
	for v, z := range t.views {
		views[v] = blas.New(z.Rows, z.Cols)
		blas.Axpy(1/math.Sqrt(float64(z.Cols)), z.Data, views[v].Data)
	}
	return views
}

// closest returns the first k neighbours of each row, or all that it has.
func closest(near *knn.Neighbours, k int) *knn.Neighbours {
	part := &knn.Neighbours{K: min(k, near.K)}
	for e := 0; e < len(near.IDs); e += near.K {
		part.IDs, part.Dist = append(part.IDs, near.IDs[e:e+part.K]...), append(part.Dist, near.Dist[e:e+part.K]...)
	}
	return part
}

// gaussian returns the weight exp(−4d²/r²) of each edge, where r is the distance
// to the row's farthest neighbour.
func gaussian(near *knn.Neighbours) []float64 {
	weights := make([]float64, len(near.Dist))
	for e, d := range near.Dist {
		weights[e] = -4 * d / max(near.Dist[e-e%near.K+near.K-1], negligible)
	}
	blas.Exp(weights)
	return weights
}

// symmetric returns the graph (W + Wᵀ)/2 of the weighted edges.
func (t *table) symmetric(near *knn.Neighbours, weights []float64) (*sparsegraph.Graph, error) {
	g := new(sparsegraph.Graph)
	return g, g.Symmetrise(t.ctx, t.threads, len(t.all), near.K, near.IDs, weights)
}

// graphTolerance is the relative error at which a comparator's solve stops.
const graphTolerance = 1e-5

// refine sets x = A⁻¹·b, starting from the x that it is given.
func (t *table) refine(a *sparsegraph.System, x, b blas.Matrix) error {
	// Without rounding, conjugate gradients need at most a step per row.
	cg := sparsegraph.CG{Threads: t.threads, Tolerance: graphTolerance, MaxIterations: max(1000, 2*x.Rows)}
	_, err := cg.Solve(t.ctx, a, x, b)
	return err
}
