package graphs

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// A tile of distances stays within the L2 cache. A sparse one is wider, since it must
// find its place in the inverted index.
const tileRows, denseTileColumns, sparseTileColumns = 96, 384, 3072

// points are rows under the shared distance: the weighted mean, over the views that
// both rows have, of their squared distance in that view. With mᵢ saying which views
// row i has and nᵢ its weighted squared length in each, that is
//
//	(nᵢ·mⱼ + mᵢ·nⱼ − 2 xᵢ·xⱼ) / (weights∘mᵢ)·mⱼ.
type points struct {
	x design.Matrix // [0, z], each view times the root of its weight
	// left is [n, m] and right is [m, n], so that their product is the first two terms.
	left, right blas.Matrix
	weighted    blas.Matrix // weights∘m
	viewOf      []int       // of each column of x; the count of views for the first
}

// newPoints loads some rows. Views of at least angular features are compared by
// angle: their rows are brought to one length. An empty row of a sparse view counts as
// lacking it, or all such rows would be each other's neighbours.
func newPoints(views preprocess.Views, rows []int32, weights []float64, angular int) *points {
	count := len(views)
	p := &points{x: views.Design(new(compute.Buffer), rows, nil), left: blas.New(len(rows), 2*count), right: blas.New(len(rows), 2*count), weighted: blas.New(len(rows), count)}
	viewOf := []int{count} // the leading 1 is scaled to 0
	for v, view := range views {
		for range view.Width() {
			viewOf = append(viewOf, v)
		}
	}
	p.viewOf = viewOf
	lengths, scales := make([]float64, count+1), make([]float64, count+1)
	for at, i := range rows {
		clear(lengths)
		for j, z := range p.x.Cells(at) {
			lengths[viewOf[j]] += z * z
		}
		left, right := blas.Row(p.left, at), blas.Row(p.right, at)
		for v, view := range views {
			square := weights[v]
			if view.Width() >= angular && lengths[v] > 0 {
				square *= preprocess.ViewVariance / lengths[v]
			}
			if scales[v] = math.Sqrt(square); view.Has(i) && (lengths[v] > 0 || !view.IsSparse()) {
				left[v], left[count+v], right[v], right[count+v] = square*lengths[v], 1, 1, square*lengths[v]
				blas.Row(p.weighted, at)[v] = weights[v]
			}
		}
		columns, values := p.x.Row(at)
		for e := range values {
			j := e
			if columns != nil {
				j = columns[e]
			}
			values[e] *= scales[viewOf[j]]
		}
	}
	return p
}

// pick returns a copy of some of the points.
func (p *points) pick(rows []int32) *points {
	of := func(m blas.Matrix) blas.Matrix { return design.FromDense(m).Select(rows).Dense }
	return &points{p.x.Select(rows), of(p.left), of(p.right), of(p.weighted), p.viewOf}
}

// nearestLists hold the k nearest rows found so far for each query, nearest first.
// An empty place has the id −1, and an infinite distance.
type nearestLists struct {
	k    int
	ids  []int32
	dist []float64
}

func newNearestLists(queries, k int) *nearestLists {
	l := &nearestLists{k, make([]int32, queries*k), make([]float64, queries*k)}
	for e := range l.ids {
		l.ids[e], l.dist[e] = -1, math.Inf(1)
	}
	return l
}

// offer adds a row to a query's list if it is near enough and not there yet.
func (l *nearestLists) offer(query, id int32, d float64) {
	ids, dist := l.ids[int(query)*l.k:][:l.k], l.dist[int(query)*l.k:][:l.k]
	for _, listed := range ids {
		if listed == id {
			return
		}
	}
	insert(ids, dist, l.k, id, d)
}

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
				sums, worst := blas.Row(total, i-lo), &lists.dist[(int(ids[i])+1)*lists.k-1]
				bound := *worst
				for j, weight := range blas.Row(shared, i-lo)[:len(sums)] {
					if sums[j] < bound*weight && weight > 0 && ids[start+j] != ids[i] {
						lists.offer(ids[i], ids[start+j], max(sums[j]/weight, 0))
						bound = *worst
					}
				}
			}
		}
	})
}
