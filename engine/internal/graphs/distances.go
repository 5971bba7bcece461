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
func plainPoints(pool *compute.Pool, space *compute.Buffer, views preprocess.Views, rows []int32) *points {
	return newPoints(pool, space, views, rows, slices.Repeat([]float64{1}, len(views)), math.MaxInt)
}

// EachDistance calls use, from several goroutines, on the place of each of rows and its mean squared
// distance to each of anchors, over the views that both have. That is infinite if they share no view.
func EachDistance(pool *compute.Pool, views preprocess.Views, rows, anchors []int32, use func(at int, distances []float64)) {
	p := plainPoints(pool, new(compute.Buffer), views, slices.Concat(rows, anchors))
	products := design.NewProducts(p.x)
	pool.Each(len(rows), tileRows/2, func(ws *compute.Workspace, lo, hi int) {
		total, shared := p.tile(ws, products, lo, hi, len(rows), p.x.Rows)
		for at := lo; at < hi; at++ {
			distances := blas.Row(total, at-lo)
			for j, weight := range blas.Row(shared, at-lo)[:len(distances)] {
				switch sum := distances[j]; {
				case weight == 0:
					distances[j] = math.Inf(1)
				case sum > 0:
					distances[j] = sum / weight
				default:
					distances[j] = 0
				}
			}
			use(at, distances)
		}
	})
}

// Distances returns those of [EachDistance] among some rows, as a square matrix.
func Distances(pool *compute.Pool, views preprocess.Views, rows []int32) blas.Matrix {
	d := blas.New(len(rows), len(rows))
	EachDistance(pool, views, rows, rows, func(at int, distances []float64) { copy(blas.Row(d, at), distances) })
	return d
}

// leastDistances returns the least of the distances of [EachDistance] for each of rows.
func leastDistances(pool *compute.Pool, views preprocess.Views, rows, anchors []int32) []float64 {
	least := make([]float64, len(rows))
	pool.Each(len(rows), queryBlock, func(ws *compute.Workspace, first, last int) {
		count := last - first
		p := plainPoints(compute.NewPool(pool.Ctx, 1), &ws.Inputs, views, slices.Concat(rows[first:last], anchors))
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
			sums, weights := blas.Row(total, at), blas.Row(shared, at)
			for j := nextNear(0, sums, weights, bound); j < len(sums); j = nextNear(j+1, sums, weights, bound) {
				if weights[j] > 0 {
					bound = max(sums[j]/weights[j], 0)
				}
			}
			least[at] = bound
		}
	}
}

// NearestApart returns the nearest anchor in another group than anchor i, given its distances to all of
// them, and that distance. Those are −1 and infinite if there is none. An anchor whose group is negative
// stands alone, as all do if group is nil.
func NearestApart(i int, distances []float64, group []int) (nearest int, least float64) {
	nearest, least, g := -1, math.Inf(1), -1
	if group != nil {
		g = group[i]
	}
	for j, d := range distances {
		if d < least && j != i && (g < 0 || group[j] != g) {
			nearest, least = j, d
		}
	}
	return nearest, least
}
