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
func (p *plan) chooseIDColumns() error {
	tables := slices.DeleteFunc(slices.Clone(p.tables()), func(s *source) bool { return s.Width == 1 })
	given, found := p.opts.ID != "" && p.opts.ID != none, false
	for _, s := range tables {
		if given {
			s.id = s.find(p.opts.ID)
			found = found || s.id != noColumn
		}
		if s.id == noColumn && p.opts.ID != none {
			s.id = p.guessID(s, tables)
		}
		switch {
		case !s.hasIndex() || s.id == 0:
		case s.id == noColumn && p.opts.ID != none:
			s.id, s.index = 0, true
		default:
			s.dropped[0] = true
		}
	}
	if given && !found && len(p.sources) > 0 && !p.sources[0].isLabels() {
		return fmt.Errorf("--id %q is not a column of %s; %s", p.opts.ID, p.sources[0].Path, p.sources[0].describeColumns())
	}
	return nil
}

// hasIndex reports whether the first column is the index that pandas or R wrote.
func (s *source) hasIndex() bool {
	if s.dropped[0] {
		return false
	}
	if s.Names == nil {
		first := s.Column(0)
		return len(first) >= sureCounting && table.Counts(first)
	}
	return s.Names[0] == "" || s.Names[0] == "Unnamed: 0" || s.Names[0] == "...1"
}

// guessID returns the column of s that is most likely its id, or noColumn.
func (p *plan) guessID(s *source, tables []*source) int {
	first := 0
	if s.Names != nil && s.hasIndex() {
		first = 1
	}
	best, most := noColumn, 0
	for _, j := range s.free(func(j int) bool { return j == first || table.IsIDName(s.name(j)) || inLabels(s.name(j), tables) }) {
		name, cells := s.name(j), s.Column(j)
		if s.namedAsLabels(j) || j == s.find(p.opts.LabelColumn) {
			continue
		}
		distinct, plain := table.Distinct(cells), strings.EqualFold(name, "id")
		shared := name != "" && len(tables) > 1 && !slices.ContainsFunc(tables, func(t *source) bool { return t.find(name) == noColumn })
		switch {
		case table.IsIDName(name) && (distinct || shared || plain):
		case shared && inLabels(name, tables) && (distinct || j == first):
		case j == first && table.MayBeIDName(name) && (distinct || shared) && !hasFractions(cells):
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
		if score > most {
			best, most = j, score
		}
	}
	if best == noColumn && s.Names != nil && !s.isLabels() && !s.dropped[first] && !s.namedAsLabels(first) {
		if cells := s.Column(first); len(cells) >= sureCounting && table.Counts(cells) {
			p.warn("%s: %s counts the rows but was read as a feature; if it is not one, give --id or --drop", s.Path, s.Describe(first))
		}
	}
	return best
}

// inLabels reports whether the labels file, the last of tables, has a named column like this.
func inLabels(name string, tables []*source) bool {
	last := tables[len(tables)-1]
	return name != "" && last.isLabels() && last.Width <= listed && slices.Contains(last.Names, name)
}

// allStartWithText reports whether several tables all have distinct texts in their first column.
func allStartWithText(tables []*source) bool {
	return len(tables) > 1 && !slices.ContainsFunc(tables, func(s *source) bool {
		return !s.HoldsText(0) || !table.Distinct(s.Column(0))
	})
}

// reviewIDs warns of ids that repeat where the rows did not have to be joined.
func (p *plan) reviewIDs(ctx context.Context, ids []string) {
	if p.joined || ids == nil {
		return
	}
	seen := make(map[string]bool, len(ids))
	var repeated []string
	for i, id := range ids {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return
		}
		if seen[id] {
			repeated = append(repeated, id)
		}
		seen[id] = true
	}
	if len(repeated) > 0 {
		p.warn("%s: duplicate ids: %s; the rows were kept, in their order", p.files[0], quoted(repeated))
	}
}
