package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// ViewGraph sets g, over n rows, from the neighbours in the named view. Its
// bandwidth is the mean squared neighbour distance.
func (s *Searcher) ViewGraph(g *sparsegraph.Graph, n int, h *Neighbourhood, name string, scratch compute.Scratch) error {
	k := s.K
	s.ends = slices.Grow(s.ends[:0], n*k)[:n*k]
	ids, dist := s.ends, scratch.Take(n*k)
	if len(h.Observed)+len(h.Missing) < n || len(h.Observed) <= k {
		clear(dist)
		for e := range ids {
			ids[e] = -1
		}
	}
	total, edges := 0.0, 0
	for _, part := range []struct {
		rows  []int32
		found *knn.Neighbours
	}{{h.Observed, h.OfObserved}, {h.Missing, h.OfMissing}} {
		if part.found == nil {
			continue
		}
		found := part.found
		s.log.Searched("view "+name, found)
		edges += len(found.IDs)
		total += s.pool.Total(len(part.rows), func(lo, hi int) float64 {
			for at := lo; at < hi; at++ {
				first := int(part.rows[at]) * k
				for e, j := range found.IDs[at*found.K:][:found.K] {
					ids[first+e], dist[first+e] = h.Observed[j], found.Dist[at*found.K+e]
				}
			}
			return compute.Sum(found.Dist[lo*found.K : hi*found.K])
		})
	}
	if err := s.pool.Ctx.Err(); err != nil {
		return err
	}
	return s.link(g, n, k, ids, dist, total/float64(max(edges, 1))+1e-12)
}
