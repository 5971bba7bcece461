package dataset

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// sureCounting rows that count 1, 2, 3, … are unlikely to be a feature.
const sureCounting = 20

// chooseIDColumns finds the column of each table that identifies its rows.
func (p *plan) chooseIDColumns(ctx context.Context) error {
	tables := slices.DeleteFunc(slices.Clone(p.tables()), func(s *source) bool { return s.Width == 1 })
	given, found := p.opts.ID != "" && p.opts.ID != none, false
	for _, s := range tables {
		s.dropOldIndexes()
		known := noColumn
		if !s.isLabels() {
			known = p.like.recallColumns(s)
		}
		if s.pivoted || s.turned && s.Names[0] == "id" {
			known = 0
		}
		if given {
			if s.id = s.find(p.opts.ID); p.opts.ID == "1" && s.hasIndex() {
				s.id = 0 // not the column that pandas named 1
			}
			found = found || s.id != noColumn
		}
		if s.id == noColumn && known != noColumn && p.opts.ID != none {
			s.id, s.sureID = known, true
			s.index = known == 0 && s.Names != nil && table.IsIndexName(s.Names[0]) && p.like.ID == ""
		}
		if s.id == noColumn && p.opts.ID != none {
			s.id = s.guessID(p.opts.LabelColumn, tables)
		}
		switch {
		case !s.hasIndex() || s.id == 0, s.Names == nil && p.opts.ID == none:
		case s.id == noColumn && p.opts.ID != none:
			s.id, s.index = 0, true
		default:
			s.dropped[0] = true
		}
	}
	if given && !found && len(p.sources) > 0 && !p.sources[0].isLabels() && !p.sources[0].turned {
		return fmt.Errorf("--id %q is not a column of %s; %s", p.opts.ID, p.sources[0].Path, p.sources[0].describeColumns())
	}
	if err := p.linkIDs(ctx); err != nil || p.opts.ID == none {
		return err
	}
	for _, s := range tables {
		if err := s.checkFlawedID(ctx, p.opts.LabelColumn); err != nil {
			return err
		}
	}
	return nil
}

// checkFlawedID refuses a table that has no id only because a few cells of the
// column that is named as one are empty or repeat.
func (s *source) checkFlawedID(ctx context.Context, labelColumn string) error {
	if s.id != noColumn && !s.index {
		return nil
	}
	flawed := s.free(func(j int) bool {
		if name := s.name(j); j == s.find(labelColumn) || s.grouped[j] || !table.IsIDName(name) && !(j == s.firstNamed() && table.MayBeIDName(name)) {
			return false
		}
		cells := s.Column(j)
		_, distinct := variety(cells)
		return !table.Distinct(cells) && !hasFractions(cells) && 5*distinct >= 4*len(cells)
	})
	if len(flawed) == 0 {
		return nil
	}
	j, lineOf, flaw := flawed[0], map[string]int{}, ""
	err := s.Visit(ctx, flawed[:1], func(line int, cells []string) bool {
		switch id := cells[0]; {
		case id == "":
			flaw = s.Place(line, j) + ": the id is empty" + s.ifUnits(line)
		case lineOf[id] > 0:
			flaw = fmt.Sprintf("%s: duplicate id %.60q, already on %s", s.Place(line, j), id, s.Line(lineOf[id]))
		}
		lineOf[cells[0]] = line
		return flaw == ""
	})
	if err != nil || flaw == "" {
		return err
	}
	return fmt.Errorf("%s: %s; correct it, or give --id %.60q to keep the rows as they are, or --id none", s.Path, flaw, s.name(j))
}

// ifUnits ends a message about a faulty line, if it is the first below the header.
func (s *source) ifUnits(line int) string {
	if s.Names == nil || line != s.FirstLine {
		return ""
	}
	return "; if the line is a row of units, delete it"
}

// hasIndex reports whether the first column is the index that pandas or R wrote.
func (s *source) hasIndex() bool {
	if s.dropped[0] {
		return false
	}
	if s.Names == nil {
		return s.countsRows(0)
	}
	return table.IsIndexName(s.Names[0]) || s.Names[0] == "X" && s.countsRows(0)
}

