package graphs

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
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
	// allPairsRows is the most rows of which every pair is compared. More are split
	// into leaves of at most leafRows, by up to mostTrees trees.
	allPairsRows, leafRows, mostTrees = 12288, 4096, 4
	// recallRows is the size of the sample that measures the trees' recall.
	recallRows = 96
	// splitSteps is the number of two-means steps that turn a tree's random split.
	splitSteps = 2
	// treeStream keeps the trees independent of the other random choices.
	treeStream = 2
)

// FusedGraph sets g to one graph over the given rows, numbered by their place in the
// list. It links each to the k that are nearest by the shared distance (see
// [points]), with the k-th distance as that row's bandwidth. Each edge is then
// divided by the root of its ends' degrees, so that degrees are near 1, and
// multiplied by factor of its ends.
func (s *Searcher) FusedGraph(g *sparsegraph.Graph, views preprocess.Views, rows []int32, weights []float64, factor func(i, j int) float64) error {
	n, k := len(rows), s.K
	lists := s.fusedNeighbours(newPoints(views, rows, weights, angularWidth))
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

func (s *Searcher) fusedNeighbours(p *points) *nearestLists {
	n := p.x.Rows
	lists, all := newNearestLists(n, s.K), compute.UpTo(n)
	if n <= allPairsRows || s.Options.ExactOnly {
		p.search(s.pool, lists, all, 0, n, 0, n)
		s.log.Searched("fused", &knn.Neighbours{Method: knn.Exact, Recall: 1})
		return lists
	}
	sample, truth := compute.Sample(all, recallRows), newNearestLists(n, s.K)
	ids := slices.Concat(sample, all)
	p.pick(ids).search(s.pool, truth, ids, 0, len(sample), len(sample), len(ids))
	random, found := rand.New(rand.NewPCG(s.Options.Seed, treeStream)), 0.0
	for tree := 0; tree < mostTrees && found < recall; tree++ {
		s.searchLeaves(lists, p, slices.Clone(all), random)
		found = lists.recall(truth, sample)
	}
	s.log.Searched("fused", &knn.Neighbours{Method: knn.Approx, Recall: found})
	return lists
}

// recall returns the share of some queries' neighbours that are no farther than
// their true k-th.
func (l *nearestLists) recall(truth *nearestLists, queries []int32) float64 {
	near := 0
	for _, i := range queries {
		bound := truth.dist[(int(i)+1)*l.k-1]
		for _, d := range l.dist[int(i)*l.k:][:l.k] {
			if d <= bound*(1+1e-9)+1e-12 {
				near++
			}
		}
	}
	return float64(near) / float64(len(queries)*l.k)
}

// searchLeaves halves rows along a direction in which they spread, until few enough
// are left to compare every pair. It reorders rows.
func (s *Searcher) searchLeaves(lists *nearestLists, p *points, rows []int32, random *rand.Rand) {
	if s.pool.Ctx.Err() != nil {
		return
	}
	if len(rows) <= leafRows {
		p.pick(rows).search(s.pool, lists, rows, 0, len(rows), 0, len(rows))
		return
	}
	type placed struct {
		row int32
		at  float64
	}
	order, direction := make([]placed, len(rows)), make([]float64, p.x.Cols)
	for j := range direction {
		direction[j] = random.NormFloat64()
	}
	for step := range splitSteps + 1 {
		s.pool.Each(len(rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			for e := lo; e < hi; e++ {
				order[e] = placed{row: rows[e]}
				for j, z := range p.x.Cells(int(rows[e])) {
					order[e].at += z * direction[j]
				}
			}
		})
		slices.SortFunc(order, func(a, b placed) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.row, b.row)) })
		clear(direction)
		for e, o := range order {
			if rows[e] = o.row; step < splitSteps {
				p.x.AddRow(direction, float64(2*e/len(rows))-0.5, int(o.row))
			}
		}
	}
	s.searchLeaves(lists, p, rows[:len(rows)/2], random)
	s.searchLeaves(lists, p, rows[len(rows)/2:], random)
}
