package engine

import (
	"context"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"gonum.org/v1/gonum/mat"
)

// A View is one view of new rows.
type View struct {
	// Name is one of the model's views.
	Name string
	// Features names the columns of X, which may be in any order. Nil means that
	// they are the model's, in its order.
	Features []string
	// X is N×d, with a row of NaN where a row lacks the view. It may be sparse: see
	// [Sparse].
	X mat.Matrix
}

// Predict classifies new rows from the views that each has. Views may come in
// any order, and all but one may be left out. A missing cell is filled as in
// training, and a row with no view gets [NoLabel]. A row's result does not
// depend on the other rows, so large inputs can be given in batches.
//
// threads is the most goroutines that work at once; 0 means GOMAXPROCS.
func (m *Model) Predict(ctx context.Context, views []View, threads int) (*Prediction, error) {
	inputs, err := modelInputs(views)
	if err != nil {
		return nil, err
	}
	p, err := m.core.Predict(ctx, inputs, threads)
	return m.adopt(p), err
}

func modelInputs(views []View) ([]model.Input, error) {
	inputs := make([]model.Input, len(views))
	for at, v := range views {
		if inputs[at] = (model.Input{Name: v.Name, Features: v.Features}); absent(v.X) {
			continue
		}
		if err := checkMissing(v.X, v.Name); err != nil {
			return nil, err
		}
		inputs[at].X = new(raw(v.X))
	}
	return inputs, nil
}