// countsRows reports whether column j starts 0, 1, 2, … or 1, 2, 3, … for too long to be a feature.
func (s *source) countsRows(j int) bool {
	cells := s.Column(j)
	return len(cells) >= sureCounting && table.Counts(cells)
}

// dropOldIndexes drops the indexes that pandas and R pile up behind the first
// each time that they read a file and write it again.
func (s *source) dropOldIndexes() {
	if !table.IsIndexName(s.name(0)) {
		return
	}
	for j := 1; j < s.Width-1 && s.name(j) != ""; j++ {
		if name := s.name(j); !table.IsIndexName(name) && !((name == "X" || strings.HasPrefix(name, "X.")) && s.countsRows(j)) {
			return
		}
		s.dropped[j] = true
	}
}

// guessID returns the column of s that is most likely its id, or noColumn.
func (s *source) guessID(labelColumn string, tables []*source) int {
	first := s.firstNamed()
	best, most := noColumn, 0
	for _, j := range s.free(func(j int) bool { return j == first || table.IsIDName(s.name(j)) || inLabels(s.name(j), tables) }) {
		name, cells := s.name(j), s.Column(j)
		if s.namedAsLabels(j) || j == s.find(labelColumn) {
			continue
		}
		distinct, plain := table.Distinct(cells), strings.EqualFold(name, "id")
		shared := name != "" && len(tables) > 1 && !slices.ContainsFunc(tables, func(t *source) bool { return t.find(name) == noColumn })
		switch {
		case table.IsIDName(name) && (distinct || shared || plain):
		case shared && inLabels(name, tables) && (distinct || j == first):
		case j == first && table.MayBeIDName(name) && (distinct || shared) && !hasFractions(cells):
		case j == first && distinct && len(cells) >= sureCounting && !hasFractions(cells) && onlySharedName(s, j, tables):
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
		if s.grouped[j] { // any other candidate is likelier
			score = 1
		}
		if score > most {
			best, most = j, score
		}
	}
	return best
}

// firstNamed returns the first column behind the indexes of a table with a header.
func (s *source) firstNamed() (j int) {
	if s.Names != nil && s.hasIndex() {
		for j = 1; j < s.Width-1 && s.dropped[j]; j++ {
		}
	}
	return j
}

// inLabels reports whether the labels file, the last of tables, has a column of
// this name beside the labels. The 0, 1, … of pandas are no names.
func inLabels(name string, tables []*source) bool {
	last := tables[len(tables)-1]
	return strings.Trim(name, "0123456789") != "" && last.isLabels() && slices.Contains(last.Names, name) &&
		last.Width-last.firstNamed() > 1 && last.Width <= listed
}

// onlySharedName reports whether every view has a column named like column j of
// s, but not like the next one. Names such as x1 are shared by chance.
func onlySharedName(s *source, j int, tables []*source) bool {
	lacks := func(name string) bool {
		return slices.ContainsFunc(tables, func(t *source) bool { return !t.isLabels() && !slices.Contains(t.Names, name) })
	}
	name := s.name(j)
	return !s.isLabels() && name != "" && name == strings.TrimRight(name, "0123456789") && j+1 < s.Width && !lacks(name) && lacks(s.name(j+1))
}

// allStartWithText reports whether several tables all have distinct texts in their first column.
func allStartWithText(tables []*source) bool {
	return len(tables) > 1 && !slices.ContainsFunc(tables, func(s *source) bool {
		return !s.HoldsText(0) || !table.Distinct(s.Column(0))
	})
}

// reviewIDs warns of ids that are empty or repeat where the rows did not have to be joined.
func (p *plan) reviewIDs(ctx context.Context, ids []string) {
	if s := p.idSource; p.joined || ids == nil || s != nil && s.grouped[s.id] {
		return
	}
	seen := make(map[string]bool, len(ids))
	var repeated []string
	if i := slices.Index(ids, ""); i >= 0 {
		p.warn("%s: row %d of the data has no id", p.files[0], i+1)
	}
	for i, id := range ids {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return
		}
		if seen[id] && id != "" {
			repeated = append(repeated, id)
		}
		seen[id] = true
	}
	if len(repeated) > 0 {
		p.warn("%s: duplicate ids: %s; the rows were kept, in their order; give --long if each is one value of a sample", p.files[0], quoted(repeated))
	}
}
