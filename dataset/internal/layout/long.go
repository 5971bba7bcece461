package layout

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file pivots tables that have a row per value.

// The usual names of the columns of a long table.
var (
	featureColumn = regexp.MustCompile(`(?i)^((feature|variable|gene|protein|metabolite|analyte|marker|taxon|measure|parameter|test)([-_. ]?(name|id))?|name|key)$`)
	valueColumn   = regexp.MustCompile(`(?i)^(value|measurement|result|counts?|expression|abundance|intensity)$`)
	viewColumn    = regexp.MustCompile(`(?i)^(view|modality|assay|omics?|layer)$`)
	// idleColumn matches the columns that a long table may have besides those with a role. They
	// do not tell two values of a sample apart.
	idleColumn = regexp.MustCompile(`(?i)^(group|units?)$`)
)

// A table with more than longWidth columns is read as long only if the options say so.
const longWidth = 16

// findLong returns the columns of s if it is a long table, and whether they were named rather than detected.
func (h *shaper) findLong(ctx context.Context, s *Table) (l table.Long, found, named bool, err error) {
	l = table.Long{Sample: table.NoColumn, Feature: table.NoColumn, Value: table.NoColumn, View: table.NoColumn}
	if s.Names == nil || h.Options.Long == request.None || s.Width > longWidth && h.Options.Long == "" && h.Like.Long == nil {
		return l, false, false, nil
	}
	s.reset()
	names := h.Like.Long
	if h.Options.Long != "" {
		names = strings.Split(h.Options.Long, ",")
	}
	roles := []*int{&l.Sample, &l.Feature, &l.Value, &l.View}
	if len(names) >= 3 && !slices.ContainsFunc(names, func(name string) bool { return s.Find(strings.TrimSpace(name)) == table.NoColumn }) {
		for k, name := range names[:min(len(names), len(roles))] {
			*roles[k] = s.Find(strings.TrimSpace(name))
		}
		return l, true, true, nil
	}
	others := h.guessRoles(s, &l)
	if h.Options.Long != "" || min(l.Feature, l.Value) < 0 || !s.HoldsText(l.Feature) {
		return l, false, false, nil
	}
	if l.Sample == table.NoColumn {
		if l.Sample, err = h.findSamples(ctx, s, append(others, h.groupColumns(s)...)); err != nil || l.Sample == table.NoColumn {
			return l, false, false, err
		}
	}
	if slices.ContainsFunc(others, func(j int) bool { return j != l.Sample }) {
		h.LongHint = fmt.Sprintf("if %s has a row per value, give --long %s", s.Path, strings.Join(longNames(s, l), ","))
		h.Log.Warn("%s", h.LongHint)
		return l, false, false, nil
	}
	return l, true, false, nil
}

// guessRoles sets the columns of l that have the usual names, and returns those that have no role.
func (h *shaper) guessRoles(s *Table, l *table.Long) (others []int) {
	label, groups := h.labelColumn(s), h.groupColumns(s)
	for j, name := range s.Names {
		var role *int
		switch {
		case j == label, slices.Contains(groups, j), idleColumn.MatchString(name), j == 0 && s.hasIndex():
			continue
		case featureColumn.MatchString(name):
			role = &l.Feature
		case valueColumn.MatchString(name):
			role = &l.Value
		case viewColumn.MatchString(name):
			role = &l.View
		case table.IsIDName(name), table.MayBeIDName(name):
			role = &l.Sample
		}
		if role == nil || *role != table.NoColumn {
			others = append(others, j)
		} else {
			*role = j
		}
	}
	return others
}

func (h *shaper) labelColumn(s *Table) int {
	if labels := s.labelCandidates(h.Options.LabelColumn, false); len(labels) == 1 {
		return labels[0]
	}
	return table.NoColumn
}

// groupColumns returns the columns of s that the options name as subject or batch.
func (h *shaper) groupColumns(s *Table) []int {
	columns := slices.Compact([]int{s.FindGroup(h.Options.Subject, false), s.FindGroup(h.Options.Batch, false)})
	return slices.DeleteFunc(columns, func(j int) bool { return j == table.NoColumn })
}

