package join

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file decides whether rows are joined by id or paired by their order.

// keyed is a table with the id and line of each row.
type keyed struct {
	*Table
	ids   []string
	lines []int
}

// matchRows sets the number of rows, and how each table's rows are found.
func (m *matcher) matchRows(ctx context.Context) error {
	tables, err := m.readIDs(ctx)
	if err != nil {
		return err
	}
	if len(tables) == 0 {
		return m.align(ctx)
	}
	first := tables[0]
	m.IDName = cmp.Or(first.Name(first.ID), "id")
	everyFile := len(tables) == len(m.Tables) && !slices.ContainsFunc(m.Blocks, (*Block).lacksIDs) && m.LabelArray == nil
	other := slices.IndexFunc(tables, func(t keyed) bool { return !slices.Equal(t.ids, first.ids) })
	switch {
	case other >= 0 && everyFile:
		return m.join(ctx, tables)
	case other >= 0:
		return fmt.Errorf("%s and %s have different ids or orders, so rows must be joined by id, but %s has no id column; add one, or name it with --id",
			first.Path, tables[other].Path, m.withoutIDs(tables))
	}
	m.IDTable = first.Table
	if !everyFile {
		if err := m.checkHiddenIndex(first); err != nil {
			return err
		}
		m.Log.Warn("%s has ids and %s has none, so rows were matched by their order", first.Path, m.withoutIDs(tables))
		return m.align(ctx)
	}
	for _, s := range m.Tables {
		s.Gaps = table.SkipEmpty
	}
	if !first.SureID && (first.Index || !table.IsIDName(m.IDName) && m.Options.ID == "") {
		m.Log.Warn("%s: %s was read as the id", first.Path, first.Describe(first.ID))
	}
	return m.setRows(first.Extent.Filled)
}

// checkHiddenIndex is checkShuffledIndex for a table whose index counts its rows and is in no column.
func (m *matcher) checkHiddenIndex(indexed keyed) error {
	n := indexed.Extent.Filled
	isRow := func(id string) bool { row, err := strconv.Atoi(id); return err == nil && row >= 0 && row < n }
	for _, s := range m.Tables {
		if s.ID == table.NoColumn && s.Declared().Numbered && s.Extent.Filled == n && indexed.Index && !slices.ContainsFunc(indexed.Column(0), func(id string) bool { return !isRow(id) }) {
			return fmt.Errorf("%s and %s have as many rows but different indexes; save both with index=True to join them by index, or give --id none to match rows by their order", s.Path, indexed.Path)
		}
	}
	return nil
}

func (m *matcher) withoutIDs(tables []keyed) string {
	var paths []string
	for _, b := range m.Blocks {
		if b.lacksIDs() {
			paths = append(paths, b.Path)
		}
	}
	for _, s := range m.Tables {
		if !slices.ContainsFunc(tables, func(t keyed) bool { return t.Table == s }) {
			paths = append(paths, s.Path)
		}
	}
	if m.LabelArray != nil {
		paths = append(paths, m.LabelArray.Path)
	}
	return message.List(slices.Compact(paths))
}

// readIDs returns the tables whose ids matter, with the ids unless all have the same.
func (m *matcher) readIDs(ctx context.Context) (tables []keyed, err error) {
	for _, s := range m.Tables {
		if s.ID != table.NoColumn {
			tables = append(tables, keyed{Table: s})
		}
	}
	if !slices.ContainsFunc(tables, func(t keyed) bool { return !t.IsCounter() }) {
		for _, t := range tables {
			if t.Names == nil {
				m.Log.Warn("%s: column 1 counts the rows and was left out; give --id none if it is a feature", t.Path)
			}
		}
		return nil, nil
	}
	if !slices.ContainsFunc(tables, func(t keyed) bool { return t.Extent.IDHash != tables[0].Extent.IDHash }) {
		return tables, nil
	}
	for i := range tables {
		if err := tables[i].read(ctx, m.Options.Threads); err != nil {
			return nil, err
		}
	}
	return withoutIdleCounters(tables)
}

func (t *keyed) read(ctx context.Context, threads int) error {
	r, err := t.NewReader(ctx, table.SkipEmpty, threads, t.ID)
	if err != nil {
		return err
	}
	defer r.Close()
	t.ids, t.lines = make([]string, t.Extent.Filled), make([]int, t.Extent.Filled)
	sinks := make([]table.Sink, t.ID+1)
	sinks[t.ID] = table.Sink{Texts: t.ids, Lines: t.lines}
	return r.Read(len(t.ids), table.InOrder, sinks)
}

// withoutIdleCounters leaves out an index that only numbers its rows, unless
// the ids of the other tables refer to those numbers.
func withoutIdleCounters(tables []keyed) (kept []keyed, err error) {
	if err := checkShuffledIndex(tables); err != nil {
		return nil, err
	}
	for _, c := range tables {
		other := -1
		if c.IsCounter() && len(c.ids) > 0 {
			from, _ := strconv.Atoi(c.ids[0]) // 0 or 1
			other = slices.IndexFunc(tables, func(t keyed) bool {
				return !t.IsCounter() && slices.ContainsFunc(t.ids, func(id string) bool {
					n, err := strconv.Atoi(id)
					return err != nil || n < from || n >= from+len(c.ids)
				})
			})
		}
		if other < 0 || tables[other].Index && len(tables[other].ids) != len(c.ids) {
			kept = append(kept, c)
		}
	}
	return kept, nil
}

// checkShuffledIndex refuses equally long tables of which some number their
// rows and the rest share another index of numbers. Either the rest were
// reordered, or all were and only some were numbered afresh.
func checkShuffledIndex(tables []keyed) error {
	counter := slices.IndexFunc(tables, keyed.IsCounter)
	other := tables[slices.IndexFunc(tables, func(t keyed) bool { return !t.IsCounter() })]
	if counter < 0 || other.HoldsText(0) || slices.ContainsFunc(tables, func(t keyed) bool {
		return !t.Index || len(t.ids) != len(other.ids) || !t.IsCounter() && !slices.Equal(t.ids, other.ids)
	}) {
		return nil
	}
	return fmt.Errorf("%s and %s have as many rows but different indexes; give --id 1 to join them by index, or --id none to match rows by their order", tables[counter].Path, other.Path)
}

func (m *matcher) setRows(n int) error {
	if m.N = n; n == 0 {
		return fmt.Errorf("%s: it has no rows of data", m.Files[0])
	}
	return nil
}
