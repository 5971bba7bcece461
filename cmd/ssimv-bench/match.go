package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/filename"
)

// readingKey is the metadata in which a model keeps the dataset.Data.Reading of its fit.
const readingKey = "reading"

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

// withReading returns the model with the record of how its data was read.
func withReading(model *engine.Model, d *dataset.Data) *engine.Model {
	return model.WithMetadata(readingKey, d.Reading)
}

// newViewMatcher also makes reading follow the model's record of how its data was
// read, and keep sparse views sparse.
func newViewMatcher(model *engine.Model, reading *dataset.Options) viewMatcher {
	reading.Like, reading.Sparse = model.Metadata(readingKey), true
	return viewMatcher{model: model.Names(), byColumns: len(reading.Views) == 0}
}

// batchRows returns how many rows of data of this shape to read at once.
func (m *viewMatcher) batchRows(shape dataset.Shape) int {
	width := len(m.model.Classes)
	for v, features := range shape.Features {
		if shape.NonZeros != nil && shape.NonZeros[v] > 0 {
			features = 1 + 2*shape.NonZeros[v]/shape.Rows // each with its column
		}
		width += features
	}
	return max(1, batchValues/width)
}

// allRows chooses the whole of a stream.
func (m *viewMatcher) allRows(shape dataset.Shape) dataset.Part {
	return dataset.Part{End: shape.Rows, Batch: m.batchRows(shape)}
}

// match settles the matches from the first batch, and returns what it assumed.
func (m *viewMatcher) match(d *dataset.Data) (warnings []string, err error) {
	stems := filename.Stems(m.model.Views) // as fit --imputed names their files
	lone := m.byColumns && len(d.Views) == 1
	for from, view := range d.Views {
		v := slices.Index(m.model.Views, view.Name)
		if v < 0 {
			v = slices.Index(stems, view.Name)
		}
		if v < 0 && lone && len(m.model.Views) == 1 {
			v = 0
		}
		var warning string
		switch {
		case v >= 0:
			warning, err = m.matchView(from, view.Features, v)
		case lone:
			warning, err = m.split(view)
		default:
			err = m.unknownView(view.Name)
		}
		if err != nil {
			return nil, err
		}
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	matched := m.matched()
	if absent := without(m.model.Views, matched); len(absent) > 0 {
		warnings = append(warnings, fmt.Sprintf("the data lacks the model's views %q, so the predictions rest on the others", absent))
	}
	return warnings, nil
}

// matchView takes a view of the data, with these features, for the model's view v.
func (m *viewMatcher) matchView(from int, features []string, v int) (warning string, err error) {
	name, wanted := m.model.Views[v], m.model.Features[v]
	lacking, extra := without(wanted, features), without(features, wanted)
	byPosition := (unnamed(features) || unnamed(wanted)) && len(lacking) == len(wanted)
	switch {
	case byPosition && len(features) == len(wanted):
		features = nil
		warning = fmt.Sprintf("view %q has column names in only one of the data and the model, so its columns are matched in order", name)
	case byPosition || unnamed(features) && unnamed(wanted) && len(features) != len(wanted):
		return "", fmt.Errorf("view %q has %d columns, but the model's has %d. Give a column of ids with --id, leave out others with --drop, "+
			"or say which view is where with --view NAME=SOURCE", name, len(features), len(wanted))
	case len(lacking) > 0:
		return "", fmt.Errorf("view %q lacks the model's %s; it has %s. Name the columns as in the fit, and leave a column empty if it was not measured",
			name, someColumns(lacking), cmp.Or(someColumns(extra), "no others"))
	case len(extra) > 0:
		return "", extraColumns(name, extra)
	}
	m.matches = append(m.matches, viewMatch{from: from, name: name, features: features})
	return warning, nil
}

func (m *viewMatcher) unknownView(name string) error {
	return fmt.Errorf("the model has no view %q; its views are %q. Rename the file, or say which view is where with --view NAME=SOURCE", name, m.model.Views)
}

func extraColumns(view string, extra []string) error {
	return fmt.Errorf("%q has the %s, which the model does not read. Give --id %q if that identifies the rows, and leave out others with --drop",
		view, someColumns(extra), extra[0])
}

// namedColumns is the most that a message lists.
const namedColumns = 5

func someColumns(names []string) string {
	switch {
	case len(names) == 0:
		return ""
	case len(names) == 1:
		return fmt.Sprintf("column %q", names[0])
	case len(names) <= namedColumns:
		return fmt.Sprintf("columns %q", names)
	}
	return fmt.Sprintf("columns %q and %d more", names[:namedColumns], len(names)-namedColumns)
}

// without returns the names that are not among others.
func without(names, others []string) []string {
	among := make(map[string]bool, len(others))
	for _, name := range others {
		among[name] = true
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return among[name] })
}

func (m *viewMatcher) matched() (names []string) {
	for _, match := range m.matches {
		names = append(names, match.name)
	}
	return names
}

// split matches one table to the views whose columns it has. It succeeds only
// if each column then belongs to exactly one view.
func (m *viewMatcher) split(table dataset.View) (warning string, err error) {
	features := table.Features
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
	if slices.Max(uses) != 1 || slices.Min(uses) == 0 && unnamed(features) {
		return "", m.unknownView(table.Name)
	}
	var extra []string
	for j, name := range features {
		if uses[j] == 0 {
			extra = append(extra, name)
		}
	}
	if len(extra) > 0 {
		return "", fmt.Errorf("besides the views %q, %w", m.matched(), extraColumns(table.Name, extra))
	}
	return fmt.Sprintf("%q is not a view of the model; going by its columns, it holds %q", table.Name, m.matched()), nil
}

// parts returns what each match takes of a batch.
func (m *viewMatcher) parts(d *dataset.Data) (parts []dataset.View) {
	for _, match := range m.matches {
		view := d.Views[match.from]
		if match.columns != nil {
			view = view.Select(match.columns)
		}
		parts = append(parts, view)
	}
	return parts
}

// named returns the parts of a batch as the model's views.
func (m *viewMatcher) named(parts []dataset.View) (views []engine.View) {
	for k, match := range m.matches {
		views = append(views, engine.View{Name: match.name, Features: match.features, X: parts[k].Matrix()})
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
