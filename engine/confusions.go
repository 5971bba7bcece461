package engine

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A view is tried on triedPerClass rows for each class, within limits. That gives each class's
// recall to about seven points. The cost grows with the cube of the rows.
const triedPerClass, fewestTried, mostTried = 40, 300, 600

// confusions finds how each view alone confuses the classes that the fit gave its rows, for
// [Prediction.MeasureNext]. It returns nil if there is one view.
func (p *Problem) confusions(t *task, fit *Prediction) (list []decide.Confusion, err error) {
	views, classes := p.data.Views, len(t.classes)
	if len(views) == 1 {
		return nil, nil
	}
	var space compute.Buffer
	for v, view := range views {
		rows := compute.Sample(compute.Without(view.Observed, t.far), min(max(triedPerClass*classes, fewestTried), mostTried))
		chances := blas.New(len(rows), classes)
		for at, i := range rows {
			fit.probabilities(blas.Row(chances, at), int(p.data.Source[i]))
		}
		said, err := decide.LeftOut(t.pool, views[v:v+1].Design(&space, rows, nil), chances)
		if err != nil {
			return nil, err
		}
		list = append(list, decide.NewConfusion(said, chances))
	}
	return list, nil
}
