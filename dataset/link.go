package dataset

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds ids by their values, where names leave the tables unlinked.
// Its purpose is that rows are never paired by order while a column of one
// table, whatever its name and place, holds the ids of another.

const (
	// Unless their columns have one name, fewer texts or whole numbers than these could agree by chance.
	sureTexts   = 3
	sureNumbers = 8
	// Whole numbers that fill this share of their range are likely to hold any others in it.
	crowded = 0.1
)

// column is a column of a table.
type column struct {
	*source
	j int
}

func (c column) String() string { return c.Describe(c.j) + " of " + c.Path }

// variety returns how many of cells are known, and how many of those differ.
func variety(cells []string) (known, distinct int) {
	cells = slices.DeleteFunc(slices.Clone(cells), table.IsUnknown)
	known = len(cells)
	slices.Sort(cells)
	return known, len(slices.Compact(cells))
}

func mostlyDistinct(cells []string) bool {
	known, distinct := variety(cells)
	return 2*distinct > known
}

// mayHoldIDs reports whether the first cells of column j are texts or whole numbers that mostly differ.
func (s *source) mayHoldIDs(j int) bool {
	cells := s.Column(j)
	return (s.HoldsText(j) || !hasFractions(cells)) && mostlyDistinct(cells)
}

// hasOwnID reports whether s has an id that tells its rows apart and does not just count them.
func (s *source) hasOwnID() bool {
	return s.id != noColumn && mostlyDistinct(s.Column(s.id)) && !table.Counts(s.Column(s.id))
}

// linkIDs makes ids of the columns that hold the same values in most tables.
func (p *plan) linkIDs(ctx context.Context) error {
	tables := slices.DeleteFunc(slices.Clone(p.sources), func(s *source) bool { return s.Width == 1 })
	if len(tables) < 2 || p.opts.ID == none || !slices.ContainsFunc(tables, func(s *source) bool {
		return !p.isNamedID(s) && (!s.hasOwnID() || !tables[0].hasOwnID() || s.name(s.id) != tables[0].name(tables[0].id))
	}) {
		return nil
	}
	var best link
	for _, anchor := range p.anchors(tables) {
		l, err := p.follow(ctx, anchor, tables)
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
		if c.id == c.j {
			continue
		}
		c.makeID()
		other := best.columns[0]
		if other == c {
			other = best.columns[1]
		}
		p.warn("%v was read as the id, since it has the values of %v; --id changes that", c, other)
	}
	// A namesake of an id is one too. If its values are not the same, joining says so.
	for _, owner := range tables {
		for _, s := range tables {
			if !owner.hasOwnID() || owner.index || s.id != noColumn && !s.index {
				continue
			}
			if j := s.find(owner.name(owner.id)); j != noColumn && s.name(j) != "" && p.mayBeID(s, j) {
				column{s, j}.makeID()
			}
		}
	}
	return nil
}

// makeID makes c the id of its table, in place of any that only counted the rows.
func (c column) makeID() {
	if c.id != noColumn && (c.index || table.Counts(c.Column(c.id))) {
		c.dropped[c.id] = true
	}
	c.id, c.index = c.j, false
}

// isNamedID reports whether the id of s is beyond doubt, such as the one that the options name.
func (p *plan) isNamedID(s *source) bool {
	return s.id != noColumn && (s.sureID || s.id == s.find(p.opts.ID))
}

// mayBeID reports whether column j could still become the id of s.
func (p *plan) mayBeID(s *source, j int) bool {
	if j == s.id || p.isNamedID(s) {
		return j == s.id
	}
	return !s.dropped[j] && !s.namedAsLabels(j) && j != s.find(p.opts.LabelColumn) && s.mayHoldIDs(j)
}

