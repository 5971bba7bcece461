package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/knn"
)

// walkGrain is the number of queries that repay setting up a walker.
const walkGrain = 1024

// A query is a row whose neighbours are wanted.
type query struct {
	starts []int32 // nodes to begin at
	self   int32   // its own node, or −1
}

// A walk is a beam search on a network, for some rows.
type walk struct {
	*network
	rows  []int32
	query func(at int) query // of rows[at]
	// admits says which nodes may be neighbours; nil admits all. The walk passes through
	// the others.
	admits func(node int32) bool
}

// some returns the walk for the rows at some places in w.rows.
func (w walk) some(places []int32) walk {
	whole := w.query
	w.rows, w.query = compute.Pick(w.rows, places), func(at int) query { return whole(int(places[at])) }
	return w
}

// run returns the k nearest nodes that it finds for each row. It follows the links of the
// beam nearest so far, until they lead to none nearer. A beam of 0 only measures the starts.
func (w walk) run(pool *compute.Pool, k, beam int) *knn.Neighbours {
	lists := newNearestLists(len(w.rows), k)
	order, block := w.byRank(pool), compute.BlockRows(w.width())
	pool.Each(len(order), walkGrain, func(ws *compute.Workspace, lo, hi int) {
		walker := newWalker(w, lists, beam)
		for places := range slices.Chunk(order[lo:hi], block) {
			points := ws.Features.Matrix(len(places), w.width())
			w.Expand(ws, points, compute.Pick(w.rows, places))
			walker.searchAll(places, points)
		}
	})
	return &knn.Neighbours{K: k, IDs: lists.ids, Dist: lists.dist, Method: knn.Approx}
}

// byRank returns the places in w.rows by the rank of their first starts. Successive queries
// then meet the same nodes, which stay in the cache.
func (w walk) byRank(pool *compute.Pool) []int32 {
	ranks := make([]int32, len(w.rows))
	pool.Each(len(ranks), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for at := lo; at < hi; at++ {
			ranks[at] = w.rank[w.query(at).starts[0]]
		}
	})
	next := make([]int32, len(w.rank)+1) // a counting sort
	for _, rank := range ranks {
		next[rank+1]++
	}
	for rank := range w.rank {
		next[rank+1] += next[rank]
	}
	order := make([]int32, len(ranks))
	for at, rank := range ranks {
		order[next[rank]] = int32(at)
		next[rank]++
	}
	return order
}

// A walker answers one query of a walk at a time.
type walker struct {
	walk
	gauge gauge
	found *nearestLists // of all the walk's rows

	beam           []int32 // the nearest nodes so far, admitted or not
	beamDist       []float64
	seen, followed nodeSet
	visited        []int32 // the nodes in seen, in the order of their visits
	fresh          []int32 // those of the beam that are about to be followed

	queries []query
	firsts  []int32 // the first start of each
}

func newWalker(w walk, found *nearestLists, beam int) *walker {
	words := len(w.rank)/64 + 1
	return &walker{
		walk: w, gauge: gauge{Factors: w.Factors}, found: found,
		beam: make([]int32, beam), beamDist: make([]float64, beam),
		seen: make(nodeSet, words), followed: make(nodeSet, words),
	}
}

// searchAll fills the lists of the rows at some places in the walk, whose coordinates are points. What a
// search reads first is fetched during the one before.
func (w *walker) searchAll(places []int32, points blas.Matrix) {
	w.queries, w.firsts = w.queries[:0], w.firsts[:0]
	for _, at := range places {
		q := w.query(int(at))
		w.queries, w.firsts = append(w.queries, q), append(w.firsts, q.starts[0])
	}
	for e, at := range places {
		if next := e + 1; next < len(places) {
			kernel.PrefetchRows(w.found.ids, w.found.k, places[next:][:1])
			kernel.PrefetchRows(w.found.dist, w.found.k, places[next:][:1])
			kernel.PrefetchRows(w.links, w.degree, w.firsts[next:][:1])
			if w.places == nil {
				w.prefetch(w.queries[next].starts)
			}
		}
		w.search(int(at), w.queries[e], blas.Row(points, e))
	}
}

// search fills the list of the row at a place in the walk, whose coordinates are point.
func (w *walker) search(at int, q query, point []float64) {
	square, inBeam := blas.Dot(point, point), 0
	w.visit(q.starts)
	for measured := 0; measured < len(w.visited); {
		nodes := w.visited[measured:]
		for e, d := range w.gauge.measureOne(w.placesOf(nodes), point) {
			d = max(d+square, 0)
			inBeam = insert(w.beam, w.beamDist, inBeam, nodes[e], d)
			if d < w.found.bound(int32(at)) && nodes[e] != q.self && (w.admits == nil || w.admits(nodes[e])) {
				w.found.offer(int32(at), nodes[e], d)
			}
		}
		measured = len(w.visited)
		w.fresh = w.fresh[:0]
		for _, node := range w.beam[:inBeam] {
			if w.followed.add(node) {
				w.fresh = append(w.fresh, node)
			}
		}
		kernel.PrefetchRows(w.links, w.degree, w.fresh)
		for _, node := range w.fresh {
			w.visit(w.linksOf(node))
		}
	}
	for _, node := range w.visited {
		w.seen[node/64], w.followed[node/64] = 0, 0
	}
	w.visited = w.visited[:0]
}

// visit puts the nodes that are new on the list to be measured.
func (w *walker) visit(nodes []int32) {
	for _, node := range nodes {
		if node >= 0 && w.seen.add(node) {
			w.visited = append(w.visited, node)
		}
	}
}

// A nodeSet has a bit for each node.
type nodeSet []uint64

// add reports whether the node was absent.
func (s nodeSet) add(node int32) bool {
	word, bit := &s[uint32(node)/64], uint64(1)<<(uint32(node)%64)
	absent := *word&bit == 0
	*word |= bit
	return absent
}

func (s nodeSet) has(node int32) bool { return s[uint32(node)/64]>>(uint32(node)%64)&1 != 0 }
