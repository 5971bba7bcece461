package sparsegraph

import (
	"context"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// bandRows consecutive rows are built at a time. At about 14 entries a row,
// a band and its scratch space fit the level-2 cache.
const bandRows = 2048

// A builder is one worker's space for a band of rows.
type builder struct {
	ind    []int
	weight []float64
	ends   [bandRows]int // where each row ends in ind and weight

	incoming []edge  // of Symmetrise
	seen     []int32 // of Symmetrise
}

// start returns room for a band of at most the given number of entries.
func (b *builder) start(entries int) (ind []int, weight []float64) {
	b.ind, b.weight = resize(b.ind, entries), resize(b.weight, entries)
	return b.ind, b.weight
}

// withHeadroom returns the capacity to allocate for n values, so that a
// slightly larger graph fits next time.
func withHeadroom(n int) int { return n + n/16 }

// resize returns a slice of n arbitrary values, in the memory of s if they fit.
func resize[T int | int32 | float64 | edge | builder | columnSums](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, withHeadroom(n))
	}
	return s[:n]
}

func (g *Graph) empty() { g.degrees = g.degrees[:0] }

// reserve makes room in g.weight for at most the given number of entries, and for scratch
// values.
func (g *Graph) reserve(entries, scratch int) {
	size := max(entries, scratch)
	if size > cap(g.weight) {
		g.weight = blas.New(1, size+size/weightHeadroom).Data // for its huge pages
	}
	g.weight = g.weight[:size]
}

// weightHeadroom adds one part in so many to the weights. Their number is a bound, which
// hardly changes between builds.
const weightHeadroom = 256

// growColumns makes room in g.ind for the entries up to end, which finish the first rows of
// n, and for those that the other rows are likely to have. Mutual edges share an entry, so
// room for every edge twice would be a quarter too much.
func (g *Graph) growColumns(end, rows, n int) {
	likely := withHeadroom(int(float64(end) * float64(n) / float64(rows)))
	grown := make([]int, max(end, min(likely, len(g.weight))))
	copy(grown, g.ind)
	g.ind = grown
}

// assemble has build make each band of the n rows, and packs the bands into g.
//
// A band's place is known only when all earlier bands are built, so each band
// passes the end of its entries on to the next. That cannot deadlock, because
// parallel.For starts its chunks in order and finishes those that it starts.
func (g *Graph) assemble(ctx context.Context, threads, n int, build func(b *builder, lo, hi int)) error {
	bands := ceilDiv(n, bandRows)
	threads = parallel.Threads(threads)
	g.indptr, g.degrees = resize(g.indptr, n+1), resize(g.degrees, n)
	g.builders = resize(g.builders, min(threads, bands))
	starts := make([]chan int, bands+1)
	for i := range starts {
		starts[i] = make(chan int, 1)
	}
	g.indptr[0], g.ind = 0, g.ind[:cap(g.ind)]
	var growing sync.RWMutex // held to read while a band is placed, and to write while g.ind moves
	starts[0] <- 0
	err := parallel.For(ctx, threads, n, bandRows, func(worker, lo, hi int) {
		b := &g.builders[worker]
		build(b, lo, hi)
		start := <-starts[lo/bandRows]
		end := start + b.ends[hi-lo-1]
		if end > len(g.ind) {
			growing.Lock()
			g.growColumns(end, hi, n)
			growing.Unlock()
		}
		starts[lo/bandRows+1] <- end
		growing.RLock()
		defer growing.RUnlock()
		g.place(b, lo, hi, start)
	})
	if err != nil {
		g.empty()
		return err
	}
	g.ind, g.weight = g.ind[:g.indptr[n]], g.weight[:g.indptr[n]]
	return nil
}

// place copies the rows lo to hi−1 from b to the entries that begin at start.
func (g *Graph) place(b *builder, lo, hi, start int) {
	first := 0
	for r, end := range b.ends[:hi-lo] {
		var degree float64
		for _, w := range b.weight[first:end] {
			degree += w
		}
		g.degrees[lo+r], g.indptr[lo+r+1] = degree, start+end
		first = end
	}
	copy(g.ind[start:], b.ind[:first])
	copy(g.weight[start:], b.weight[:first])
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
