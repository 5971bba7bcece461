package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/knn"
)

// A network links each of some observed rows to others that are near it in the fuzzy
// features, so that a search can walk from row to row. Its nodes are numbered from 0.
type network struct {
	*Factors
	places []int32 // of each node in the factors; nil if they are the same
	links  []int32 // degree for each node
	degree int
	rank   []int32 // of each node, in an order that keeps near ones together
}

func (n *network) linksOf(node int32) []int32 { return n.links[int(node)*n.degree:][:n.degree] }

func (n *network) placesOf(nodes []int32) []int32 {
	if n.places == nil {
		return nodes
	}
	return compute.Pick(n.places, nodes)
}

// linkBack puts each node's neighbours first among its links, and gives its last links to
// the nodes whose neighbour it is, nearest first. A row at the edge of the data is nobody's
// neighbour, so walks would not reach it, yet imputed rows that move far end up there.
func (n *network) linkBack(pool *compute.Pool, nearest *knn.Neighbours) {
	k, nodes := nearest.K, int32(len(n.rank))
	pool.Each(len(n.rank), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		var spare []int32
		for node := lo; node < hi; node++ {
			links, own := n.linksOf(int32(node)), nearest.IDs[node*k:][:k]
			spare = slices.DeleteFunc(append(spare[:0], links...), func(j int32) bool { return slices.Contains(own, j) })
			copy(links, own)
			copy(links[k:], spare)
		}
	})
	const ahead = 16 // nodes, whose links are fetched meanwhile
	given := make([]int, nodes)
	for e := range k {
		for node := range nodes {
			near := nearest.IDs[int(node)*k+e]
			kernel.PrefetchRows(n.links, n.degree, nearest.IDs[int(min(node+ahead, nodes-1))*k+e:][:1])
			if links := n.linksOf(near); given[near] < n.degree-k && !slices.Contains(links[:k], node) {
				given[near]++
				links[n.degree-given[near]] = node
			}
		}
	}
}
