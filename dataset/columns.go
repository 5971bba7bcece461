package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// assignColumns decides which columns are dropped, ids, labels and features, and adds the views.
func (p *plan) assignColumns(ctx context.Context) error {
	if len(p.parts) == 0 {
		return errors.New("no file is left to read as a view: " + list(p.warnings))
	}
	if err := p.markColumns(); err != nil {
		return err
	}
	if err := p.chooseIDColumns(ctx); err != nil {
		return err
	}
	for _, g := range p.groups {
		for _, c := range g.columns {
			c.dropped[c.j] = true
		}
	}
	if err := p.chooseLabelColumn(); err != nil {
		return err
	}
	for _, part := range p.parts {
		var err error
		if part.block != nil {
			err = p.addArrayView(part.block)
		} else {
			err = p.addTableViews(ctx, part.source)
		}
		if err != nil {
			return err
		}
	}
	if len(p.views) == 0 {
		return fmt.Errorf("%s has no features besides its subjects and batches", list(p.files))
	}
	return nil
}

// tables returns the sources and, if it is ignored, the labels file.
func (p *plan) tables() []*source {
	if p.ignored == nil {
		return p.sources
	}
	return append(slices.Clip(p.sources), p.ignored)
}

// free returns the columns that have no use yet and for which keep is true.
func (s *source) free(keep func(j int) bool) (columns []int) {
	for j := range s.Width {
		if !s.dropped[j] && j != s.id && j != s.label && keep(j) {
			columns = append(columns, j)
		}
	}
	return columns
}

func (s *source) namedAsLabels(j int) bool { return table.IsLabelName(s.name(j)) }

// chooseLabelColumn finds the labels in the labels file or, without one, among the views.
func (p *plan) chooseLabelColumn() error {
	if n := len(p.sources); n > 0 && p.sources[n-1].isLabels() {
		if p.opts.IgnoreLabels {
			return nil
		}
		return p.sources[n-1].chooseOwnLabels(p.opts.LabelColumn)
	}
	if p.labelArray != nil || p.ignored != nil {
		return nil
	}
	var found []string
	for _, s := range p.sources {
		for _, j := range s.labelCandidates(p.opts.LabelColumn, p.wide) {
			if found = append(found, s.Path+" "+s.Describe(j)); p.opts.IgnoreLabels {
				s.dropped[j] = true
			} else {
				s.label = j
			}
		}
	}
	switch {
	case p.opts.IgnoreLabels:
	case len(found) > 1:
		return fmt.Errorf("the labels could be in %s; name one with --label-column or --labels", list(found))
	case len(found) == 0 && p.opts.LabelColumn != "":
		return fmt.Errorf("the labels %q are neither a file nor a column of %s", p.opts.LabelColumn, list(p.files))
	case len(found) == 1 && p.opts.LabelColumn == "":
		p.warn("the labels were read from %s", found[0])
	}
	return nil
}

func (s *source) labelCandidates(given string, wide bool) []int {
	if given != "" {
		j := s.find(given)
		return s.free(func(k int) bool { return k == j })
	}
	named := s.free(s.namedAsLabels)
	if y := s.find("y"); len(named) == 0 && wide && s.find("x") == noColumn && s.Width > 1 {
		return s.free(func(j int) bool { return j == y && !hasFractions(s.Column(y)) })
	}
	return named
}

func hasFractions(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		if !strings.ContainsAny(cell, ".,eE") {
			return false
		}
		x, ok := labelValue(cell)
		return ok && x != float64(int64(x))
	})
}

// chooseOwnLabels finds the column of labels in a labels file.
func (s *source) chooseOwnLabels(given string) error {
	candidates := s.free(func(int) bool { return true })
	if given != "" || len(candidates) > 1 {
		candidates = s.labelCandidates(given, false)
	}
	switch {
	case len(candidates) == 1:
		s.label = candidates[0]
		return nil
	case given != "":
		return fmt.Errorf("%s: --label-column %q is not a column that can hold labels; %s", s.Path, given, s.describeColumns())
	}
	return fmt.Errorf("%s: cannot tell which column holds the labels; %s; name it with --label-column, and any id with --id", s.Path, s.describeColumns())
}

