package graphs

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

const (
	// angularWidth is the width from which a view's rows are compared by angle. In
	// many dimensions short rows are near everything, and would become hubs.
	angularWidth = 20
	// decay is minus the logarithm of the weight of the edge to a row's k-th
	// neighbour.
	decay = 4
)

// FusedGraph sets g to one graph over the given rows, numbered by their place in the
// list. It links each to the k that are nearest by the shared distance (see
// [points]), with the k-th distance as that row's bandwidth. Each edge is then
// divided by the root of its ends' degrees, so that degrees are near 1, and
// multiplied by factor of its ends.
func (s *Searcher) FusedGraph(g *sparsegraph.Graph, views preprocess.Views, rows []int32, weights []float64, factor func(i, j int) float64) error {
	n, k := len(rows), s.K
	lists := newNearestLists(n, k)
	if err := s.fusedNeighbours(lists, newPoints(s.pool, new(compute.Buffer), views, rows, weights, angularWidth)); err != nil {
		return err
	}
	for i := range n {
		ids, dist, bandwidth := lists.ids[i*k:][:k], lists.dist[i*k:][:k], 1e-12
		for e, d := range dist {
			if ids[e] >= 0 {
				bandwidth = max(bandwidth, d)
			}
		}
		compute.Scale(dist, -decay/bandwidth)
	}
	blas.Exp(lists.dist)
	if err := g.Symmetrise(s.pool.Ctx, s.pool.Threads, n, k, lists.ids, lists.dist); err != nil {
		return err
	}
	degrees := g.Degrees()
	for e, j := range lists.ids {
		if j >= 0 {
			lists.dist[e] *= factor(e/k, int(j)) / math.Sqrt(degrees[e/k]*degrees[j])
		}
	}
	return g.Symmetrise(s.pool.Ctx, s.pool.Threads, n, k, lists.ids, lists.dist)
}

// fusedNeighbours fills lists by the cheapest search that suits the points, and logs it.
func (s *Searcher) fusedNeighbours(lists *nearestLists, p *points) error {
	found := knn.Neighbours{Method: knn.Exact, Recall: 1}
	if p.x.IsSparse() {
		s.searchSparse(&found, lists, p)
	} else if err := s.searchDense(&found, lists, p); err != nil {
		return err
	}
	s.log.Searched("fused", &found)
	return s.pool.Ctx.Err()
}

// comparesAllPairs reports whether so many points are too few for a quicker search, which
// the user has not asked for either.
func (s *Searcher) comparesAllPairs(rows int, indexed bool) bool {
	return (s.Options.Method == knn.Auto || s.Options.Method == knn.Exact) && s.Limits.ComparesAllPairs(rows, indexed)
}

// searchSparse fills lists, and notes in found if it did so approximately.
func (s *Searcher) searchSparse(found *knn.Neighbours, lists *nearestLists, p *points) {
	n := p.x.Rows
	if s.Options.ExactOnly || s.comparesAllPairs(n, false) {
		p.search(s.pool, lists, compute.UpTo(n), 0, n, 0, n)
		return
	}
	s.searchInverted(lists, p)
	found.Method, found.Recall = knn.Approx, newRecallSample(s.pool, p, s.K).recall(lists)
}

// searchDense fills lists, and notes in found if it did so other than by comparing all pairs.
func (s *Searcher) searchDense(found *knn.Neighbours, lists *nearestLists, p *points) (err error) {
	n, t := p.x.Rows, p.partition()
	byPattern := budget.SearchesByPattern(n, len(t.common), len(t.rare))
	quickByPattern := byPattern && !budget.IndexesPattern(len(t.rare)) // all the rare rows cost less than one index
	switch {
	case s.comparesAllPairs(n, quickByPattern), s.Options.ExactOnly && !byPattern:
		p.searchAllPairs(s.pool, lists, compute.UpTo(n))
	case byPattern:
		found.Method, err = s.searchPatterns(lists, p, t.common)
		s.searchRare(lists, p, t) // last, since full lists turn most of them away
		if found.Method == knn.Approx {
			sample := newRecallSample(s.pool, p, s.K)
			sample.measure(lists, p)
			found.Recall = sample.recall(lists)
		}
	default:
		found.Method, found.Recall = knn.Approx, s.searchTrees(lists, p)
	}
	return err
}
