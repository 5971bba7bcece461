package layout

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds ids by their values, where names leave the tables unlinked.
// Its purpose is that rows are never paired by order while a column of one
// table, whatever its name and place, holds the ids of another.

const (
	// Two columns with different names are linked only if they share at least SureTexts texts,
	// or sureNumbers whole numbers. Fewer could agree by chance.
	SureTexts   = 3
	sureNumbers = 8
	// If a column's whole numbers fill this share of their range, another column's numbers are
	// likely to be among them by chance.
	crowded = 0.1
)

// hasOwnID reports whether s has an id that tells its rows apart and does not just count them.
func (s *Table) hasOwnID() bool {
	return s.ID != table.NoColumn && table.MostlyDistinct(s.Column(s.ID)) && !table.Counts(s.Column(s.ID))
}

// linkIDs makes ids of the columns that hold the same values in most tables.
func (f *idFinder) linkIDs(ctx context.Context) error {
	tables := slices.DeleteFunc(slices.Clone(f.Tables), func(s *Table) bool { return !s.canHaveID() })
	if len(tables) < 2 || f.Options.ID == request.None || !slices.ContainsFunc(tables, func(s *Table) bool {
		return !f.isNamedID(s) && (!s.hasOwnID() || !tables[0].hasOwnID() || s.Name(s.ID) != tables[0].Name(tables[0].ID))
	}) {
		return nil
	}
	var best link
	for _, anchor := range f.anchors(tables) {
		l, err := f.follow(ctx, anchor, tables)
		if err != nil {
			return err
		}
		if len(l.columns) > max(1, len(best.columns)) {
			best = l
		}
		if len(best.columns) == len(tables) {
			break
		}
	}
	if best.doubt != nil {
		return best.doubt
	}
	for _, c := range best.columns {
		if c.ID == c.J {
			continue
		}
		c.makeID()
		other := best.columns[0]
		if other == c {
			other = best.columns[1]
		}
		f.Log.Warn("%v was read as the id, since it has the values of %v; --id changes that", c, other)
	}
	// A column with the same name as another table's id is an id too. If their values differ,
	// the join reports that.
	for _, owner := range tables {
		for _, s := range tables {
			if !owner.hasOwnID() || owner.Index || s.ID != table.NoColumn && !s.Index {
				continue
			}
			if j := s.Find(owner.Name(owner.ID)); j != table.NoColumn && s.Name(j) != "" && f.mayBeID(s, j) {
				Column{s, j}.makeID()
			}
		}
	}
	return nil
}

// makeID makes c the id of its table, in place of any that only counted the rows.
func (c Column) makeID() {
	if c.ID != table.NoColumn && (c.Index || table.Counts(c.Column(c.ID))) {
		c.dropped[c.ID] = true
	}
	c.ID, c.Index = c.J, false
}

// isNamedID reports whether the id of s is beyond doubt, such as the one that the options name.
func (f *idFinder) isNamedID(s *Table) bool {
	return s.ID != table.NoColumn && (s.SureID || s.ID == s.Find(f.Options.ID))
}

// mayBeID reports whether column j could still become the id of s.
func (f *idFinder) mayBeID(s *Table, j int) bool {
	if j == s.ID || f.isNamedID(s) {
		return j == s.ID
	}
	return !s.dropped[j] && !s.namedAsLabels(j) && j != s.Find(f.Options.LabelColumn) && s.MayHoldIDs(j)
}

// anchors returns the columns whose values are looked for in the other tables,
// likeliest first. Whole numbers in the midst of a view are left to be found
// from the other side, unless their name is one of few that two tables share.
func (f *idFinder) anchors(tables []*Table) []Column {
	var own, texts, numbers, counters []Column
	tablesWith := map[string]int{}
	for _, s := range tables {
		for _, name := range s.Names {
			tablesWith[name]++
		}
	}
	for _, s := range tables {
		shared := s.free(func(j int) bool { return s.Name(j) != "" && tablesWith[s.Name(j)] > 1 })
		for j := range s.Width {
			named := len(shared) <= message.Listed && slices.Contains(shared, j) || table.IsIDName(s.Name(j)) || table.MayBeIDName(s.Name(j))
			switch c := (Column{s, j}); {
			case j == s.ID && s.Index && !s.hasOwnID():
			case j == s.ID && s.hasOwnID():
				own = append(own, c)
			case j != s.ID && j != s.firstNamed() && !named && !s.IsLabels() && !s.HoldsText(j), !f.mayBeID(s, j):
			case table.Counts(s.Column(j)):
				counters = append(counters, c)
			case s.HoldsText(j):
				texts = append(texts, c)
			default:
				numbers = append(numbers, c)
			}
		}
	}
	return slices.Concat(own, texts, numbers, counters)
}

// link is a column, and those of other tables that have its values.
type link struct {
	columns []Column
	doubt   error // set if they may agree by chance
}

// follow finds the column of each other table that has the values of anchor.
func (f *idFinder) follow(ctx context.Context, anchor Column, tables []*Table) (l link, err error) {
	var ids *IDSet
	l.columns = []Column{anchor}
	isText, inOrder := anchor.HoldsText(anchor.J), true
	for _, s := range tables {
		best, most := Column{s, table.NoColumn}, 0
		for j := 0; j < s.Width && s != anchor.Table; j++ {
			if ids != nil && j != s.ID && ids.Count(s.Column(j)) == 0 || !f.mayBeID(s, j) {
				continue
			}
			if ids == nil {
				if ids, err = ReadIDSet(ctx, anchor); err != nil || 2*len(ids.keys) <= len(ids.List) {
					return link{}, err
				}
			}
			if n := ids.heldBy(Column{s, j}); n > 0 {
				if n += len(s.Column(j)) * s.likeness(j, anchor); n > most {
					best.J, most = j, n
				}
			}
		}
		if best.J == table.NoColumn {
			continue
		}
		theirs, err := ReadIDSet(ctx, best)
		if err != nil {
			return link{}, err
		}
		byChance := !isText && ids.isCrowded() && (best.J != s.ID || anchor.J != anchor.ID)
		if 2*len(theirs.keys) <= len(theirs.List) || byChance && 10*len(theirs.keys) < 9*len(theirs.List) {
			continue
		}
		same := slices.Equal(ids.List, theirs.List)
		if byChance && !same && s.Name(best.J) != anchor.Name(anchor.J) && !s.IsLabels() && !anchor.IsLabels() {
			l.doubt = fmt.Errorf("%v has the numbers of %v in another order; give both one name to join the rows by them, or give --id none to match rows by their order", best, anchor)
		}
		l.columns, inOrder = append(l.columns, best), inOrder && same
	}
	// Numbers that two tables have in the same order may be a shared feature. They are not made
	// an id, since pairing the rows by order gives the same result.
	if inOrder && !isText && !(anchor.J == anchor.ID && anchor.hasOwnID()) {
		return link{}, nil
	}
	return l, nil
}

// likeness scores how likely column j is to be the same id as anchor, when several columns have
// its values. A column that counts the rows holds any small numbers by chance.
func (s *Table) likeness(j int, anchor Column) int {
	switch name := s.Name(j); {
	case name != "" && name == anchor.Name(anchor.J):
		return 4
	case table.IsIDName(name):
		return 3
	case j == s.ID && s.hasOwnID():
		return 2
	case !table.Counts(s.Column(j)) || j != s.ID:
		return 1
	}
	return 0
}
