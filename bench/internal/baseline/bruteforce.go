package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// bruteForce is the search that measures every pair, as ‖q‖² + ‖p‖² − 2 q·p by
// matrix products.
func (t *table) bruteForce(points, queries blas.Matrix, k int) (*knn.Neighbours, error) {
	k = min(k, points.Rows)
	found := &knn.Neighbours{K: k, IDs: make([]int32, queries.Rows*k), Dist: slices.Repeat([]float64{math.Inf(1)}, queries.Rows*k)}
	norms := make([]float64, points.Rows)
	for j := range norms {
		norms[j] = blas.Dot(blas.Row(points, j), blas.Row(points, j))
	}
	blocks := make([]blas.Matrix, t.threads)
	return found, parallel.For(t.ctx, t.threads, queries.Rows, blockRows, func(worker, lo, hi int) {
		if blocks[worker].Data == nil {
			blocks[worker] = blas.New(blockRows, points.Rows)
		}
		block := blas.Rows(blocks[worker], 0, hi-lo)
		blas.Gemm(false, true, -2, blas.Rows(queries, lo, hi), points, 0, block)
		for i := lo; i < hi; i++ {
			ids, dist := found.IDs[i*k:][:k], found.Dist[i*k:][:k]
			own := blas.Dot(blas.Row(queries, i), blas.Row(queries, i))
			for j, product := range blas.Row(block, i-lo) {
				if d := own + norms[j] + product; d < dist[k-1] {
					at := k - 1
					for ; at > 0 && d < dist[at-1]; at-- {
						ids[at], dist[at] = ids[at-1], dist[at-1]
					}
					ids[at], dist[at] = int32(j), d
				}
			}
		}
	})
}

// allPairsGraph joins each of the rows of x to its nearest others in among, with
// the weight exp(−distance² / 2·bandwidth). A bandwidth of 0 means the mean
// squared distance to those neighbours.
func (t *table) allPairsGraph(x blas.Matrix, rows, among []int, bandwidth float64) (*sparsegraph.Graph, error) {
	found, err := t.bruteForce(pick(among, x), pick(rows, x), neighbours+1) // a row may find itself
	if err != nil {
		return nil, err
	}
	if bandwidth == 0 {
		bandwidth = max(stat.Mean(found.Dist, nil), negligible)
	}
	ids, weights := slices.Repeat([]int32{-1}, x.Rows*neighbours), make([]float64, x.Rows*neighbours)
	for at, i := range rows {
		edge := i * neighbours
		for e := at * found.K; e < (at+1)*found.K && edge < (i+1)*neighbours; e++ {
			if j := among[found.IDs[e]]; j != i {
				ids[edge], weights[edge] = int32(j), math.Exp(-max(found.Dist[e], 0)/(2*bandwidth))
				edge++
			}
		}
	}
	g := new(sparsegraph.Graph)
	return g, g.Symmetrise(t.ctx, t.threads, x.Rows, neighbours, ids, weights)
}

// restrict returns the part of a system on the listed rows, which must ascend.
func (t *table) restrict(a *sparsegraph.System, rows []int) (*sparsegraph.System, error) {
	part, keep := new(sparsegraph.System), make([]int32, len(rows))
	if a.Cliques != nil {
		part.Cliques = &sparsegraph.Cliques{Weight: a.Cliques.Weight}
	}
	for at, i := range rows {
		keep[at], part.Diagonal = int32(i), append(part.Diagonal, a.Diagonal[i])
		if a.Cliques != nil {
			part.Cliques.Group = append(part.Cliques.Group, a.Cliques.Group[i])
		}
	}
	for _, term := range a.Terms {
		g := new(sparsegraph.Graph)
		if err := g.Restrict(t.ctx, t.threads, term.Graph, keep); err != nil {
			return nil, err
		}
		part.Terms = append(part.Terms, sparsegraph.Term{Scale: term.Scale, Graph: g})
	}
	return part, nil
}
