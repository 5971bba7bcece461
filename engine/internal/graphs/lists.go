package graphs

import "math"

// nearestLists hold the k nearest rows found so far for each query, nearest first.
// An empty place has the id −1, and an infinite distance.
type nearestLists struct {
	k    int
	ids  []int32
	dist []float64
}

func newNearestLists(queries, k int) *nearestLists {
	l := &nearestLists{k, make([]int32, queries*k), make([]float64, queries*k)}
	l.clear(0, queries)
	return l
}

// clear empties the lists of the queries [lo, hi).
func (l *nearestLists) clear(lo, hi int) {
	for e := lo * l.k; e < hi*l.k; e++ {
		l.ids[e], l.dist[e] = -1, math.Inf(1)
	}
}

// offer adds a row to a query's list if it is near enough and not there yet.
func (l *nearestLists) offer(query, id int32, d float64) {
	ids, dist := l.ids[int(query)*l.k:][:l.k], l.dist[int(query)*l.k:][:l.k]
	if d >= dist[l.k-1] {
		return
	}
	for _, listed := range ids {
		if listed == id {
			return
		}
	}
	insert(ids, dist, l.k, id, d)
}

// bound returns the distance that a row must beat to join a query's list.
func (l *nearestLists) bound(query int32) float64 { return l.dist[(int(query)+1)*l.k-1] }

// insert adds a neighbour to a sorted list that holds n, and returns its new length.
func insert(ids []int32, dist []float64, n int, id int32, d float64) int {
	at := n
	for at > 0 && d < dist[at-1] {
		at--
	}
	if at == len(ids) {
		return n
	}
	copy(ids[at+1:], ids[at:])
	copy(dist[at+1:], dist[at:])
	ids[at], dist[at] = id, d
	return min(n+1, len(ids))
}
