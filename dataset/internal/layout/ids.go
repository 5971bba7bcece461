package layout

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds ids by the names and places of columns.

// idFinder finds the id column of each table.
type idFinder struct {
	source.Origin
	Tables []*Table // those whose rows will be read
}

// chooseIDColumns finds the column of each table that identifies its rows.
func (f *idFinder) chooseIDColumns(ctx context.Context, all []*Table) error {
	tables := slices.DeleteFunc(slices.Clone(all), func(s *Table) bool { return !s.canHaveID() })
	given, found := f.Options.ID != "" && f.Options.ID != request.None, false
	for _, s := range tables {
		s.dropOldIndexes()
		known := table.NoColumn
		if !s.IsLabels() && !s.OnlyIDs {
			known = f.Like.RecallColumns(s.ViewName, s.Table.Table, s.dropped)
		}
		if s.OnlyIDs || s.Pivoted || s.Turned && s.Names[0] == "id" {
			known = 0
		}
		if given {
			if s.ID = s.Find(f.Options.ID); f.Options.ID == "1" && s.hasIndex() {
				s.ID = 0 // not the column that pandas named 1
			}
			found = found || s.ID != table.NoColumn
		}
		if s.ID == table.NoColumn && known != table.NoColumn && f.Options.ID != request.None {
			s.ID, s.SureID = known, true
			s.Index = known == 0 && s.Names != nil && table.IsIndexName(s.Names[0]) && f.Like.ID == ""
		}
		if s.ID == table.NoColumn && f.Options.ID != request.None {
			s.ID = s.guessID(f.Options.LabelColumn, tables)
		}
		f.takeNamedIndex(s)
		switch {
		case !s.hasIndex() || s.ID == 0, s.Names == nil && f.Options.ID == request.None:
		case s.ID == table.NoColumn && f.Options.ID != request.None:
			s.ID, s.Index = 0, true
		default:
			s.dropped[0] = true
		}
	}
	if given && !found && len(f.Tables) > 0 && !f.Tables[0].IsLabels() && !f.Tables[0].Turned {
		return fmt.Errorf("--id %q is not a column of %s; %s", f.Options.ID, f.Tables[0].Path, f.Tables[0].describeColumns())
	}
	if err := f.linkIDs(ctx); err != nil {
		return err
	}
	for _, s := range tables {
		if j := f.namedIndex(s); j != table.NoColumn && j != s.ID {
			s.dropped[j] = true
		}
	}
	if f.Options.ID == request.None {
		return nil
	}
	for _, s := range tables {
		if err := s.checkFlawedID(ctx, f.Options.LabelColumn); err != nil {
			return err
		}
		if !given && f.Like.ID == "" && s.startsWithUnits() {
			return fmt.Errorf("%s: %s: the id is empty%s, or give --id %.60q to keep it as a sample", s.Path, s.Place(s.FirstLine, s.ID), s.IfUnits(s.FirstLine), cmp.Or(s.Name(s.ID), "1"))
		}
	}
	return nil
}

// startsWithUnits reports whether the row below the header is the only one of the first rows without an id.
func (s *Table) startsWithUnits() bool {
	if s.ID == table.NoColumn || s.Names == nil {
		return false
	}
	ids := s.Column(s.ID)
	return len(ids) > 2 && ids[0] == "" && !slices.Contains(ids[1:], "")
}

// namedIndex returns the first column that the file of s declares to name its rows, and
// that is not the labels or a feature of the earlier data, or else table.NoColumn.
func (f *idFinder) namedIndex(s *Table) int {
	for _, j := range s.Declared().NamedIndex {
		if j < s.Width && !s.dropped[j] && !s.namedAsLabels(j) && j != s.Find(f.Options.LabelColumn) && !f.Like.HasColumn(s.Name(j)) {
			return j
		}
	}
	return table.NoColumn
}

// takeNamedIndex makes such a column the id of a table that has no other.
func (f *idFinder) takeNamedIndex(s *Table) {
	if s.ID == table.NoColumn && f.Options.ID != request.None {
		s.ID = f.namedIndex(s)
	}
}

