package source

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/spelling"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Table is an open table.
type Table struct {
	*table.Table
	// Options are those that it was opened with.
	Options table.Options
	// ViewName is empty for the labels file.
	ViewName string
	// OnlyIDs says that it is one column with the ids of some blocks, and no view.
	OnlyIDs bool
	// Streams says that a batch of its rows can be read without holding the others.
	Streams bool
}

// IsLabels reports whether s is the labels file.
func (s *Table) IsLabels() bool { return s.Options.Labels }

// Name returns the name of column j, which is empty without a header.
func (s *Table) Name(j int) string {
	if s.Names == nil {
		return ""
	}
	return s.Names[j]
}

// Find returns the column with the given name, or else position from 1.
func (s *Table) Find(item string) int {
	if item == "" {
		return table.NoColumn
	}
	if j := slices.Index(s.Names, item); j >= 0 {
		return j
	}
	if j := slices.IndexFunc(s.Names, func(name string) bool { return strings.EqualFold(name, item) }); j >= 0 {
		return j
	}
	return s.Position(item)
}

// Position returns the column whose number from 1 is item, or table.NoColumn.
func (s *Table) Position(item string) int {
	if n, err := strconv.Atoi(item); err == nil && n >= 1 && n <= s.Width {
		return n - 1
	}
	return table.NoColumn
}

// FindGroup returns the column of s that --subject or --batch names. A position
// counts only in a lone table, or after the name of the view or "labels".
func (s *Table) FindGroup(name string, lone bool) int {
	if j := s.Find(name); j != table.NoColumn && (lone || strings.EqualFold(s.Name(j), name)) {
		return j
	}
	if view, item, qualified := strings.Cut(name, "="); qualified && (view == s.ViewName || view == "labels" && s.IsLabels()) {
		return s.Find(item)
	}
	return table.NoColumn
}

// CountsRows reports whether column j starts 0, 1, 2, … or 1, 2, 3, … for too long to be a feature.
func (s *Table) CountsRows(j int) bool {
	cells := s.Column(j)
	return len(cells) >= table.SureCounting && table.Counts(cells)
}

// MayHoldIDs reports whether the first cells of column j are texts or whole numbers that mostly differ.
func (s *Table) MayHoldIDs(j int) bool {
	cells := s.Column(j)
	return (s.HoldsText(j) || !spelling.HasFractions(cells)) && table.MostlyDistinct(cells)
}

// StartsWithIndex reports whether the first column is the index that pandas or R wrote.
func (s *Table) StartsWithIndex() bool {
	if s.Names == nil {
		return s.CountsRows(0)
	}
	return table.IsIndexName(s.Names[0]) || s.Names[0] == "X" && s.CountsRows(0)
}
