package graphs

import (
	"math"
	"sort"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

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
	weights     []float64   // of each view
	starts      []int       // the first column of x in each view, and the end of the last
}

// newPoints loads some rows into space. Views of at least angular features are compared by
// angle: their rows are brought to one length. An empty row of a sparse view counts as
// lacking it, or all such rows would be each other's neighbours.
func newPoints(pool *compute.Pool, space *compute.Buffer, views preprocess.Views, rows []int32, weights []float64, angular int) *points {
	count := len(views)
	p := &points{x: views.DesignOn(pool, space, rows), left: blas.New(len(rows), 2*count), right: blas.New(len(rows), 2*count), weighted: blas.New(len(rows), count)}
	p.weights, p.starts = weights, []int{1}
	for v, view := range views {
		p.starts = append(p.starts, p.starts[v]+view.Width())
	}
	pool.Each(len(rows), queryBlock, func(_ *compute.Workspace, lo, hi int) { p.scale(views, rows, lo, hi, angular) })
	return p
}

// scale turns the points [lo, hi), which are still the rows [1, z], into what [newPoints] returns.
func (p *points) scale(views preprocess.Views, rows []int32, lo, hi, angular int) {
	count, weights := len(views), p.weights
	lengths, scales := make([]float64, count), make([]float64, count)
	for at := lo; at < hi; at++ {
		_, values := p.x.Row(at)
		values[0] = 0 // in place of the leading 1
		p.eachView(at, func(v int, values []float64) { lengths[v] = blas.Dot(values, values) })
		left, right := blas.Row(p.left, at), blas.Row(p.right, at)
		for v, view := range views {
			square := weights[v]
			if view.Width() >= angular && lengths[v] > 0 {
				square *= preprocess.ViewVariance / lengths[v]
			}
			if scales[v] = math.Sqrt(square); view.Has(rows[at]) && (lengths[v] > 0 || !view.IsSparse()) {
				left[v], left[count+v], right[v], right[count+v] = square*lengths[v], 1, 1, square*lengths[v]
				blas.Row(p.weighted, at)[v] = weights[v]
			}
		}
		p.eachView(at, func(v int, values []float64) {
			if scales[v] != 1 {
				compute.Scale(values, scales[v])
			}
		})
	}
}

// eachView calls use on a point's stored values in each view.
func (p *points) eachView(at int, use func(view int, values []float64)) {
	columns, values := p.x.Row(at)
	for v := range p.weights {
		first, last := p.starts[v], p.starts[v+1]
		if columns != nil {
			first, last = sort.SearchInts(columns, first), sort.SearchInts(columns, last)
		}
		use(v, values[first:last])
	}
}

// distance returns the shared distance between two dense points that share a view.
func (p *points) distance(i, j int) float64 {
	total := blas.Dot(blas.Row(p.left, i), blas.Row(p.right, j)) - 2*blas.Dot(blas.Row(p.x.Dense, i), blas.Row(p.x.Dense, j))
	return max(total/blas.Dot(blas.Row(p.weighted, i), blas.Row(p.right, j)[:p.weighted.Cols]), 0)
}

// pick returns a copy of some of the points.
func (p *points) pick(rows []int32) *points {
	of := func(m blas.Matrix) blas.Matrix { return design.FromDense(m).Select(rows).Dense }
	return &points{p.x.Select(rows), of(p.left), of(p.right), of(p.weighted), p.weights, p.starts}
}
