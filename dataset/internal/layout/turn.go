package layout

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file turns tables that have their samples in columns.

// hasSamplesInColumns reports whether s must be turned. It is not turned if the options say that
// samples are in rows. Otherwise the record of earlier data decides, if it can. Next, the ids of
// another table decide: s is turned if they are in its header, and not if they are in one of its
// columns. Last, it is turned if the options say so.
func (h *shaper) hasSamplesInColumns(ctx context.Context, s *Table) (bool, error) {
	asked := h.Options.SamplesIn == "columns"
	if h.Options.SamplesIn == "rows" || s.Width == 1 || len(s.FirstRow()) == 0 {
		return false, nil
	}
	if turn, known := h.Like.IsTurned(s.ViewName, s.Table.Table, h.Wide); known && (turn || !asked) {
		// If the first row does not start with a known feature, it is a header of ids that are
		// numbers.
		s.Options.Header = s.Options.Header || turn && s.Names == nil && h.Options.Header == "" && h.Like.CountKnown(s.Column(0)) > 0 && h.Like.CountKnown(s.TopRow()[:1]) == 0
		return turn, nil
	}
	top, first := s.TopRow(), s.Column(0)
	if !asked && (s.Names == nil && !s.HoldsText(0) || spelling.HasFractions(top) || len(top) <= SureTexts) {
		return false, nil
	}
	// The ids of the labels file are read in full. Those of another view are taken from its
	// first rows, which saves a pass over a large file.
	for _, other := range slices.Backward(h.tables()) {
		for j := 0; j < other.Width && other != s && other.Width > 1; j++ {
			named := table.IsIDName(other.Name(j)) || table.MayBeIDName(other.Name(j))
			if other.namedAsLabels(j) || !other.IsLabels() && (j > 1 && !named || asked) || !other.MayHoldIDs(j) {
				continue
			}
			ids := newIDSet(Column{other, j})
			ids.add(other.Column(j)...)
			if other.IsLabels() && 2*ids.Count(first) < len(first) {
				var err error
				if ids, err = ReadIDSet(ctx, Column{other, j}); err != nil {
					return false, err
				}
			}
			if other.IsLabels() && s.listsDown(ids) {
				return false, nil
			}
			switch inHeader := ids.Count(top[1:]); {
			case inHeader < SureTexts, 2*inHeader < min(len(top)-1, len(ids.keys)), !table.MostlyDistinct(top):
			case other.HoldsText(j) || s.HoldsText(0) && inHeader >= sureNumbers && top[1] != "0":
				if !asked {
					h.Log.Warn("%s was read with its samples in columns, since its header has the ids in %v; --samples-in changes that", s.Path, ids.Of)
				}
				s.Options.Header = s.Options.Header || s.Names == nil
				return true, nil
			}
		}
	}
	return asked, nil
}

// listsDown reports whether one of the first columns of s holds these ids.
func (s *Table) listsDown(ids *IDSet) bool {
	for j := range min(s.Width, 2) {
		cells := s.Column(j)
		if (s.HoldsText(j) || table.IsIDName(s.Name(j)) || table.MayBeIDName(s.Name(j))) && 2*ids.Count(cells) > len(cells) {
			return true
		}
	}
	return false
}

// turn replaces s by its transpose. Its first column may name the features, and others may describe them.
func (h *shaper) turn(ctx context.Context, s *Table) (err error) {
	if s.Options.Header && s.Names == nil {
		if s.Table.Table, err = table.Open(ctx, s.Path, s.Options); err != nil {
			return err
		}
	}
	stem := func(j int) string { return strings.TrimRight(s.Name(j), "0123456789") }
	rowNames := s.HoldsText(0) || s.Names != nil && (table.IsIndexName(s.Names[0]) || stem(0) != stem(1) && !spelling.HasFractions(s.Column(0)) && table.Distinct(s.Column(0)))
	s.reset()
	s.dropped[0] = rowNames
	for _, selection := range append(slices.Clip(h.Options.Drop), h.Like.Unturned...) {
		for _, item := range h.items(strings.TrimPrefix(selection, s.ViewName+"=")) {
			if j := slices.Index(s.Names, item); j >= 0 {
				s.dropped[j], h.unturned = true, append(h.unturned, item)
			}
		}
	}
	all := s.free(func(int) bool { return true })
	notes := s.free(func(j int) bool { return s.HoldsText(j) || table.IsIDName(s.Name(j)) })
	if len(notes) > 0 && 2*len(notes) <= len(all) {
		var names []string
		for _, j := range notes {
			s.dropped[j], names = true, append(names, s.Describe(j))
		}
		h.Log.Warn("%s: not read as samples: %s", s.Path, message.List(names))
	}
	samples := s.free(func(int) bool { return true })
	if len(samples) == 0 {
		return fmt.Errorf("%s has no column left to be a sample", s.Path)
	}
	from, err := s.Transpose(ctx, samples, rowNames, h.Options.MaxBytes)
	if err != nil {
		return err
	}
	t, err := s.derive(ctx, s.Path, from)
	if err != nil {
		return err
	}
	h.Log.Warnings, h.spent = append(h.Log.Warnings, s.Notes()...), append(h.spent, s.Names...)
	*s = *t
	s.Turned = true
	return nil
}