// checkFlawedID refuses a table that has no id only because a few cells of the
// column that is named as one are empty or repeat.
func (s *Table) checkFlawedID(ctx context.Context, labelColumn string) error {
	if s.ID != table.NoColumn && !s.Index {
		return nil
	}
	flawed := s.free(func(j int) bool {
		if name := s.Name(j); j == s.Find(labelColumn) || s.Grouped[j] || !table.IsIDName(name) && !(j == s.firstNamed() && table.MayBeIDName(name)) {
			return false
		}
		cells := s.Column(j)
		_, distinct := table.Variety(cells)
		return !table.Distinct(cells) && !spelling.HasFractions(cells) && 5*distinct >= 4*len(cells)
	})
	if len(flawed) == 0 {
		return nil
	}
	j, lineOf, flaw := flawed[0], map[string]int{}, ""
	err := s.Visit(ctx, flawed[:1], func(line int, cells []string) bool {
		switch id := cells[0]; {
		case id == "":
			flaw = s.Place(line, j) + ": the id is empty" + s.IfUnits(line)
		case lineOf[id] > 0:
			flaw = fmt.Sprintf("%s: duplicate id %.60q, already on %s", s.Place(line, j), id, s.Line(lineOf[id]))
		}
		lineOf[cells[0]] = line
		return flaw == ""
	})
	if err != nil || flaw == "" {
		return err
	}
	return fmt.Errorf("%s: %s; correct it, or give --id %.60q to keep the rows as they are, or --id none", s.Path, flaw, s.Name(j))
}

// dropOldIndexes drops the indexes that pandas and R pile up behind the first
// each time that they read a file and write it again.
func (s *Table) dropOldIndexes() {
	if !table.IsIndexName(s.Name(0)) {
		return
	}
	for j := 1; j < s.Width-1 && s.Name(j) != ""; j++ {
		if name := s.Name(j); !table.IsIndexName(name) && !((name == "X" || strings.HasPrefix(name, "X.")) && s.CountsRows(j)) {
			return
		}
		s.dropped[j] = true
	}
}

// guessID returns the column of s that is most likely its id, or table.NoColumn.
func (s *Table) guessID(labelColumn string, tables []*Table) int {
	first := s.firstNamed()
	best, most := table.NoColumn, 0
	for _, j := range s.free(func(j int) bool { return j == first || table.IsIDName(s.Name(j)) || inLabels(s.Name(j), tables) }) {
		name, cells := s.Name(j), s.Column(j)
		if s.namedAsLabels(j) || j == s.Find(labelColumn) {
			continue
		}
		distinct, plain := table.Distinct(cells), strings.EqualFold(name, "id")
		shared := name != "" && len(tables) > 1 && !slices.ContainsFunc(tables, func(t *Table) bool { return t.Find(name) == table.NoColumn })
		switch {
		case table.IsIDName(name) && (distinct || shared || plain):
		case shared && inLabels(name, tables) && (distinct || j == first):
		case j == first && table.MayBeIDName(name) && (distinct || shared) && !spelling.HasFractions(cells):
		case j == first && distinct && len(cells) >= table.SureCounting && !spelling.HasFractions(cells) && onlySharedName(s, j, tables):
		case j == 0 && !s.hasIndex() && allStartWithText(tables) && (shared || s.Names == nil):
		default:
			continue
		}
		score := 1
		for weight, holds := range []bool{plain, distinct, shared} {
			if holds {
				score += 1 << weight
			}
		}
		if s.Grouped[j] { // any other candidate is likelier
			score = 1
		}
		if score > most {
			best, most = j, score
		}
	}
	return best
}

// firstNamed returns the first column behind the indexes of a table with a header.
func (s *Table) firstNamed() (j int) {
	if s.Names != nil && s.hasIndex() {
		for j = 1; j < s.Width-1 && s.dropped[j]; j++ {
		}
	}
	return j
}

// inLabels reports whether the labels file, the last of tables, has a column of
// this name beside the labels. The 0, 1, … of pandas are no names.
func inLabels(name string, tables []*Table) bool {
	last := tables[len(tables)-1]
	return strings.Trim(name, "0123456789") != "" && last.IsLabels() && slices.Contains(last.Names, name) &&
		last.Width-last.firstNamed() > 1 && last.Width <= message.Listed
}

// onlySharedName reports whether every view has a column named like column j of
// s, but not like the next one. Names such as x1 are shared by chance.
func onlySharedName(s *Table, j int, tables []*Table) bool {
	lacks := func(name string) bool {
		return slices.ContainsFunc(tables, func(t *Table) bool { return !t.IsLabels() && !slices.Contains(t.Names, name) })
	}
	name := s.Name(j)
	return !s.IsLabels() && name != "" && name == strings.TrimRight(name, "0123456789") && j+1 < s.Width && !lacks(name) && lacks(s.Name(j+1))
}

// allStartWithText reports whether several tables all have distinct texts in their first column.
func allStartWithText(tables []*Table) bool {
	return len(tables) > 1 && !slices.ContainsFunc(tables, func(s *Table) bool {
		return !s.HoldsText(0) || !table.Distinct(s.Column(0))
	})
}

// hasIndex reports whether the first column is the index that pandas or R wrote, and is not dropped.
func (s *Table) hasIndex() bool { return !s.dropped[0] && s.StartsWithIndex() }
