package graphs

import (
	"math"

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
	p.weights, p.viewOf = weights, viewOf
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
	return &points{p.x.Select(rows), of(p.left), of(p.right), of(p.weighted), p.weights, p.viewOf}
}
