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

// This file gives a row per sample to tables that have a row per value or per feature.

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

// reshape pivots the long tables, and then turns those that have their samples in columns.
func (p *plan) reshape(ctx context.Context) error {
	for _, s := range slices.Clone(p.sources) {
		if s.isLabels() {
			continue
		}
		if err := p.pivot(ctx, s); err != nil {
			return err
		}
	}
	if p.opts.Long != "" && p.opts.Long != none && p.long == nil {
		return fmt.Errorf("--long %q: no table in %s has all of those columns", p.opts.Long, list(p.files))
	}
	var turned []*source
	for _, s := range p.sources {
		if s.isLabels() || s.pivoted {
			continue
		}
		turn, err := p.hasSamplesInColumns(ctx, s)
		if err != nil {
			return err
		}
		if turn {
			turned = append(turned, s)
		}
	}
	for _, s := range turned {
		if err := p.turn(ctx, s); err != nil {
			return err
		}
	}
	return nil
}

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

// derive opens a table that was made of s.
func (s *source) derive(ctx context.Context, path string, from *table.Rendition) (_ *source, err error) {
	t := &source{opts: s.opts, viewName: s.viewName}
	t.opts.From = from
	if t.Table, err = table.Open(ctx, path, t.opts); err != nil {
		return nil, err
	}
	return t, nil
}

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
	if turn, known := p.like.isTurned(s, p.wide); known && !asked {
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
				s.opts.Header = s.Names == nil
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
