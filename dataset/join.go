package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// checkEvery rows of work on ids or labels take a few milliseconds.
const checkEvery = 1 << 16

// keyed is a table with the id and line of each row.
type keyed struct {
	*source
	ids   []string
	lines []int
}

// isCounter reports whether the id of s is an index that only numbers the rows.
func (s *source) isCounter() bool { return s.index && (s.extent.Numbered || s.extent.Filled == 0) }

// matchRows sets the number of rows, and how each table's rows are found.
func (p *plan) matchRows(ctx context.Context) error {
	tables, err := p.readIDs(ctx)
	if err != nil {
		return err
	}
	if len(tables) == 0 {
		return p.align(ctx)
	}
	first := tables[0]
	p.idName = cmp.Or(first.name(first.id), "id")
	everyFile := len(tables) == len(p.sources) && len(p.blocks) == 0 && p.labelArray == nil
	other := slices.IndexFunc(tables, func(t keyed) bool { return !slices.Equal(t.ids, first.ids) })
	switch {
	case other >= 0 && everyFile:
		return p.join(ctx, tables)
	case other >= 0:
		return fmt.Errorf("%s and %s have different ids or orders, so rows must be joined by id, but %s has no id column; add one, or name it with --id",
			first.Path, tables[other].Path, p.withoutIDs(tables))
	}
	p.idSource = first.source
	if !everyFile {
		p.warn("%s has ids and %s has none, so rows were matched by their order", first.Path, p.withoutIDs(tables))
		return p.align(ctx)
	}
	for _, s := range p.sources {
		s.gaps = table.SkipEmpty
	}
	if !first.sureID && (first.index || !table.IsIDName(p.idName) && p.opts.ID == "") {
		p.warn("%s: %s was read as the id", first.Path, first.Describe(first.id))
	}
	return p.setRows(first.extent.Filled)
}

func (p *plan) withoutIDs(tables []keyed) string {
	var paths []string
	for _, b := range p.blocks {
		paths = append(paths, b.path)
	}
	for _, s := range p.sources {
		if !slices.ContainsFunc(tables, func(t keyed) bool { return t.source == s }) {
			paths = append(paths, s.Path)
		}
	}
	if p.labelArray != nil {
		paths = append(paths, p.labelArray.path)
	}
	return list(slices.Compact(paths))
}

// readIDs returns the tables whose ids matter, with the ids unless all have the same.
func (p *plan) readIDs(ctx context.Context) (tables []keyed, err error) {
	for _, s := range p.sources {
		if s.id != noColumn {
			tables = append(tables, keyed{source: s})
		}
	}
	if !slices.ContainsFunc(tables, func(t keyed) bool { return !t.isCounter() }) {
		for _, t := range tables {
			if t.Names == nil {
				p.warn("%s: column 1 counts the rows and was left out; give --id none if it is a feature", t.Path)
			}
		}
		return nil, nil
	}
	if !slices.ContainsFunc(tables, func(t keyed) bool { return t.extent.IDHash != tables[0].extent.IDHash }) {
		return tables, nil
	}
	for i := range tables {
		if err := tables[i].read(ctx, p.opts.Threads); err != nil {
			return nil, err
		}
	}
	return withoutIdleCounters(tables)
}

func (t *keyed) read(ctx context.Context, threads int) error {
	r, err := t.NewReader(ctx, table.SkipEmpty, threads, t.id)
	if err != nil {
		return err
	}
	defer r.Close()
	t.ids, t.lines = make([]string, t.extent.Filled), make([]int, t.extent.Filled)
	sinks := make([]table.Sink, t.id+1)
	sinks[t.id] = table.Sink{Texts: t.ids, Lines: t.lines}
	return r.Read(len(t.ids), inOrder, sinks)
}

// withoutIdleCounters leaves out an index that only numbers its rows, unless
// the ids of the other tables refer to those numbers.
func withoutIdleCounters(tables []keyed) (kept []keyed, err error) {
	if err := checkShuffledIndex(tables); err != nil {
		return nil, err
	}
	for _, c := range tables {
		other := -1
		if c.isCounter() && len(c.ids) > 0 {
			from, _ := strconv.Atoi(c.ids[0]) // 0 or 1
			other = slices.IndexFunc(tables, func(t keyed) bool {
				return !t.isCounter() && slices.ContainsFunc(t.ids, func(id string) bool {
					n, err := strconv.Atoi(id)
					return err != nil || n < from || n >= from+len(c.ids)
				})
			})
		}
		if other < 0 || tables[other].index && len(tables[other].ids) != len(c.ids) {
			kept = append(kept, c)
		}
	}
	return kept, nil
}

