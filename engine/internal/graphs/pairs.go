package graphs

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// A tile of distances stays within the L2 cache. A sparse one is wider, since it must
// find its place in the inverted index.
const tileRows, denseTileColumns, sparseTileColumns = 96, 384, 3072

// squareTile is the side of a dense tile that serves its columns as well as its rows.
const squareTile = 192

// tile returns the numerator and the divisor of the shared distance from each of the
// points [lo, hi) to each of [first, last), in ws.Wide and ws.Narrow.
func (p *points) tile(ws *compute.Workspace, products *design.Products, lo, hi, first, last int) (total, shared blas.Matrix) {
	total, shared = ws.Wide.Matrix(hi-lo, last-first), ws.Narrow.Matrix(hi-lo, last-first)
	products.Block(total, lo, first)
	blas.Gemm(false, true, 1, blas.Rows(p.left, lo, hi), blas.Rows(p.right, first, last), -2, total)
	present := blas.Rows(p.right, first, last)
	present.Cols = p.weighted.Cols
	blas.Gemm(false, true, 1, blas.Rows(p.weighted, lo, hi), present, 0, shared)
	return total, shared
}

// noBounds are those of columns that are offered nothing.
var noBounds [sparseTileColumns]float64

// nextNear returns the next column in a row of a tile whose distance may be below bound, or len(sums).
func nextNear(first int, sums, weights []float64, bound float64) int {
	return kernel.NextBelow(first, sums, weights, noBounds[:], bound)
}

// search offers the points [first, last) to the lists of the points [from, to). ids
// gives each point's list, and its name in the lists. A point is never offered to
// itself, or to one with which it shares no view.
func (p *points) search(pool *compute.Pool, lists *nearestLists, ids []int32, from, to, first, last int) {
	tileColumns := denseTileColumns
	if p.x.IsSparse() {
		tileColumns = sparseTileColumns
	}
	products, tiles := design.NewProducts(p.x), (last-first+tileColumns-1)/tileColumns
	pool.Each(to-from, tileRows, func(ws *compute.Workspace, lo, hi int) {
		lo, hi = from+lo, from+hi
		for t := 0; t < tiles && pool.Ctx.Err() == nil; t++ {
			// Each block starts at its own tile, so that no row wins every tie.
			start := first + (t+lo/tileColumns)%tiles*tileColumns
			end := min(start+tileColumns, last)
			total, shared := p.tile(ws, products, lo, hi, start, end)
			for i := lo; i < hi; i++ {
				sums, bound := blas.Row(total, i-lo), lists.bound(ids[i])
				weights := blas.Row(shared, i-lo)
				for j := nextNear(0, sums, weights, bound); j < len(sums); j = nextNear(j+1, sums, weights, bound) {
					if weights[j] > 0 && ids[start+j] != ids[i] {
						lists.offer(ids[i], ids[start+j], max(sums[j]/weights[j], 0))
						bound = lists.bound(ids[i])
					}
				}
			}
		}
	})
}

// searchAllPairs offers every dense point to the list of every other, and measures each
// pair once. Blocks of points meet as in a round-robin tournament, so that within a round
// no two tiles write the same list. ids is as for [points.search].
func (p *points) searchAllPairs(pool *compute.Pool, lists *nearestLists, ids []int32) {
	n := p.x.Rows
	products, blocks := design.NewProducts(p.x), (n+squareTile-1)/squareTile
	for round := range blocks {
		pool.Each(blocks, 1, func(ws *compute.Workspace, a, _ int) {
			if b := (round - a + blocks) % blocks; a <= b {
				lo, first := a*squareTile, b*squareTile
				total, shared := p.tile(ws, products, lo, min(lo+squareTile, n), first, min(first+squareTile, n))
				lists.offerBothWays(total, shared, ids[lo:], ids[first:], a == b)
			}
		})
	}
}

// offerBothWays offers each pair of a tile to the lists of both its ends. A diagonal tile
// has the same points for rows and columns.
func (l *nearestLists) offerBothWays(total, shared blas.Matrix, rows, columns []int32, diagonal bool) {
	var bounds [squareTile]float64 // of the columns; one that is stale is only too wide
	for at, j := range columns[:total.Cols] {
		bounds[at] = l.bound(j)
	}
	for row, i := range rows[:total.Rows] {
		sums, bound := blas.Row(total, row), l.bound(i)
		if diagonal {
			sums = sums[:row]
		}
		weights := blas.Row(shared, row)
		next := func(first int) int { return kernel.NextBelow(first, sums, weights, bounds[:], bound) }
		for at := next(0); at < len(sums); at = next(at + 1) {
			if weights[at] > 0 {
				j, d := columns[at], max(sums[at]/weights[at], 0)
				l.offer(i, j, d)
				l.offer(j, i, d)
				bound, bounds[at] = l.bound(i), l.bound(j)
			}
		}
	}
}
