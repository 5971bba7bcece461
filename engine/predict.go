package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"gonum.org/v1/gonum/mat"
)

// A View is one view of new rows.
type View struct {
	// Name is one of the model's views.
	Name string
	// Features names the columns of X, which may be in any order. Nil means that
	// they are the model's, in its order.
	Features []string
	// X is N×d, with a row of NaN where a row lacks the view.
	X mat.Matrix
}

// Predict classifies new rows from the views that each has. Views may come in
// any order, and all but one may be left out. A missing cell counts as its
// feature's mean, and a row with no view gets [NoLabel]. A row's result does not
// depend on the other rows, so large inputs can be given in batches.
//
// threads is the most goroutines that work at once; 0 means GOMAXPROCS.
func (m *Model) Predict(ctx context.Context, views []View, threads int) (*Prediction, error) {
	inputs, n, err := m.match(views)
	if err != nil {
		return nil, err
	}
	return m.predict(ctx, inputs, n, threads)
}

func (m *Model) predict(ctx context.Context, inputs []input, n, threads int) (*Prediction, error) {
	p := &Prediction{Labels: make([]int, n), Scores: mat.NewDense(n, len(m.classes), nil), Confidence: make([]float64, n), Far: make([]bool, n)}
	widest := 1
	for _, b := range m.bases {
		widest = max(widest, b.antecedents.Rules()*len(m.classes), b.antecedents.Centres().Cols)
	}
	var infinite atomic.Bool
	err := parallel.For(ctx, threads, n, blockRows(widest), func(_, lo, hi int) {
		block := predictionBlocks.Get().(*predictionBlock)
		defer predictionBlocks.Put(block)
		if !block.load(m, inputs, lo, hi, p.Far[lo:hi]) {
			infinite.Store(true)
			return
		}
		block.predict(m, p, lo)
	})
	if err != nil {
		return nil, err
	}
	if infinite.Load() {
		return nil, m.infinityIn(inputs)
	}
	return p, nil
}

// An input is a view of new rows matched to one of the model's.
type input struct {
	x blas.Matrix // no rows if the view was left out
	// column gives the column of x for each of the model's features; nil if they
	// are in order.
	column []int
}

// row returns row i with its values in the model's order, in space if need be.
func (in *input) row(i int, space *buffer) []float64 {
	x := blas.Row(in.x, i)
	if in.column == nil {
		return x
	}
	ordered := space.slice(len(x))
	for j, at := range in.column {
		ordered[j] = x[at]
	}
	return ordered
}

// match returns an input for each of the model's views, and the row count.
func (m *Model) match(views []View) (inputs []input, rows int, err error) {
	if len(m.views) == 0 {
		return nil, 0, errEmptyModel
	}
	inputs = make([]input, len(m.views))
	for _, view := range views {
		v := slices.IndexFunc(m.views, func(v modelView) bool { return v.name == view.Name })
		if v < 0 {
			return nil, 0, fmt.Errorf("the model has no view %q; its views are %q", view.Name, m.Names().Views)
		}
		if absent(view.X) {
			continue
		}
		x := raw(view.X)
		switch {
		case inputs[v].x.Rows > 0:
			return nil, 0, fmt.Errorf("view %q is given twice", view.Name)
		case x.Rows == 0:
			return nil, 0, fmt.Errorf("view %q has no rows", view.Name)
		case rows > 0 && x.Rows != rows:
			return nil, 0, fmt.Errorf("view %q has %d rows but the views before it have %d", view.Name, x.Rows, rows)
		}
		inputs[v].x, rows = x, x.Rows
		if inputs[v].column, err = matchColumns(m.views[v].features, view.Features, x.Cols); err != nil {
			return nil, 0, fmt.Errorf("view %q %w", view.Name, err)
		}
	}
	if rows == 0 {
		return nil, 0, fmt.Errorf("no view is given; the model's views are %q", m.Names().Views)
	}
	return inputs, rows, nil
}

func matchColumns(wanted, given []string, columns int) ([]int, error) {
	if given != nil && len(given) != columns {
		return nil, fmt.Errorf("has %d columns but %d feature names", columns, len(given))
	}
	if given == nil && columns != len(wanted) {
		return nil, fmt.Errorf("has %d columns but the model has %d", columns, len(wanted))
	}
	if given == nil || slices.Equal(wanted, given) {
		return nil, nil
	}
	place := make(map[string]int, len(given))
	for j, name := range given {
		if _, twice := place[name]; twice {
			return nil, fmt.Errorf("has two columns named %q, so its columns must be exactly the model's, in order", name)
		}
		place[name] = j
	}
	column := make([]int, len(wanted))
	for j, name := range wanted {
		at, found := place[name]
		if !found {
			return nil, fmt.Errorf("lacks the model's column %q", name)
		}
		column[j] = at
		delete(place, name)
	}
	for _, name := range given {
		if _, left := place[name]; left {
			return nil, fmt.Errorf("has a column %q that the model lacks", name)
		}
	}
	return column, nil
}

func (m *Model) infinityIn(inputs []input) error {
	for v, in := range inputs {
		names := slices.Clone(m.views[v].features)
		for j, at := range in.column {
			names[at] = m.views[v].features[j]
		}
		if err := infinityIn(in.x, m.views[v].name, names); err != nil {
			return err
		}
	}
	return errors.New("the rows changed during the prediction")
}