// findSamples returns the first of some columns of s whose values repeat, and
// are mostly the ids of another table, or else table.NoColumn.
func (h *shaper) findSamples(ctx context.Context, s *Table, candidates []int) (int, error) {
	for _, j := range candidates {
		samples, err := ReadIDSet(ctx, Column{s, j})
		if err != nil {
			return table.NoColumn, err
		}
		for _, other := range h.tables() {
			for k := 0; k < other.Width && other != s; k++ {
				cells := other.Column(k)
				if len(samples.keys) < len(samples.List) && !other.namedAsLabels(k) && other.MayHoldIDs(k) && 2*samples.Count(cells) > len(cells) {
					return j, nil
				}
			}
		}
	}
	return table.NoColumn, nil
}

// longNames returns the columns of a long table as Options.Long lists them.
func longNames(s *Table, l table.Long) (names []string) {
	for _, j := range []int{l.Sample, l.Feature, l.Value, l.View} {
		if j != table.NoColumn {
			names = append(names, s.Names[j])
		}
	}
	return names
}

// pivot replaces s, if it is a long table, by a table for each of its views.
func (h *shaper) pivot(ctx context.Context, s *Table) error {
	l, found, named, err := h.findLong(ctx, s)
	if !found {
		return err
	}
	label, groups := h.labelColumn(s), slices.DeleteFunc(h.groupColumns(s), func(j int) bool { return j == l.Sample })
	l.PerSample = groups
	if label != table.NoColumn && !h.Options.IgnoreLabels && h.LabelArray == nil && !h.Tables[len(h.Tables)-1].IsLabels() {
		l.PerSample = append(slices.Clip(groups), label)
	}
	known := func(view string) []string {
		if like := h.Like.View(cmp.Or(view, s.ViewName), h.Wide && view == ""); like != nil {
			return like.Columns
		}
		return nil
	}
	views, perSample, err := s.Pivot(ctx, l, known, h.Options.MaxBytes)
	if err != nil || len(views) == 0 || !named && !slices.ContainsFunc(views, func(v *table.Pivot) bool { return v.Repeats }) && len(views) == 1 {
		return err
	}
	if l.View != table.NoColumn && h.Wide && len(h.Options.Views) > 0 {
		return fmt.Errorf("%s names its views in %s, so --view cannot split it", s.Path, s.Describe(l.View))
	}
	h.Wide = h.Wide && l.View == table.NoColumn
	h.long = longNames(s, l)
	h.Log.Warnings = append(h.Log.Warnings, s.Notes()...)
	if !named {
		h.Log.Warn("%s was read as a long table, with a row per value, as by --long %s; --long none reads it as it is", s.Path, strings.Join(h.long, ","))
	}
	var unused []string
	for _, j := range s.free(func(j int) bool {
		return j != label && !slices.Contains(groups, j) && !slices.Contains(h.long, s.Names[j]) && !table.IsIndexName(s.Names[j])
	}) {
		unused = append(unused, s.Describe(j))
	}
	if h.spent = append(h.spent, s.Names...); len(unused) > 0 {
		h.Log.Warn("%s: not used: %s", s.Path, message.List(unused))
	}
	var tables []*Table
	var parts []part
	for _, v := range views {
		path := s.Path
		if v.View != "" {
			path += "[" + v.View + "]"
		}
		t, err := s.derive(ctx, path, v.Rendition)
		if err != nil {
			return err
		}
		t.ViewName, t.Pivoted = cmp.Or(v.View, s.ViewName), true
		if tables, parts = append(tables, t), append(parts, part{table: t}); v.Absent > 0 {
			h.Log.Warn("%s: features that have no row for a sample were read as missing, not as 0 (%d cells)", path, v.Absent)
		}
	}
	for _, group := range perSample[:len(groups)] {
		t, err := s.derive(ctx, s.Path, group.Rendition)
		if err != nil {
			return err
		}
		t.Pivoted, tables = true, append(tables, t)
	}
	at := slices.Index(h.Tables, s)
	h.Tables = slices.Replace(h.Tables, at, at+1, tables...)
	at = slices.Index(h.parts, part{table: s})
	h.parts = slices.Replace(h.parts, at, at+1, parts...)
	if len(perSample) == len(groups) {
		return nil
	}
	s.Options.Labels = true
	t, err := s.derive(ctx, s.Path, perSample[len(groups)].Rendition)
	if err == nil {
		t.Pivoted, h.Tables, h.Options.LabelColumn = true, append(h.Tables, t), ""
	}
	return err
}
