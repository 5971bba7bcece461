package graphs

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// queryBlock is the number of rows that are loaded at once, together with the anchors.
const queryBlock = 512

// plainPoints loads some rows under the shared distance with equal weights and no angles.
func plainPoints(space *compute.Buffer, views preprocess.Views, rows []int32) *points {
	return newPoints(space, views, rows, slices.Repeat([]float64{1}, len(views)), math.MaxInt)
}

// Distances returns the mean squared distance, over the views that both have, from each
// of rows to each of anchors. It is infinite for two rows that share no view.
func Distances(pool *compute.Pool, views preprocess.Views, rows, anchors []int32) blas.Matrix {
	p, d := plainPoints(new(compute.Buffer), views, slices.Concat(rows, anchors)), blas.New(len(rows), len(anchors))
	products := design.NewProducts(p.x)
	pool.Each(len(rows), tileRows, func(ws *compute.Workspace, lo, hi int) {
		total, shared := p.tile(ws, products, lo, hi, len(rows), p.x.Rows)
		out := compute.Span(d, lo, hi)
		for at, weight := range shared.Data[:len(out)] {
			if out[at] = math.Inf(1); weight > 0 {
				out[at] = max(total.Data[at]/weight, 0)
			}
		}
	})
	return d
}

// leastDistances returns the least of the [Distances] of each of rows.
func leastDistances(pool *compute.Pool, views preprocess.Views, rows, anchors []int32) []float64 {
	least := make([]float64, len(rows))
	pool.Each(len(rows), queryBlock, func(ws *compute.Workspace, first, last int) {
		count := last - first
		p := plainPoints(&ws.Inputs, views, slices.Concat(rows[first:last], anchors))
		products := design.NewProducts(p.x)
		for lo := 0; lo < count && pool.Ctx.Err() == nil; lo += tileRows {
			p.nearestFrom(ws, products, least[first+lo:min(first+lo+tileRows, last)], lo, count)
		}
	})
	return least
}

// nearestFrom sets least to the distances from the points that start at lo to the nearest
// of those from first on.
func (p *points) nearestFrom(ws *compute.Workspace, products *design.Products, least []float64, lo, first int) {
	for at := range least {
		least[at] = math.Inf(1)
	}
	for ; first < p.x.Rows; first += denseTileColumns {
		total, shared := p.tile(ws, products, lo, lo+len(least), first, min(first+denseTileColumns, p.x.Rows))
		for at, bound := range least {
			sums := blas.Row(total, at)
			for j, weight := range blas.Row(shared, at)[:len(sums)] {
				if sums[j] < bound*weight && weight > 0 {
					bound = max(sums[j]/weight, 0)
				}
			}
			least[at] = bound
		}
	}
}

// NearestApart returns, for each row of the square matrix of distances among some rows,
// the nearest of those in another group, and its distance. That is −1 and infinite if there
// is none. A row whose group is negative stands alone, as all do if group is nil.
func NearestApart(among blas.Matrix, group []int) (nearest []int, distance []float64) {
	nearest, distance = make([]int, among.Rows), make([]float64, among.Rows)
	for i := range nearest {
		best, least, g := -1, math.Inf(1), -1
		if group != nil {
			g = group[i]
		}
		for j, d := range blas.Row(among, i) {
			if d < least && j != i && (g < 0 || group[j] != g) {
				best, least = j, d
			}
		}
		nearest[i], distance[i] = best, least
	}
	return nearest, distance
}