// addTableViews adds the view that a table is, or those that the options cut from it.
func (p *plan) addTableViews(ctx context.Context, s *source) error {
	if like := p.like.twinOf(s); p.wide && len(p.opts.Views) == 0 && like != nil && like.Cuts != nil && p.opts.Drop == nil {
		for v, columns := range like.Cuts {
			if err := p.addTableView(ctx, s, p.like.Views[v].Name, columns); err != nil {
				return err
			}
		}
		return nil
	}
	if !p.wide || len(p.opts.Views) == 0 {
		columns := p.features(s, s.free(func(int) bool { return true }))
		if len(columns) == 0 && (slices.Contains(s.grouped, true) || p.like.twinOf(s) != nil && p.like.view(s.viewName, p.wide) == nil) {
			return nil // it only lists subjects or batches
		}
		return p.addTableView(ctx, s, s.viewName, columns)
	}
	owner := make([]string, s.Width)
	for i, v := range p.opts.Views {
		name := cmp.Or(v.Name, "view"+strconv.Itoa(i+1))
		columns, err := p.selectColumns(s, v.From)
		if err != nil {
			return fmt.Errorf("%s: --view %s: %w", s.Path, name, err)
		}
		for _, j := range columns {
			if owner[j] != "" {
				return fmt.Errorf("%s: %s is selected twice, for view %q and view %q", s.Path, s.Describe(j), owner[j], name)
			}
			owner[j] = name
		}
		if err := p.addTableView(ctx, s, name, columns); err != nil {
			return err
		}
	}
	var unused []string
	for _, j := range s.free(func(j int) bool { return owner[j] == "" }) {
		unused = append(unused, s.Describe(j))
	}
	if len(unused) > 0 {
		p.warn("%s: in no view: %s", s.Path, list(unused))
	}
	return nil
}

// selectColumns returns the features that a --view selects. Ranges and
// patterns pass over ids, labels and dropped columns.
func (p *plan) selectColumns(s *source, selection string) (columns []int, err error) {
	taken := func(j int) bool { return s.dropped[j] || j == s.id || j == s.label }
	for _, item := range p.items(selection) {
		matched := s.match(item)
		switch j := s.find(item); {
		case len(matched) == 0 && backwards(item, s) != "":
			return nil, fmt.Errorf("%q matches no column%s", item, backwards(item, s))
		case len(matched) == 0:
			return nil, fmt.Errorf("%q matches no column; give names, positions, ranges such as 2-9 or a:b, or prefixes such as gene_*; %s", item, s.describeColumns())
		case j == noColumn:
			columns = append(columns, p.features(s, slices.DeleteFunc(matched, taken))...)
		case taken(j):
			return nil, fmt.Errorf("%s is the id, the labels, the subject, the batch or dropped, so it cannot be a feature", s.Describe(j))
		default:
			columns = append(columns, j)
		}
	}
	return columns, nil
}

// features returns columns without those whose names mark them as further ids or labels.
func (p *plan) features(s *source, columns []int) []int {
	recalled := func(name string) bool {
		return slices.ContainsFunc(p.like.Views, func(v viewRecord) bool { return slices.Contains(v.Columns, name) })
	}
	return slices.DeleteFunc(columns, func(j int) bool {
		switch name := s.name(j); {
		case table.IsIDName(name) && !recalled(name):
			p.warn("%s: %s was left out, since it is named as an id; rename it if it is a feature", s.Path, s.Describe(j))
		case s.namedAsLabels(j) && !recalled(name), name != "" && name == p.opts.LabelColumn && !p.wide:
			p.warn("%s: %s was left out, since it is named as the labels; rename it if it is a feature", s.Path, s.Describe(j))
		default:
			return false
		}
		return true
	})
}

func (p *plan) addTableView(ctx context.Context, s *source, name string, columns []int) error {
	columns, err := p.sortOutText(ctx, s, name, columns)
	if err != nil {
		return err
	}
	if len(columns) == 0 {
		return fmt.Errorf("%s: view %q has no features besides its id, labels, dates, free text and dropped columns; move the file away or name the views with --view", s.Path, name)
	}
	if j := columns[0]; s.Names != nil && j == s.firstNamed() && s.countsRows(j) && s.categories[j] == nil {
		p.warn("%s: %s counts the rows but was read as a feature; if it is not one, give --id or --drop", s.Path, s.Describe(j))
	}
	features, seen := make([]string, len(columns)), make(map[string]int, len(columns))
	var repeated []string
	for i, j := range columns {
		base := s.name(j)
		if base == "" {
			base = defaultName(i)
		}
		if features[i] = base; seen[base] > 0 {
			repeated = append(repeated, base)
		}
		for ; seen[features[i]] > 0; seen[base]++ {
			features[i] = base + "." + strconv.Itoa(seen[base])
		}
		seen[features[i]]++
	}
	if len(repeated) > 0 {
		p.warn("%s: repeated column names got the endings .1, .2 and so on: %s", s.Path, quoted(repeated))
	}
	v := View{Name: name}
	for i, feature := range csvout.Restore(features) {
		c := s.categories[columns[i]]
		if c == nil {
			v.Features = append(v.Features, feature)
			continue
		}
		v.Categories = append(v.Categories, Category{feature, len(v.Features), c.values})
		for _, value := range c.values {
			if seen[feature+"="+value]++; seen[feature+"="+value] > 1 {
				return fmt.Errorf("%s: the value %.60q of %s would be a feature with the name of another; rename a column, or --drop one", s.Path, value, s.Describe(columns[i]))
			}
			v.Features = append(v.Features, feature+"="+value)
		}
	}
	view, err := p.addView(v)
	s.columns = append(s.columns, viewCols{view, columns})
	return err
}
