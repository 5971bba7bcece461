package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An Input is one view of new rows, as in engine.View.
type Input struct {
	Name     string
	Features []string
	X        *preprocess.Raw // nil if the view is left out
}

// A matched is an Input paired with one of the model's views.
type matched struct {
	x preprocess.Raw // no rows if the view was left out
	// column gives the column of x for each of the model's features; nil if they
	// are in order.
	column []int
	// feature is the inverse of column.
	feature []int
	// aligned is nil, or has for each row nil or a transform to use in place of the view's.
	aligned []*preprocess.Transform
}

// transform returns the one that scales row i of a view.
func (in *matched) transform(v *View, i int) *preprocess.Transform {
	if in.aligned != nil && in.aligned[i] != nil {
		return in.aligned[i]
	}
	return &v.Transform
}

// row returns row i with its values in the model's order, in ws if need be.
func (in *matched) row(i int, ws *compute.Workspace) []float64 {
	x := in.x.DenseRow(i, &ws.Inputs)
	if in.column == nil {
		return x
	}
	ordered := ws.Work.Slice(len(x))
	for j, at := range in.column {
		ordered[j] = x[at]
	}
	return ordered
}

// entries returns the values of row i that are not 0, and the model's features that
// they are of. It reuses two empty slices.
func (in *matched) entries(i int, features []int, values []float64) ([]int, []float64) {
	if features, values = in.x.AppendRow(features, values, i); in.feature != nil {
		for e, at := range features {
			features[e] = in.feature[at]
		}
	}
	return features, values
}

// match returns a matched input for each of the model's views, and the row count.
func (m *Model) match(views []Input) (inputs []matched, rows int, err error) {
	if len(m.Views) == 0 {
		return nil, 0, ErrEmpty
	}
	inputs = make([]matched, len(m.Views))
	for _, view := range views {
		v := slices.IndexFunc(m.Views, func(v View) bool { return v.Name == view.Name })
		if v < 0 {
			return nil, 0, fmt.Errorf("the model has no view %q; its views are %q", view.Name, m.names())
		}
		if view.X == nil {
			continue
		}
		x := *view.X
		switch {
		case inputs[v].x.Rows > 0:
			return nil, 0, fmt.Errorf("view %q is given twice", view.Name)
		case x.Rows == 0:
			return nil, 0, fmt.Errorf("view %q has no rows", view.Name)
		case rows > 0 && x.Rows != rows:
			return nil, 0, fmt.Errorf("view %q has %d rows but the views before it have %d", view.Name, x.Rows, rows)
		}
		inputs[v].x, rows = x, x.Rows
		if inputs[v].column, err = matchColumns(m.Views[v].Features, view.Features, x.Cols); err != nil {
			return nil, 0, fmt.Errorf("view %q %w", view.Name, err)
		}
		inputs[v].feature = slices.Clone(inputs[v].column)
		for j, at := range inputs[v].column {
			inputs[v].feature[at] = j
		}
	}
	if rows == 0 {
		return nil, 0, fmt.Errorf("no view is given; the model's views are %q", m.names())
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

func (m *Model) infinityIn(inputs []matched) error {
	for v, in := range inputs {
		names := slices.Clone(m.Views[v].Features)
		for j, at := range in.column {
			names[at] = m.Views[v].Features[j]
		}
		if err := in.x.Infinity(m.Views[v].Name, names); err != nil {
			return err
		}
	}
	return errors.New("the rows changed during the prediction")
}

// names returns the names of the model's views.
func (m *Model) names() (names []string) {
	for _, v := range m.Views {
		names = append(names, v.Name)
	}
	return names
}
