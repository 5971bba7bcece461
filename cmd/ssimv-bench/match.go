package main

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// A viewMatcher decides which of a model's views each view of new data is. The
// engine then matches the columns by name.
type viewMatcher struct {
	model engine.Names
	// byColumns lets a lone table be recognised by its columns, since its
	// file's name, such as today.csv, is seldom a view's.
	byColumns bool

	matches []viewMatch
}

// A viewMatch leads from a view of the data to one of the model's.
type viewMatch struct {
	from     int
	columns  []int // those of the data's view to take; nil for all
	name     string
	features []string // nil to match by position
}

// match settles the matches from the first batch, and returns what it assumed.
func (m *viewMatcher) match(d *dataset.Data) (warnings []string, err error) {
	stems := viewStems(m.model.Views) // as fit --imputed names their files
	for from, view := range d.Views {
		v := slices.Index(m.model.Views, view.Name)
		if v < 0 {
			v = slices.Index(stems, view.Name)
		}
		lone := m.byColumns && len(d.Views) == 1
		if v < 0 && lone && len(m.model.Views) == 1 {
			v = 0
		}
		switch {
		case v >= 0:
			match := viewMatch{from: from, name: m.model.Views[v], features: unguarded(view.Features, m.model.Features[v])}
			if wanted := m.model.Features[v]; unnamed(view.Features) && len(view.Features) == len(wanted) && !slices.Contains(wanted, view.Features[0]) {
				match.features = nil
				warnings = append(warnings, fmt.Sprintf("view %q has no column names, so its columns are taken to be the model's, in order", match.name))
			}
			m.matches = append(m.matches, match)
		case lone && m.split(view.Features):
			warnings = append(warnings, fmt.Sprintf("%q is not a view of the model; going by its columns, it holds %q", view.Name, m.matched()))
		default:
			return nil, fmt.Errorf("the model has no view %q; its views are %q. Rename the file, or say which view is where with --view NAME=SOURCE", view.Name, m.model.Views)
		}
	}
	matched := m.matched()
	if absent := slices.DeleteFunc(slices.Clone(m.model.Views), func(name string) bool { return slices.Contains(matched, name) }); len(absent) > 0 {
		warnings = append(warnings, fmt.Sprintf("the data lacks the model's views %q, so the predictions rest on the others", absent))
	}
	return warnings, nil
}

func (m *viewMatcher) matched() (names []string) {
	for _, match := range m.matches {
		names = append(names, match.name)
	}
	return names
}

// split matches one table to the views whose columns it has. It succeeds only
// if each column then belongs to exactly one view.
func (m *viewMatcher) split(features []string) bool {
	place, uses := make(map[string]int, len(features)), make([]int, len(features))
	for j, name := range features {
		place[name] = j
	}
	for v, wanted := range m.model.Features {
		match := viewMatch{name: m.model.Views[v], features: wanted}
		for _, name := range wanted {
			if j, found := place[name]; found {
				match.columns = append(match.columns, j)
			}
		}
		if len(match.columns) == len(wanted) {
			m.matches = append(m.matches, match)
			for _, j := range match.columns {
				uses[j]++
			}
		}
	}
	return slices.Min(uses) == 1 && slices.Max(uses) == 1
}

// views returns a batch as the model's views.
func (m *viewMatcher) views(d *dataset.Data) (views []engine.View) {
	for _, match := range m.matches {
		x := d.Views[match.from].X
		if match.columns != nil {
			part := mat.NewDense(d.Rows(), len(match.columns), nil)
			for i := range d.Rows() {
				from, to := x.RawRowView(i), part.RawRowView(i)
				for j, column := range match.columns {
					to[j] = from[column]
				}
			}
			x = part
		}
		views = append(views, engine.View{Name: match.name, Features: match.features, X: x})
	}
	return views
}

// unnamed reports whether features are the names given to columns that had none.
func unnamed(features []string) bool {
	for j, name := range features {
		if name != "x"+strconv.Itoa(j+1) {
			return false
		}
	}
	return true
}

// unguarded returns features without the apostrophes that csvout put before any of wanted.
func unguarded(features, wanted []string) []string {
	features = slices.Clone(features)
	for _, name := range wanted {
		if guarded := csvout.Cell(name); guarded != name && !slices.Contains(wanted, guarded) {
			if j := slices.Index(features, guarded); j >= 0 {
				features[j] = name
			}
		}
	}
	return features
}
