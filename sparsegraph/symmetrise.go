package sparsegraph

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// Symmetrise makes g the graph (W+Wᵀ)/2 of n lists of k neighbours, where
// W[i, ids[i·k+j]] = weight[i·k+j]. A negative id is no edge, an edge from a
// row to itself is dropped, and repeated edges add up. The weight of an edge
// must be finite and not negative.
//
// It takes O(n·k) time whatever the in-degrees are. Writing each edge straight
// to its target's row would miss the cache every time, so the edges are first
// dealt out to bands of targets, and then each band is finished in cache.
func (g *Graph) Symmetrise(ctx context.Context, threads, n, k int, ids []int32, weight []float64) error {
	g.empty()
	if n < 0 || k < 0 || len(ids) != n*k || len(weight) != n*k {
		return fmt.Errorf("sparsegraph: %d ids and %d weights are not %d lists of %d neighbours", len(ids), len(weight), n, k)
	}
	d := newDeal(lists{n, k, ids, weight})
	if err := d.count(ctx, threads); err != nil {
		return err
	}
	g.reserve(d.layOut())
	if err := d.scatter(ctx, threads, g.weight); err != nil {
		return err
	}
	return g.assemble(ctx, threads, n, func(b *builder, lo, hi int) {
		band := d.bands[lo/bandRows]
		b.sortIncoming(g.weight[band.start:][:recordSize*band.incoming])
		b.merge(d.lists, lo, hi)
	})
}

// lists are the arguments of Symmetrise.
type lists struct {
	n, k   int
	ids    []int32
	weight []float64
}

func (l lists) row(i int) (ids []int32, weight []float64) {
	return l.ids[i*l.k:][:l.k], l.weight[i*l.k:][:l.k]
}

const (
	// recordSize values hold an edge on its way to its target's band: the
	// whole number source·bandRows + target%bandRows, then the weight.
	recordSize = 2
	// maxDealers bounds the tasks that deal out edges, since each of them has a
	// counter for every band.
	maxDealers = 64
)

// A deal is the plan for handing every edge to the band of its target.
//
// The records borrow the graph's array of weights. A band's region there is at
// least as long as its finished rows, so packing a band overwrites only its own
// records and those of earlier bands, which have all been read by then.
type deal struct {
	lists
	grain  int // source rows of one dealer, a whole number of bands
	bands  []band
	cursor [][]int // by dealer and band: first a count of edges, then where the next goes
}

type band struct{ start, incoming, outgoing int }

func newDeal(l lists) *deal {
	bands := ceilDiv(l.n, bandRows)
	grain := max(1, ceilDiv(bands, maxDealers)) * bandRows
	return &deal{lists: l, grain: grain, bands: make([]band, bands), cursor: make([][]int, ceilDiv(l.n, grain))}
}

// count checks the edges, and counts those into and out of each band.
func (d *deal) count(ctx context.Context, threads int) error {
	errs := make([]error, len(d.cursor))
	err := parallel.For(ctx, threads, d.n, d.grain, func(_, lo, hi int) {
		counts := make([]int, len(d.bands))
		d.cursor[lo/d.grain] = counts
		for ; lo < hi && errs[lo/d.grain] == nil; lo += bandRows {
			d.bands[lo/bandRows].outgoing, errs[lo/d.grain] = d.countRows(counts, lo, min(hi, lo+bandRows))
		}
	})
	return cmp.Or(err, cmp.Or(errs...))
}

func (l lists) countRows(counts []int, lo, hi int) (total int, err error) {
	for i := lo; i < hi; i++ {
		ids, weight := l.row(i)
		for j, id := range ids {
			if id < 0 || int(id) == i {
				continue
			}
			if w := weight[j]; int(id) >= l.n || !(w >= 0 && w <= math.MaxFloat64) {
				return 0, l.badEdge(i, id, w)
			}
			counts[uint32(id)/bandRows]++
			total++
		}
	}
	return total, nil
}

func (l lists) badEdge(i int, id int32, w float64) error {
	if int(id) >= l.n {
		return fmt.Errorf("sparsegraph: row %d has neighbour %d, but there are only %d rows", i, id, l.n)
	}
	return fmt.Errorf("sparsegraph: the edge from row %d to row %d has weight %v; it must be finite and not negative", i, id, w)
}

