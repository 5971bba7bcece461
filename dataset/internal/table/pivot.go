package table

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

// Long says which columns of a table with a row per value hold what. View may be NoColumn.
type Long struct {
	Sample, Feature, Value, View int
	// PerSample lists the columns that have one value for each sample, as the labels do.
	PerSample []int
}

// Pivot is the values of one view of a long table.
type Pivot struct {
	View string
	// Absent counts the pairs of a sample and a feature that have no row.
	Absent int
	// Repeats says that some sample has several features.
	Repeats bool
	*Rendition

	samples, features ordered
	cells             [][]pivotCell // per sample
}

type pivotCell struct {
	feature, line int
	text          string
}

// ordered numbers texts as they first occur.
type ordered struct {
	texts []string
	index map[string]int
}

func (o *ordered) of(text string) int {
	k, ok := o.index[text]
	if !ok {
		if k = len(o.texts); k == 0 {
			o.index = map[string]int{}
		}
		o.index[text], o.texts = k, append(o.texts, text)
	}
	return k
}

// Pivot returns a table for each view of a long table, and one for each column
// of l.PerSample. known returns the features that a view must have
// even if no row names them.
func (t *Table) Pivot(ctx context.Context, l Long, known func(view string) []string, maxBytes int64) (views, perSample []*Pivot, err error) {
	const cellOverhead = 48
	var names ordered
	for range l.PerSample {
		perSample = append(perSample, &Pivot{})
	}
	size := 0
	err = t.eachRow(ctx, func(line int, cells [][]byte) error {
		var keys [3]string
		for k, j := range []int{l.Sample, l.Feature, l.View} {
			if j < 0 {
				continue
			}
			if keys[k] = t.text(cells[j]); keys[k] == "" {
				return fmt.Errorf("%s: the cell is empty, so the value has no place", t.Place(line, j))
			}
		}
		v := names.of(keys[2])
		if v == len(views) {
			if views = append(views, &Pivot{View: keys[2]}); len(views) > limit.Variables {
				return fmt.Errorf("%s has more than %d views", t.Describe(l.View), limit.Variables)
			}
			for _, feature := range known(keys[2]) {
				views[v].features.of(feature)
			}
		}
		views[v].add(keys[0], keys[1], line, string(cells[l.Value]))
		for k, j := range l.PerSample {
			if err := perSample[k].addOnce(t, j, keys[0], line, t.text(cells[j])); err != nil {
				return err
			}
		}
		size += cellOverhead + len(cells[l.Value])
		return limit.Memory("pivoting it", float64(size), maxBytes)
	})
	for _, p := range slices.Concat(views, perSample) {
		if err == nil {
			if err = p.write(t, l, maxBytes); err != nil {
				err = t.wrap(err)
			}
		}
	}
	return views, perSample, err
}

func (p *Pivot) add(sample, feature string, line int, text string) {
	i := p.samples.of(sample)
	if i == len(p.cells) {
		p.cells = append(p.cells, nil)
	}
	p.cells[i] = append(p.cells[i], pivotCell{p.features.of(feature), line, text})
}

// addOnce keeps the first value of a sample in column j that is known, and refuses another.
func (p *Pivot) addOnce(t *Table, j int, sample string, line int, value string) error {
	i, seen := p.samples.index[sample]
	switch {
	case !seen:
		p.add(sample, t.Names[j], line, value)
	case IsUnknown(p.cells[i][0].text):
		p.cells[i][0].line, p.cells[i][0].text = line, value
	case !IsUnknown(value) && value != p.cells[i][0].text:
		return fmt.Errorf("%s: %.60q has the %s %.60q, but %.60q on %s", t.Place(line, j), sample, t.Names[j], value, p.cells[i][0].text, t.Line(p.cells[i][0].line))
	}
	return nil
}

// write sets the rendition.
func (p *Pivot) write(t *Table, l Long, maxBytes int64) error {
	n, d := len(p.cells), len(p.features.texts)
	if d > limit.Columns {
		return fmt.Errorf("%s has more than %d features", t.Describe(l.Feature), limit.Columns)
	}
	if err := limit.Memory(fmt.Sprintf("%d samples of %d features", n, d), float64(n)*float64(d), maxBytes); err != nil {
		return err
	}
	lines := [][]byte{Joined(append([]string{t.Names[l.Sample]}, p.features.texts...)...)}
	row, lineOf := make([]string, 1+d), make([]int, d)
	for i, cells := range p.cells {
		clear(row)
		clear(lineOf)
		row[0], p.Absent, p.Repeats = p.samples.texts[i], p.Absent+d-len(cells), p.Repeats || len(cells) > 1
		for k, c := range cells {
			if lineOf[c.feature] > 0 {
				return fmt.Errorf("%s: %.60q has a second value of %.60q, after %s; keep one, or make them different features or samples",
					t.Line(c.line), row[0], p.features.texts[c.feature], t.Line(lineOf[c.feature]))
			}
			row[1+c.feature], lineOf[c.feature], cells[k].text = c.text, c.line, ""
		}
		lines = append(lines, Joined(row...))
	}
	p.Rendition = t.derive(lines)
	p.Line = func(line int) string { return t.Line(p.cells[max(line-2, 0)][0].line) }
	p.Place = func(line, j int, name string) string {
		for _, c := range p.cells[max(line-2, 0)] {
			if c.feature == j-1 {
				return fmt.Sprintf("%s, %s of %.60q", t.Line(c.line), t.Describe(l.Value), name)
			}
		}
		return p.Line(line) + ", " + t.Describe(l.Sample)
	}
	return nil
}
