package sparsegraph

import (
	"context"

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

// reserve makes room for at most the given number of entries, and for scratch
// values in g.weight.
func (g *Graph) reserve(entries, scratch int) {
	g.ind = resize(g.ind, entries)
	size := max(entries, scratch)
	if size > cap(g.weight) {
		g.weight = blas.New(1, withHeadroom(size)).Data // for its huge pages
	}
	g.weight = g.weight[:size]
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
	g.indptr[0] = 0
	starts[0] <- 0
	err := parallel.For(ctx, threads, n, bandRows, func(worker, lo, hi int) {
		b := &g.builders[worker]
		build(b, lo, hi)
		start := <-starts[lo/bandRows]
		starts[lo/bandRows+1] <- start + b.ends[hi-lo-1]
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