// layOut places the bands' regions and turns the counts into cursors. It
// returns the most entries that the graph can have, and the regions' length.
func (d *deal) layOut() (entries, length int) {
	for i := range d.bands {
		b := &d.bands[i]
		b.start = length
		for _, cursor := range d.cursor {
			cursor[i], b.incoming = b.start+recordSize*b.incoming, b.incoming+cursor[i]
		}
		entries += b.incoming + b.outgoing
		length += max(recordSize*b.incoming, b.incoming+b.outgoing)
	}
	return entries, length
}

// scatter writes the records. Within a band they are in the order of source.
func (d *deal) scatter(ctx context.Context, threads int, records []float64) error {
	return parallel.For(ctx, threads, d.n, d.grain, func(_, lo, hi int) {
		d.scatterRows(records, d.cursor[lo/d.grain], lo, hi)
	})
}

func (l lists) scatterRows(records []float64, cursor []int, lo, hi int) {
	for i := lo; i < hi; i++ {
		ids, weight := l.row(i)
		for j, id := range ids {
			if id < 0 || int(id) == i {
				continue
			}
			at := cursor[id/bandRows]
			cursor[id/bandRows] = at + recordSize
			records[at], records[at+1] = float64(int64(i)*bandRows+int64(id%bandRows)), weight[j]
		}
	}
}

// An edge is one that comes into a row.
type edge struct {
	source int32
	weight float64
}

// sortIncoming sorts a band's records by target into b.incoming, by counting,
// and leaves the end of each target's edges in b.ends.
func (b *builder) sortIncoming(records []float64) {
	clear(b.ends[:])
	for r := 0; r < len(records); r += recordSize {
		b.ends[int64(records[r])&(bandRows-1)]++
	}
	total := 0
	for i, count := range &b.ends {
		b.ends[i], total = total, total+count
	}
	b.incoming = resize(b.incoming, total)
	incoming := b.incoming
	for r := 0; r+1 < len(records); r += recordSize {
		key := uint64(int64(records[r]))
		next := &b.ends[key%bandRows]
		incoming[*next] = edge{int32(key / bandRows), records[r+1]}
		*next++
	}
}

// slotsPerNeighbour keeps the hash table of a row's own list so empty that a
// probe rarely meets another column.
const slotsPerNeighbour = 128

// merge builds the rows lo to hi−1: first a row's own list, then the incoming
// edges from rows that are not on it.
func (b *builder) merge(l lists, lo, hi int) {
	ind, weight := b.start(len(b.incoming) + (hi-lo)*l.k)
	clear(weight)
	b.seen = resize(b.seen, 1<<bits.Len(uint(min(l.k, l.n)*slotsPerNeighbour)))
	seen := b.seen
	for i := range seen {
		seen[i] = -1
	}
	first, end := 0, 0
	for i := lo; i < hi; i++ {
		incoming := b.incoming[first:b.ends[i-lo]]
		first = b.ends[i-lo]
		ids, own := l.row(i)
		end = mergeRow(ind, weight, seen, end, int32(i), ids, own, incoming)
		b.ends[i-lo] = end
	}
}

// mergeRow writes row i from start on, and returns its end. The open hash table
// seen holds the places in ind of the row's own neighbours. Places before start
// are left from earlier rows and count as free, so it needs no clearing.
func mergeRow(ind []int, weight []float64, seen []int32, start int, i int32, ids []int32, own []float64, incoming []edge) int {
	end := start
	for j, id := range ids {
		if id < 0 || id == i {
			continue
		}
		slot, at := find(ind, seen, start, id)
		if at < start {
			at, seen[slot], ind[end] = end, int32(end), int(id)
			end++
		}
		weight[at] += own[j] / 2
	}
	previous, at := int32(-1), 0
	for _, e := range incoming {
		if e.source != previous { // a source's repeated edges are adjacent
			previous = e.source
			if _, at = find(ind, seen, start, e.source); at < start {
				at, ind[end] = end, int(e.source)
				end++
			}
		}
		weight[at] += e.weight / 2
	}
	return end
}

// find returns the slot for column id, and its place, which is before start if
// the column is new.
func find(ind []int, seen []int32, start int, id int32) (slot, at int) {
	for slot = int(id); ; slot++ {
		slot &= len(seen) - 1
		if at = int(seen[slot]); at < start || ind[at] == int(id) {
			return slot, at
		}
	}
}
