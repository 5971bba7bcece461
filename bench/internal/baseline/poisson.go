package baseline

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/knn"
)

var poissonNeighbours = []float64{10, 5, 20}

// Poisson is Poisson learning (Calder, Cook, Thorpe and Slepčev, 2020) on the
// neighbour graph S of the joined views. It lowers
//
//	½ tr Uᵀ(D − S)U − tr UᵀB
//
// by Jacobi steps from U = 0. B is Y less its mean on the labelled rows, and 0 on
// the rest. A graph in several pieces has no minimum, so the steps are counted.
var Poisson = Comparator{
	Grid: grid.Grid{{Name: "neighbours", Values: poissonNeighbours}, {Name: "steps", Values: []float64{100, 30, 10, 5}}},
	prepare: func(t *table) (model, error) {
		near, err := t.nearest(pick(t.all, t.evenViews()...), int(floats.Max(poissonNeighbours)))
		return poisson{near}, err
	},
}

type poisson struct{ near *knn.Neighbours }

func (m poisson) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	near, steps := closest(m.near, int(s[0])), int(s[1])
	source := t.oneHot(t.all)
	for _, i := range t.labelled {
		blas.Axpy(-1/float64(len(t.labelled)), t.classSize, blas.Row(source, i))
	}
	u, next := blas.New(source.Rows, source.Cols), blas.New(source.Rows, source.Cols)
	g, err := t.symmetric(near, gaussian(near))
	if err != nil {
		return u, err
	}
	inverse := make([]float64, u.Rows)
	for i, degree := range g.Degrees() {
		inverse[i] = 1 / degree
	}
	for range steps {
		copy(next.Data, source.Data)
		if err := g.MulAdd(t.ctx, t.threads, next, 1, u); err != nil {
			return u, err
		}
		blas.ScaleRows(u, inverse, next)
	}
	return u, nil
}
