package join

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file joins tables by their ids.

// join gives each id of the views a row, in order of first appearance.
func (m *matcher) join(ctx context.Context, tables []keyed) error {
	m.Joined = true
	m.restoreSpelling(tables)
	rowOf := make(map[string]int, len(tables[0].ids))
	for _, t := range tables {
		if len(t.ids) == 0 && !t.IsLabels() && !m.Options.IgnoreLabels {
			return fmt.Errorf("%s: it has no rows of data", t.Path)
		}
		if err := m.place(ctx, t, rowOf); err != nil {
			return err
		}
	}
	if err := m.setRows(len(m.IDs)); err != nil {
		return err
	}
	m.placeBlocks()
	views := make([]int32, m.N) // how many views have each row
	for _, t := range tables {
		for _, row := range t.RowOf {
			if !t.IsLabels() {
				views[row]++
			}
		}
	}
	m.Log.Warn("rows were joined by %s of %s and its like in the other files", tables[0].Describe(tables[0].ID), tables[0].Path)
	var apart []keyed
	for _, t := range tables {
		if !m.reportUnmatched(t, views) {
			apart = append(apart, t)
		}
	}
	if len(apart) == 0 || m.Options.IgnoreLabels {
		return nil
	}
	return noneMatch(apart, tables)
}

// noneMatch returns the error for tables that share no id with any view. It blames the last one
// whose ids the labels file does not have either.
func noneMatch(apart, tables []keyed) error {
	odd, last := apart[len(apart)-1], tables[len(tables)-1]
	if last.IsLabels() && odd.Table != last.Table {
		labelled := map[int]bool{}
		for _, row := range last.RowOf {
			labelled[row] = true
		}
		for _, t := range apart {
			if !slices.ContainsFunc(t.RowOf, func(row int) bool { return labelled[row] }) {
				odd = t
			}
		}
	}
	other := tables[slices.IndexFunc(tables, func(t keyed) bool { return t.Table != odd.Table })]
	const shown = 3
	return fmt.Errorf("%s: none of its ids (%s) is in another view, such as %s (%s); spell them alike, name the right column with --id, or give --samples-in columns if the rows are features",
		odd.Path, message.Quoted(odd.ids[:min(shown, len(odd.ids))]), other.Path, message.Quoted(other.ids[:min(shown, len(other.ids))]))
}

// place finds the row of each id of t. A view adds rows for new ids.
func (m *matcher) place(ctx context.Context, t keyed, rowOf map[string]int) error {
	t.Gaps, t.RowOf = table.SkipEmpty, make([]int, len(t.ids))
	lineOf := make([]int, len(m.IDs)+len(t.ids)) // where t has each row
	for i, id := range t.ids {
		if i%limit.CheckEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if id == "" {
			return fmt.Errorf("%s: %s: the id is empty%s", t.Path, t.Place(t.lines[i], t.ID), t.IfUnits(t.lines[i]))
		}
		row, known := rowOf[spelling.Key(id)]
		switch {
		case !known && t.IsLabels():
			t.RowOf[i] = -1
			continue
		case !known:
			row = len(m.IDs)
			rowOf[spelling.Key(id)], m.IDs = row, append(m.IDs, id)
		case lineOf[row] > 0:
			return fmt.Errorf("%s: %s: duplicate id %.60q, already on %s; delete one row, name the right column with --id, or give --long if each row is one value of a sample",
				t.Path, t.Place(t.lines[i], t.ID), id, t.Line(lineOf[row]))
		}
		t.RowOf[i], lineOf[row] = row, t.lines[i]
	}
	return nil
}

// placeBlocks puts the samples of each array where the join has put their ids.
func (m *matcher) placeBlocks() {
	for _, b := range m.Blocks {
		ids := m.Tables[slices.Index(m.layout.Tables, b.IDTable)]
		sampleOf := slices.Repeat([]int{-1}, m.N)
		for i, row := range ids.RowOf {
			sampleOf[row] = i
		}
		if len(ids.RowOf) == m.N && slices.IsSorted(sampleOf) {
			continue
		}
		b.Absent = make([]bool, m.N)
		for row, i := range sampleOf {
			b.Absent[row] = i < 0
		}
		placed := *b.Block.Block
		placed.Array = b.TakeRows(sampleOf)
		b.Block = &layout.Block{Block: &placed, View: b.View, IDTable: b.IDTable}
	}
}

// reportUnmatched tells of the ids of t that no other view has. It returns false if that is all of them.
func (m *matcher) reportUnmatched(t keyed, views []int32) bool {
	var alone []string
	hasOthers := slices.ContainsFunc(m.Tables, func(s *Table) bool { return s != t.Table && (s.Views != nil || s.OnlyIDs) })
	for i, row := range t.RowOf {
		if row < 0 || !t.IsLabels() && views[row] == 1 && hasOthers {
			alone = append(alone, t.ids[i])
		}
	}
	switch {
	case len(alone) == 0:
	case t.IsLabels():
		m.Log.Warn("%s: the labels of unmatched ids, which no view has, were not used (%d): %s", t.Path, len(alone), message.Quoted(alone))
	default:
		m.Log.Warn("%s: unmatched ids, whose rows have only this view (%d): %s", t.Path, len(alone), message.Quoted(alone))
	}
	return len(alone) == 0 || len(alone) < len(t.ids)
}