// anchors returns the columns whose values are looked for in the other tables,
// likeliest first. Whole numbers in the midst of a view are left to be found
// from the other side, unless their name is one of few that two tables share.
func (p *plan) anchors(tables []*source) []column {
	var own, texts, numbers, counters []column
	tablesWith := map[string]int{}
	for _, s := range tables {
		for _, name := range s.Names {
			tablesWith[name]++
		}
	}
	for _, s := range tables {
		shared := s.free(func(j int) bool { return s.name(j) != "" && tablesWith[s.name(j)] > 1 })
		for j := range s.Width {
			named := len(shared) <= listed && slices.Contains(shared, j) || table.IsIDName(s.name(j)) || table.MayBeIDName(s.name(j))
			switch c := (column{s, j}); {
			case j == s.id && s.index && !s.hasOwnID():
			case j == s.id && s.hasOwnID():
				own = append(own, c)
			case j != s.id && j != s.firstNamed() && !named && !s.isLabels() && !s.HoldsText(j), !p.mayBeID(s, j):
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
	columns []column
	doubt   error // set if they may agree by chance
}

// follow finds the column of each other table that has the values of anchor.
func (p *plan) follow(ctx context.Context, anchor column, tables []*source) (l link, err error) {
	var ids *idSet
	l.columns = []column{anchor}
	isText, inOrder := anchor.HoldsText(anchor.j), true
	for _, s := range tables {
		best, most := column{s, noColumn}, 0
		for j := 0; j < s.Width && s != anchor.source; j++ {
			if ids != nil && j != s.id && ids.count(s.Column(j)) == 0 || !p.mayBeID(s, j) {
				continue
			}
			if ids == nil {
				if ids, err = readIDSet(ctx, anchor); err != nil || 2*len(ids.keys) <= len(ids.list) {
					return link{}, err
				}
			}
			if n := ids.heldBy(column{s, j}); n > 0 {
				if n += len(s.Column(j)) * s.likeness(j, anchor); n > most {
					best.j, most = j, n
				}
			}
		}
		if best.j == noColumn {
			continue
		}
		theirs, err := readIDSet(ctx, best)
		if err != nil {
			return link{}, err
		}
		byChance := !isText && ids.isCrowded() && (best.j != s.id || anchor.j != anchor.id)
		if 2*len(theirs.keys) <= len(theirs.list) || byChance && 10*len(theirs.keys) < 9*len(theirs.list) {
			continue
		}
		same := slices.Equal(ids.list, theirs.list)
		if byChance && !same && s.name(best.j) != anchor.name(anchor.j) && !s.isLabels() && !anchor.isLabels() {
			l.doubt = fmt.Errorf("%v has the numbers of %v in another order; give both one name to join the rows by them, or give --id none to match rows by their order", best, anchor)
		}
		l.columns, inOrder = append(l.columns, best), inOrder && same
	}
	// Numbers that two tables repeat row by row may be a feature, and pair the rows as their order does.
	if inOrder && !isText && !(anchor.j == anchor.id && anchor.hasOwnID()) {
		return link{}, nil
	}
	return l, nil
}

// likeness ranks the columns of s that have the values of anchor. Any that
// counts the rows has them by chance if they are small numbers.
func (s *source) likeness(j int, anchor column) int {
	switch name := s.name(j); {
	case name != "" && name == anchor.name(anchor.j):
		return 4
	case table.IsIDName(name):
		return 3
	case j == s.id && s.hasOwnID():
		return 2
	case !table.Counts(s.Column(j)) || j != s.id:
		return 1
	}
	return 0
}

// idSet is all the cells of a column.
type idSet struct {
	column
	list []string
	keys map[string]bool // by looseKey, in lower case
}

func readIDSet(ctx context.Context, c column) (*idSet, error) {
	set := newIDSet(c)
	return set, c.Visit(ctx, []int{c.j}, func(_ int, cells []string) bool {
		set.add(cells[0])
		return true
	})
}

func newIDSet(c column) *idSet { return &idSet{column: c, keys: map[string]bool{}} }

func (set *idSet) add(cells ...string) {
	for _, cell := range cells {
		if !table.IsUnknown(cell) {
			set.list, set.keys[strings.ToLower(looseKey(cell))] = append(set.list, key(cell)), true
		}
	}
}

// count returns how many different cells are in the set.
func (set *idSet) count(cells []string) int {
	found := map[string]bool{}
	for _, cell := range cells {
		if set.keys[strings.ToLower(looseKey(cell))] && !table.IsUnknown(cell) {
			found[cell] = true
		}
	}
	return len(found)
}

// heldBy returns how many of the first cells of c are in the set, or 0 if that could be chance.
func (set *idSet) heldBy(c column) int {
	cells := c.Column(c.j)
	_, distinct := variety(cells)
	n, need := set.count(cells), max(sureNumbers, distinct/2)
	oneName := c.name(c.j) != "" && c.name(c.j) == set.name(set.j)
	switch {
	case c.j == c.id && set.j == set.id, oneName && (c.isLabels() || set.isLabels()):
		need = (distinct + 1) / 2
		if c.HoldsText(c.j) {
			need = 1
		}
	case c.HoldsText(c.j):
		need = sureTexts
	}
	if n >= need && !c.HoldsText(c.j) && (c.j != c.id || set.j != set.id) && set.isCrowded() {
		need = max(need, 9*distinct/10)
	}
	if n < need {
		return 0
	}
	return n
}

func (set *idSet) isCrowded() bool {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, id := range set.list {
		if x, err := strconv.ParseFloat(id, 64); err == nil {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	return lo <= hi && float64(len(set.keys)) > crowded*(hi-lo)
}
