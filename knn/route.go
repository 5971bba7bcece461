package knn

import (
	"math"
	"math/bits"
)

const (
	// beamWidth is the most parents that an approximate route opens on one level.
	// It keeps the cost of a route from growing with the index.
	beamWidth = 96
	// orderBuckets is the most steps in which a route is ordered by distance.
	orderBuckets = 1024
)

// A stop is a node and its squared distance from a route's origin.
type stop struct {
	node *node
	dist float64
}

// A route lists the cells that a group of queries may need.
type route struct {
	stops []stop
	order []int32 // of stops, nearest first, after sort

	parents, level        []stop
	keys                  []float64
	items, labels, starts []int32
	dist                  [maxBranches]float64
}

// plan finds the cells whose ball comes within ballReach of origin. It opens
// at most beam parents on each level.
func (r *route) plan(root *node, origin []float64, ballReach float64, beam int) {
	slack := roundingSlack(len(origin))
	r.stops, r.parents = r.stops[:0], append(r.parents[:0], stop{node: root})
	for len(r.parents) > 0 {
		r.level, r.parents = r.parents, r.level[:0]
		for _, parent := range r.level {
			n := parent.node
			for i, d := range n.childDistances(&r.dist, origin) {
				switch reach := ballReach + n.radii[i]; {
				case d > reach*reach*slack:
				case n.children[i].children != nil:
					r.parents = append(r.parents, stop{n.children[i], d})
				default:
					r.stops = append(r.stops, stop{n.children[i], d})
				}
			}
		}
		if len(r.parents) > beam {
			r.narrow(beam)
		}
	}
}

// within counts the stops up to a squared distance from the origin.
func (r *route) within(distance float64) (n int) {
	for _, s := range r.stops {
		if s.dist <= distance {
			n++
		}
	}
	return n
}

// narrow keeps the beam nearest parents.
func (r *route) narrow(beam int) {
	keys, items := resize(&r.keys, len(r.parents)), resize(&r.items, len(r.parents))
	for i, parent := range r.parents {
		keys[i], items[i] = parent.dist, int32(i)
	}
	selectLowest(keys, items, beam)
	r.level, r.parents = r.parents, r.level[:0]
	for _, i := range items[:beam] {
		r.parents = append(r.parents, r.level[i])
	}
}

// sort orders the stops roughly, in linear time: the bits of a distance are
// close to its logarithm, and their range is cut into buckets.
func (r *route) sort() {
	n := len(r.stops)
	lo, hi := uint64(math.MaxUint64), uint64(0)
	for _, s := range r.stops {
		if s.dist > 0 {
			lo, hi = min(lo, math.Float64bits(s.dist)), max(hi, math.Float64bits(s.dist))
		}
	}
	lo = min(lo, hi)
	shift := bits.Len64((hi - lo) / uint64(min(4*n+1, orderBuckets)))
	items, labels := resize(&r.items, n), resize(&r.labels, n)
	for i, s := range r.stops {
		items[i], labels[i] = int32(i), int32((max(math.Float64bits(s.dist), lo)-lo)>>shift)
	}
	sortByLabel(resize(&r.order, n), items, labels, resize(&r.starts, int((hi-lo)>>shift)+2))
}