// checkShuffledIndex refuses equally long tables of which some number their
// rows and the rest share another index of numbers. Either the rest were
// reordered, or all were and only some were numbered afresh.
func checkShuffledIndex(tables []keyed) error {
	counter := slices.IndexFunc(tables, keyed.isCounter)
	other := tables[slices.IndexFunc(tables, func(t keyed) bool { return !t.isCounter() })]
	if counter < 0 || other.HoldsText(0) || slices.ContainsFunc(tables, func(t keyed) bool {
		return !t.index || len(t.ids) != len(other.ids) || !t.isCounter() && !slices.Equal(t.ids, other.ids)
	}) {
		return nil
	}
	return fmt.Errorf("%s and %s have as many rows but different indexes; give --id 1 to join them by index, or --id none to match rows by their order", tables[counter].Path, other.Path)
}

// join gives each id of the views a row, in order of first appearance.
func (p *plan) join(ctx context.Context, tables []keyed) error {
	p.joined = true
	p.restoreSpelling(tables)
	rowOf := make(map[string]int, len(tables[0].ids))
	for _, t := range tables {
		if len(t.ids) == 0 && !t.isLabels() && !p.opts.IgnoreLabels {
			return fmt.Errorf("%s: it has no rows of data", t.Path)
		}
		if err := p.place(ctx, t, rowOf); err != nil {
			return err
		}
	}
	if err := p.setRows(len(p.ids)); err != nil {
		return err
	}
	views := make([]int32, p.rows) // how many views have each row
	for _, t := range tables {
		for _, row := range t.place {
			if !t.isLabels() {
				views[row]++
			}
		}
	}
	p.warn("rows were joined by %s of %s and its like in the other files", tables[0].Describe(tables[0].id), tables[0].Path)
	var apart []keyed
	for _, t := range tables {
		if !p.reportUnmatched(t, views) {
			apart = append(apart, t)
		}
	}
	if len(apart) == 0 || p.opts.IgnoreLabels {
		return nil
	}
	return noneMatch(apart, tables)
}

// noneMatch blames one of the tables that share no id with a view: the last, of those that the labels do not know.
func noneMatch(apart, tables []keyed) error {
	odd, last := apart[len(apart)-1], tables[len(tables)-1]
	if last.isLabels() && odd.source != last.source {
		labelled := map[int]bool{}
		for _, row := range last.place {
			labelled[row] = true
		}
		for _, t := range apart {
			if !slices.ContainsFunc(t.place, func(row int) bool { return labelled[row] }) {
				odd = t
			}
		}
	}
	other := tables[slices.IndexFunc(tables, func(t keyed) bool { return t.source != odd.source })]
	const shown = 3
	return fmt.Errorf("%s: none of its ids (%s) is in another view, such as %s (%s); spell them alike, name the right column with --id, or give --samples-in columns if the rows are features",
		odd.Path, quoted(odd.ids[:min(shown, len(odd.ids))]), other.Path, quoted(other.ids[:min(shown, len(other.ids))]))
}

// place finds the row of each id of t. A view adds rows for new ids.
func (p *plan) place(ctx context.Context, t keyed, rowOf map[string]int) error {
	t.gaps, t.place = table.SkipEmpty, make([]int, len(t.ids))
	lineOf := make([]int, len(p.ids)+len(t.ids)) // where t has each row
	for i, id := range t.ids {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if id == "" {
			return fmt.Errorf("%s: %s: the id is empty%s", t.Path, t.Place(t.lines[i], t.id), t.ifUnits(t.lines[i]))
		}
		row, known := rowOf[key(id)]
		switch {
		case !known && t.isLabels():
			t.place[i] = -1
			continue
		case !known:
			row = len(p.ids)
			rowOf[key(id)], p.ids = row, append(p.ids, id)
		case lineOf[row] > 0:
			return fmt.Errorf("%s: %s: duplicate id %.60q, already on %s; delete one row, name the right column with --id, or give --long if each row is one value of a sample",
				t.Path, t.Place(t.lines[i], t.id), id, t.Line(lineOf[row]))
		}
		t.place[i], lineOf[row] = row, t.lines[i]
	}
	return nil
}

// reportUnmatched tells of the ids of t that no other view has. It returns false if that is all of them.
func (p *plan) reportUnmatched(t keyed, views []int32) bool {
	var alone []string
	for i, row := range t.place {
		if row < 0 || !t.isLabels() && views[row] == 1 && len(p.views) > len(t.columns) {
			alone = append(alone, t.ids[i])
		}
	}
	switch {
	case len(alone) == 0:
	case t.isLabels():
		p.warn("%s: the labels of unmatched ids, which no view has, were not used (%d): %s", t.Path, len(alone), quoted(alone))
	default:
		p.warn("%s: unmatched ids, whose rows have only this view (%d): %s", t.Path, len(alone), quoted(alone))
	}
	return len(alone) == 0 || len(alone) < len(t.ids)
}
