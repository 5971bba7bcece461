package dataset

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file pivots tables that have a row per value.

// The usual names of the columns of a long table.
var (
	featureColumn = regexp.MustCompile(`(?i)^((feature|variable|gene|protein|metabolite|analyte|marker|taxon|measure|parameter|test)([-_. ]?(name|id))?|name|key)$`)
	valueColumn   = regexp.MustCompile(`(?i)^(value|measurement|result|counts?|expression|abundance|intensity)$`)
	viewColumn    = regexp.MustCompile(`(?i)^(view|modality|assay|omics?|layer)$`)
	// idleColumn says nothing that tells two values of a sample apart.
	idleColumn = regexp.MustCompile(`(?i)^(group|units?)$`)
)

// longWidth is the most columns of a table that is taken for long unasked.
const longWidth = 16

// findLong returns the columns of s if it is a long table, and whether they were named rather than detected.
func (p *plan) findLong(s *source) (l table.Long, found, named bool) {
	l = table.Long{Sample: noColumn, Feature: noColumn, Value: noColumn, View: noColumn, Label: noColumn}
	if s.Names == nil || p.opts.Long == none || s.Width > longWidth && p.opts.Long == "" && p.like.Long == nil {
		return l, false, false
	}
	s.reset()
	if labels := s.labelCandidates(p.opts.LabelColumn, false); len(labels) == 1 {
		l.Label = labels[0]
	}
	names := p.like.Long
	if p.opts.Long != "" {
		names = strings.Split(p.opts.Long, ",")
	}
	roles := []*int{&l.Sample, &l.Feature, &l.Value, &l.View}
	if len(names) >= 3 && !slices.ContainsFunc(names, func(name string) bool { return s.find(strings.TrimSpace(name)) == noColumn }) {
		for k, name := range names[:min(len(names), len(roles))] {
			*roles[k] = s.find(strings.TrimSpace(name))
		}
		return l, true, true
	}
	certain := true
	for j, name := range s.Names {
		var role *int
		switch {
		case j == l.Label, idleColumn.MatchString(name), j == 0 && s.hasIndex():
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
		if role == nil || *role != noColumn {
			certain = false
		} else {
			*role = j
		}
	}
	found = p.opts.Long == "" && min(l.Sample, l.Feature, l.Value) >= 0 && s.HoldsText(l.Feature)
	if found && !certain {
		p.longHint = fmt.Sprintf("if %s has a row per value, give --long %s", s.Path, strings.Join(longNames(s, l), ","))
		p.warn("%s", p.longHint)
	}
	return l, found && certain, false
}

// longNames returns the columns of a long table as Options.Long lists them.
func longNames(s *source, l table.Long) (names []string) {
	for _, j := range []int{l.Sample, l.Feature, l.Value, l.View} {
		if j != noColumn {
			names = append(names, s.Names[j])
		}
	}
	return names
}

// pivot replaces s, if it is a long table, by a table for each of its views.
func (p *plan) pivot(ctx context.Context, s *source) error {
	l, found, named := p.findLong(s)
	if !found {
		return nil
	}
	label := l.Label
	if p.opts.IgnoreLabels || p.labelArray != nil || p.sources[len(p.sources)-1].isLabels() {
		l.Label = noColumn
	}
	known := func(view string) []string {
		if like := p.like.view(cmp.Or(view, s.viewName), p.wide && view == ""); like != nil {
			return like.Columns
		}
		return nil
	}
	views, labels, err := s.Pivot(ctx, l, known, p.opts.MaxBytes)
	if err != nil || len(views) == 0 || !named && !slices.ContainsFunc(views, func(v *table.Pivot) bool { return v.Repeats }) && len(views) == 1 {
		return err
	}
	if l.View != noColumn && p.wide && len(p.opts.Views) > 0 {
		return fmt.Errorf("%s names its views in %s, so --view cannot split it", s.Path, s.Describe(l.View))
	}
	p.wide = p.wide && l.View == noColumn
	p.long = longNames(s, l)
	p.warnings = append(p.warnings, s.Notes()...)
	if !named {
		p.warn("%s was read as a long table, with a row per value, as by --long %s; --long none reads it as it is", s.Path, strings.Join(p.long, ","))
	}
	var unused []string
	for _, j := range s.free(func(j int) bool {
		return j != label && !slices.Contains(p.long, s.Names[j]) && !table.IsIndexName(s.Names[j])
	}) {
		unused = append(unused, s.Describe(j))
	}
	if p.spent = append(p.spent, s); len(unused) > 0 {
		p.warn("%s: not used: %s", s.Path, list(unused))
	}
	var tables []*source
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
		t.viewName, t.pivoted = cmp.Or(v.View, s.viewName), true
		if tables, parts = append(tables, t), append(parts, part{source: t}); v.Absent > 0 {
			p.warn("%s: features that have no row for a sample were read as missing, not as 0 (%d cells)", path, v.Absent)
		}
	}
	at := slices.Index(p.sources, s)
	p.sources = slices.Replace(p.sources, at, at+1, tables...)
	at = slices.Index(p.parts, part{source: s})
	p.parts = slices.Replace(p.parts, at, at+1, parts...)
	if labels == nil {
		return nil
	}
	s.opts.Labels = true
	t, err := s.derive(ctx, s.Path, labels.Rendition)
	if err == nil {
		t.pivoted, p.sources, p.opts.LabelColumn = true, append(p.sources, t), ""
	}
	return err
}
