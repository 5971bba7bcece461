package graphs

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// queryBlock is the number of rows that are loaded at once.
const queryBlock = 8192

// plainPoints loads some rows under the shared distance with equal weights and no angles.
func plainPoints(views preprocess.Views, rows []int32) *points {
	return newPoints(views, rows, slices.Repeat([]float64{1}, len(views)), math.MaxInt)
}

// Distances returns the mean squared distance, over the views that both have, from each
// of rows to each of anchors. It is infinite for two rows that share no view.
func Distances(pool *compute.Pool, views preprocess.Views, rows, anchors []int32) blas.Matrix {
	p, d := plainPoints(views, slices.Concat(rows, anchors)), blas.New(len(rows), len(anchors))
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
	least := make([]float64, 0, len(rows))
	for block := range slices.Chunk(rows, queryBlock) {
		lists, all := newNearestLists(len(block), 1), len(block)+len(anchors)
		plainPoints(views, slices.Concat(block, anchors)).search(pool, lists, compute.UpTo(all), 0, len(block), len(block), all)
		least = append(least, lists.dist...)
	}
	return least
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
