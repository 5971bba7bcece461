package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// labelGraph is Z of (11). The edges between rows with the same known label
// would number N_l² / C, so they are applied through class sums.
type labelGraph struct {
	nearest sparsegraph.Graph
	cliques sparsegraph.Cliques
	degrees []float64 // of both parts together
	// amongLost is scratch space for nearest restricted to one view's lost rows.
	amongLost sparsegraph.Graph
}

// viewGraph holds S and Sᵘ of (10) for one view.
type viewGraph struct {
	all sparsegraph.Graph
	// unlabelled is built only if it has a search of its own. Otherwise Sᵘ is S
	// with the labelled rows masked.
	unlabelled                  sparsegraph.Graph
	searchAll, searchUnlabelled *neighbourhood
}

// labelGraph links each unlabelled row to the k rows with the nearest labels.
func (s *solver) labelGraph() error {
	if *s.Beta3 == 0 {
		return nil
	}
	index, err := knn.Build(s.ctx, s.y, s.problem.searchOptions())
	if err != nil {
		return err
	}
	found, err := index.Graph(s.ctx, s.Neighbours)
	if err != nil {
		return err
	}
	s.searched("labels", found)
	for _, i := range s.labelled {
		for e := range found.K {
			found.IDs[int(i)*found.K+e] = -1
		}
	}
	if err := s.link(&s.z.nearest, found.K, found.IDs, found.Dist, 1); err != nil {
		return err
	}
	if s.z.cliques.Group == nil {
		s.z.cliques = s.sameLabelCliques()
	}
	s.z.degrees = append(s.z.degrees[:0], s.z.nearest.Degrees()...)
	for _, i := range s.labelled {
		c := s.labels[i]
		s.z.degrees[i] += s.z.cliques.Weight[c] * (s.classSize[c] - 1)
	}
	return nil
}

func (s *solver) sameLabelCliques() sparsegraph.Cliques {
	cliques := sparsegraph.Cliques{Group: make([]int32, len(s.labels)), Weight: slices.Repeat([]float64{1}, len(s.classes))}
	for i, label := range s.labels {
		cliques.Group[i] = int32(label)
	}
	for c, size := range s.classSize {
		if s.Cliques == "scaled" && size > 0 {
			cliques.Weight[c] = float64(s.Neighbours) / size
		}
	}
	return cliques
}

// link builds g from N×k neighbours, turning their squared distances in place
// into the weights exp(−d² / 2·bandwidth).
func (s *solver) link(g *sparsegraph.Graph, k int, ids []int32, dist []float64, bandwidth float64) error {
	s.each(len(dist), 8*rowGrain, func(_ *desk, lo, hi int) {
		scale(dist[lo:hi], -1/(2*bandwidth))
		blas.Exp(dist[lo:hi])
	})
	return g.Symmetrise(s.ctx, s.threads, s.y.Rows, k, ids, dist)
}

// aligned reports whether the base has a β5 term.
func (b *ruleBase) aligned() bool { return b.q.own != nil && *b.Beta5 > 0 && len(b.bases) > 1 }

// viewGraphs brings S and Sᵘ up to date with the imputed rows. The joined base
// has neither.
func (b *ruleBase) viewGraphs() (err error) {
	v, g := b.q.own, &b.similar
	if v == nil || len(v.lost) == 0 && len(b.history) > 1 {
		return nil
	}
	ownSearch := b.UnlabelledGraph == "own" && *b.Beta4 > 0
	if b.aligned() || *b.Anchor > 0 || *b.Beta4 > 0 && !ownSearch {
		if g.searchAll == nil {
			if g.searchAll, err = b.searchAllRows(); err != nil {
				return err
			}
		}
		if err := b.refresh(&g.all, g.searchAll); err != nil {
			return err
		}
	}
	if !ownSearch {
		return nil
	}
	if g.searchUnlabelled == nil {
		if g.searchUnlabelled, err = b.newNeighbourhood(filter(v.observed, b.unknown), filter(v.lost, b.unknown)); err != nil {
			return err
		}
	}
	return b.refresh(&g.unlabelled, g.searchUnlabelled)
}

// searchAllRows returns the neighbours of all rows, from the problem's cache if
// they do not depend on the rules.
func (b *ruleBase) searchAllRows() (h *neighbourhood, err error) {
	v := b.q.own
	if b.GraphSpace == "fuzzy" {
		return b.newNeighbourhood(v.observed, v.lost)
	}
	if v.neighbours == nil {
		if v.neighbours, err = b.newNeighbourhood(v.observed, v.lost); err != nil {
			return nil, err
		}
	}
	return new(*v.neighbours), nil // a copy, since refresh replaces its imputed part
}

// refresh searches again for the imputed rows if they have moved, and builds g
// with the mean squared neighbour distance as its bandwidth.
func (b *ruleBase) refresh(g *sparsegraph.Graph, h *neighbourhood) error {
	if b.q.shift.Rows > 0 {
		if err := b.searchImputed(h); err != nil {
			return err
		}
	}
	n, k := b.y.Rows, b.Neighbours
	b.edgeEnds = slices.Grow(b.edgeEnds[:0], n*k)[:n*k]
	ids, dist := b.edgeEnds, b.edgeWeights.slice(n*k)
	if len(h.observed)+len(h.lost) < n || len(h.observed) <= k {
		clear(dist)
		for e := range ids {
			ids[e] = -1
		}
	}
	total, edges := 0.0, 0
	for _, part := range []struct {
		rows  []int32
		found *knn.Neighbours
	}{{h.observed, h.ofObserved}, {h.lost, h.ofLost}} {
		if part.found == nil {
			continue
		}
		found := part.found
		b.searched("view "+b.q.own.name, found)
		edges += len(found.IDs)
		total += b.total(len(part.rows), func(lo, hi int) float64 {
			for at := lo; at < hi; at++ {
				first := int(part.rows[at]) * k
				for e, j := range found.IDs[at*found.K:][:found.K] {
					ids[first+e], dist[first+e] = h.observed[j], found.Dist[at*found.K+e]
				}
			}
			return sum(found.Dist[lo*found.K : hi*found.K])
		})
	}
	if err := b.ctx.Err(); err != nil {
		return err
	}
	return b.link(g, k, ids, dist, total/float64(max(edges, 1))+1e-12)
}
