package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// ViewGraph sets g, over n rows, from the neighbours in the named view. Its
// bandwidth is the mean squared neighbour distance.
func (s *Searcher) ViewGraph(g *sparsegraph.Graph, n int, h *Neighbourhood, name string, scratch compute.Scratch) error {
	return s.linkByMean(g, s.edges(n, h, name, scratch))
}

// SubsetGraph is ViewGraph for a subset.
func (s *Searcher) SubsetGraph(g *sparsegraph.Graph, n int, u *Subset, name string, scratch compute.Scratch) error {
	if u.own != nil {
		return s.ViewGraph(g, n, u.own, name, scratch)
	}
	edges := s.edges(n, u.whole, name, scratch)
	s.write(edges, u.observed, u.whole.Observed)
	s.write(edges, u.missing, u.whole.Observed)
	for i := range int32(n) {
		if !u.keep(i) {
			edges.clear(int(i), int(i)+1)
		}
	}
	return s.linkByMean(g, edges)
}

// edges returns the neighbours in h of each of n rows, and logs how they were found.
func (s *Searcher) edges(n int, h *Neighbourhood, name string, scratch compute.Scratch) *nearestLists {
	s.ends = slices.Grow(s.ends[:0], n*s.K)[:n*s.K]
	edges := &nearestLists{s.K, s.ends, scratch.Take(n * s.K)}
	if len(h.Observed)+len(h.Missing) < n || len(h.Observed) <= s.K {
		edges.clear(0, n)
	}
	for _, p := range []part{{h.Observed, h.OfObserved}, {h.Missing, h.OfMissing}} {
		if p.found != nil {
			s.log.Searched("view "+name, p.found)
			s.write(edges, p, h.Observed)
		}
	}
	return edges
}

// write copies the neighbours of p, which are places in observed, to its rows' lists.
func (s *Searcher) write(edges *nearestLists, p part, observed []int32) {
	found := p.found
	s.pool.Each(len(p.rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for at := lo; at < hi; at++ {
			first := int(p.rows[at]) * edges.k
			copy(edges.dist[first:], found.Dist[at*found.K:][:found.K])
			for e, j := range found.IDs[at*found.K:][:found.K] {
				if edges.ids[first+e] = j; j >= 0 {
					edges.ids[first+e] = observed[j]
				}
			}
		}
	})
}

// linkByMean builds g with the mean squared length of the edges as its bandwidth.
func (s *Searcher) linkByMean(g *sparsegraph.Graph, edges *nearestLists) error {
	var sums [2]float64 // of the squared lengths, and of the edges
	s.pool.Sum(sums[:], len(edges.ids), 8*compute.RowGrain, func(_ *compute.Workspace, lo, hi int, acc []float64) {
		total, count := 0.0, 0
		for e, j := range edges.ids[lo:hi] {
			if j >= 0 {
				total, count = total+edges.dist[lo+e], count+1
			}
		}
		acc[0], acc[1] = acc[0]+total, acc[1]+float64(count)
	})
	if err := s.pool.Ctx.Err(); err != nil {
		return err
	}
	return s.link(g, len(edges.ids)/edges.k, edges.k, edges.ids, edges.dist, sums[0]/max(sums[1], 1)+1e-12)
}
