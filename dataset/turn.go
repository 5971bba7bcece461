package dataset

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file turns tables that have their samples in columns.

// topRow returns the header of s, or else its first row, which may be a header of numbers.
func (s *source) topRow() []string {
	if s.Names != nil {
		return s.Names
	}
	return s.FirstRow()
}

// hasSamplesInColumns applies these rules in order: the options say rows; an
// earlier reading tells; another table lists the first cells of a column, or
// of the header; the options say columns.
func (p *plan) hasSamplesInColumns(ctx context.Context, s *source) (bool, error) {
	asked := p.opts.SamplesIn == "columns"
	if p.opts.SamplesIn == "rows" || s.Width == 1 || len(s.FirstRow()) == 0 {
		return false, nil
	}
	if turn, known := p.like.isTurned(s, p.wide); known && (turn || !asked) {
		// A first row that is no feature holds ids that are numbers.
		s.opts.Header = s.opts.Header || turn && s.Names == nil && p.opts.Header == "" && p.like.countKnown(s.Column(0)) > 0 && p.like.countKnown(s.topRow()[:1]) == 0
		return turn, nil
	}
	top, first := s.topRow(), s.Column(0)
	if !asked && (s.Names == nil && !s.HoldsText(0) || hasFractions(top) || len(top) <= sureTexts) {
		return false, nil
	}
	// Only the labels are read through. Of other views, the first rows must do.
	for _, other := range slices.Backward(p.tables()) {
		for j := 0; j < other.Width && other != s && other.Width > 1; j++ {
			named := table.IsIDName(other.name(j)) || table.MayBeIDName(other.name(j))
			if other.namedAsLabels(j) || !other.isLabels() && (j > 1 && !named || asked) || !other.mayHoldIDs(j) {
				continue
			}
			ids := newIDSet(column{other, j})
			ids.add(other.Column(j)...)
			if other.isLabels() && 2*ids.count(first) < len(first) {
				var err error
				if ids, err = readIDSet(ctx, column{other, j}); err != nil {
					return false, err
				}
			}
			if other.isLabels() && s.listsDown(ids) {
				return false, nil
			}
			switch inHeader := ids.count(top[1:]); {
			case inHeader < sureTexts, 2*inHeader < min(len(top)-1, len(ids.keys)), !mostlyDistinct(top):
			case other.HoldsText(j) || s.HoldsText(0) && inHeader >= sureNumbers && top[1] != "0":
				if !asked {
					p.warn("%s was read with its samples in columns, since its header has the ids in %v; --samples-in changes that", s.Path, ids.column)
				}
				s.opts.Header = s.opts.Header || s.Names == nil
				return true, nil
			}
		}
	}
	return asked, nil
}

// listsDown reports whether one of the first columns of s holds these ids.
func (s *source) listsDown(ids *idSet) bool {
	for j := range min(s.Width, 2) {
		cells := s.Column(j)
		if (s.HoldsText(j) || table.IsIDName(s.name(j)) || table.MayBeIDName(s.name(j))) && 2*ids.count(cells) > len(cells) {
			return true
		}
	}
	return false
}

// turn replaces s by its transpose. Its first column may name the features, and others may describe them.
func (p *plan) turn(ctx context.Context, s *source) (err error) {
	if s.opts.Header && s.Names == nil {
		if s.Table, err = table.Open(ctx, s.Path, s.opts); err != nil {
			return err
		}
	}
	stem := func(j int) string { return strings.TrimRight(s.name(j), "0123456789") }
	rowNames := s.HoldsText(0) || s.Names != nil && (table.IsIndexName(s.Names[0]) || stem(0) != stem(1) && !hasFractions(s.Column(0)) && table.Distinct(s.Column(0)))
	s.reset()
	s.dropped[0] = rowNames
	for _, selection := range append(slices.Clip(p.opts.Drop), p.like.Unturned...) {
		for _, item := range p.items(strings.TrimPrefix(selection, s.viewName+"=")) {
			if j := slices.Index(s.Names, item); j >= 0 {
				s.dropped[j], p.unturned = true, append(p.unturned, item)
			}
		}
	}
	all := s.free(func(int) bool { return true })
	notes := s.free(func(j int) bool { return s.HoldsText(j) || table.IsIDName(s.name(j)) })
	if len(notes) > 0 && 2*len(notes) <= len(all) {
		var names []string
		for _, j := range notes {
			s.dropped[j], names = true, append(names, s.Describe(j))
		}
		p.warn("%s: not read as samples: %s", s.Path, list(names))
	}
	samples := s.free(func(int) bool { return true })
	if len(samples) == 0 {
		return fmt.Errorf("%s has no column left to be a sample", s.Path)
	}
	from, err := s.Transpose(ctx, samples, rowNames, p.opts.MaxBytes)
	if err != nil {
		return err
	}
	t, err := s.derive(ctx, s.Path, from)
	if err != nil {
		return err
	}
	p.warnings, p.spent = append(p.warnings, s.Notes()...), append(p.spent, &source{Table: s.Table})
	*s = *t
	s.turned = true
	return nil
}
