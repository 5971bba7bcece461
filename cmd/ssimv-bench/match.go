package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/filename"
)

// readingKey is the metadata in which a model keeps the dataset.Data.Reading of its fit.
const readingKey = "reading"

// tolerance is the features of the model for each that new data may lack, or add.
// Assays lose and gain a few genes, while a small table that differs is likely
// another table, or has a column under another name.
const tolerance = 5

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
	columns  []int // those of the data's view to take, or -1 for one that it lacks; nil for all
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
			stored := shape.NonZeros[v] / shape.Rows
			if !slices.ContainsFunc(m.model.Features, func(wanted []string) bool { return len(wanted) == features }) {
				stored += features / (tolerance - 1) // each that it lacks is stored as a missing cell
			}
			features = 1 + 2*stored // each with its column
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
	case tolerance*len(lacking) > len(wanted):
		return "", fmt.Errorf("view %q lacks the model's %s; it has %s. Name the columns as in the fit, and leave a column empty if it was not measured",
			name, someColumns(lacking), cmp.Or(someColumns(extra), "no others"))
	case tolerance*len(extra) > len(wanted):
		return "", extraColumns(name, extra)
	case len(lacking)+len(extra) > 0:
		m.matches = append(m.matches, viewMatch{from: from, name: name, features: wanted, columns: placesOf(wanted, features)})
		return fmt.Sprintf("view %q %s", name, differences(lacking, extra, len(wanted))), nil
	}
	m.matches = append(m.matches, viewMatch{from: from, name: name, features: features})
	return warning, nil
}

// placesOf returns the place of each wanted name among features, or -1.
func placesOf(wanted, features []string) (places []int) {
	place := make(map[string]int, len(features))
	for j, name := range features {
		place[name] = j + 1
	}
	for _, name := range wanted {
		places = append(places, place[name]-1)
	}
	return places
}

// differences says what becomes of the features that data lacks, of so many, and of those that it adds.
func differences(lacking, extra []string, wanted int) string {
	var said []string
	if len(lacking) > 0 {
		said = append(said, fmt.Sprintf("lacks %d of the model's %d features, which are read as missing (%s)", len(lacking), wanted, someColumns(lacking)))
	}
	if len(extra) > 0 {
		said = append(said, fmt.Sprintf("has features that the model does not know, which are ignored (%d: %s)", len(extra), someColumns(extra)))
	}
	return strings.Join(said, ", and ")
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

// split matches one table to the views whose columns it has, all or all but a few.
// It succeeds only if no column then belongs to two views, and few to none.
func (m *viewMatcher) split(table dataset.View) (warning string, err error) {
	features := table.Features
	var taken, lacking []string
	for v, wanted := range m.model.Features {
		absent := without(wanted, features)
		if len(absent) > 0 && unnamed(features) || tolerance*len(absent) > len(wanted) {
			continue
		}
		if len(without(wanted, taken)) < len(wanted) {
			return "", m.unknownView(table.Name)
		}
		m.matches = append(m.matches, viewMatch{name: m.model.Views[v], features: wanted, columns: placesOf(wanted, features)})
		taken, lacking = append(taken, wanted...), append(lacking, absent...)
	}
	extra := without(features, taken)
	switch {
	case len(taken) == 0, len(extra) > 0 && unnamed(features):
		return "", m.unknownView(table.Name)
	case tolerance*len(extra) > len(taken):
		return "", fmt.Errorf("besides the views %q, %w", m.matched(), extraColumns(table.Name, extra))
	}
	warning = fmt.Sprintf("%q is not a view of the model; going by its columns, it holds %q", table.Name, m.matched())
	if len(lacking)+len(extra) > 0 {
		warning += ", and " + differences(lacking, extra, len(taken))
	}
	return warning, nil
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
