package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A view is tried on triedPerClass rows for each class, within limits. That gives each class's
// recall to about seven points. The cost grows with the cube of the rows.
const triedPerClass, fewestTried, mostTried = 40, 300, 600

// confusions finds how each view alone confuses the classes that the fit gave its rows, for
// [Prediction.MeasureNext]. It returns nil if there is one view. trees is nil unless they vote.
func (p *Problem) confusions(t *task, fit *Prediction, trees *boost.Ensemble) (list []decide.Confusion, err error) {
	views, classes := p.data.Views, len(t.classes)
	if len(views) == 1 {
		return nil, nil
	}
	list = make([]decide.Confusion, len(views))
	return list, t.pool.Tasks(len(views), func(pool *compute.Pool, v int) error {
		rows := compute.Sample(compute.Without(views[v].Observed, t.far), min(max(triedPerClass*classes, fewestTried), mostTried))
		chances := blas.New(len(rows), classes)
		for at, i := range rows {
			fit.probabilities(blas.Row(chances, at), int(p.data.Source[i]))
		}
		said, err := decide.LeftOut(pool, views[v:v+1].Design(new(compute.Buffer), rows, nil), chances)
		if err != nil {
			return err
		}
		// A ridge fit cannot find the few features among thousands that trees may read.
		if trees != nil {
			if ofTrees := saidByTrees(pool, trees, views, v, rows); agreement(ofTrees, chances) > agreement(said, chances) {
				said = ofTrees
			}
		}
		list[v] = decide.NewConfusion(said, chances)
		return nil
	})
}

// saidByTrees returns the class that trees give some rows when they read only one view.
func saidByTrees(pool *compute.Pool, trees *boost.Ensemble, views preprocess.Views, view int, rows []int32) []int {
	outputs := trees.Reading(func(v int) bool { return v == view }).Outputs(pool, views, rows)
	said := make([]int, len(rows))
	for i := range said {
		said[i] = compute.Argmax(blas.Row(outputs, i))
	}
	return said
}

// agreement returns the expected number of rows whose class is the one that was said.
func agreement(said []int, chances blas.Matrix) (right float64) {
	for i, class := range said {
		right += blas.Row(chances, i)[class]
	}
	return right
}
