package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// This file finds the columns that --drop, --categorical and --view stand for.

// markColumns marks the columns that are dropped, and those that are named as categories.
func (p *plan) markColumns() error {
	for _, s := range p.tables() {
		s.reset()
	}
	p.markGroups()
	return cmp.Or(
		p.mark("--drop", p.opts.Drop, func(s *source) []bool { return s.dropped }),
		p.mark("--categorical", p.opts.Categorical, func(s *source) []bool { return s.categorical }))
}

// mark sets the marks of the columns that the values of a flag select.
func (p *plan) mark(flag string, selections []string, marks func(*source) []bool) error {
	for _, selection := range selections {
		tables := p.tables()
		view, columns, qualified := strings.Cut(selection, "=")
		if i := slices.IndexFunc(tables, func(s *source) bool { return s.viewName == view }); qualified && i >= 0 {
			tables, selection = tables[i:i+1], columns
		}
		for _, item := range p.items(selection) {
			var from []string
			for _, s := range tables {
				columns := s.match(item)
				if len(columns) == 0 || s.isLabels() && s.Width == 1 {
					continue
				}
				from = append(from, s.Path)
				for _, j := range columns {
					marks(s)[j] = true
				}
			}
			switch {
			case slices.ContainsFunc(p.spent, func(s *source) bool { return slices.Contains(s.Names, item) }):
			case len(from) == 0 && !p.opts.IgnoreLabels: // new rows need not have the columns that a fit dropped
				return fmt.Errorf("%s %q matches no column of a table in %s%s", flag, item, list(p.files), backwards(item, tables...))
			case len(from) > 1 && strings.Trim(item, "0123456789-:") == "":
				p.warn("%s %s applied to each of %s; %[1]s VIEW=%[2]s applies to one", flag, item, list(from))
			}
		}
	}
	return nil
}

// backwards ends a message about an item that matches no column, if it is a range that would the other way round.
func backwards(item string, tables ...*source) string {
	for _, mark := range []string{":", "-"} {
		from, to, ok := strings.Cut(item, mark)
		if ok && slices.ContainsFunc(tables, func(s *source) bool { return len(s.match(to+mark+from)) > 1 }) {
			return fmt.Sprintf(", since the range runs backwards; write %q", to+mark+from)
		}
	}
	return ""
}

// items cuts a selection at its commas, unless it is the name of a column.
func (p *plan) items(selection string) []string {
	if slices.ContainsFunc(p.sources, func(s *source) bool { return slices.Contains(s.Names, selection) }) {
		return []string{selection}
	}
	items := strings.Split(selection, ",")
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return items
}

// find returns the column with the given name, or else position from 1.
func (s *source) find(item string) int {
	if item == "" {
		return noColumn
	}
	if j := slices.Index(s.Names, item); j >= 0 {
		return j
	}
	if j := slices.IndexFunc(s.Names, func(name string) bool { return strings.EqualFold(name, item) }); j >= 0 {
		return j
	}
	return s.position(item)
}

func (s *source) position(item string) int {
	if n, err := strconv.Atoi(item); err == nil && n >= 1 && n <= s.Width {
		return n - 1
	}
	return noColumn
}

// match returns the columns that a name, position, pattern or range stands for.
func (s *source) match(item string) (columns []int) {
	if j := s.find(item); j != noColumn {
		return []int{j}
	}
	if prefix, suffix, ok := strings.Cut(strings.ToLower(item), "*"); ok {
		for j, name := range s.Names {
			if rest, ok := strings.CutPrefix(strings.ToLower(name), prefix); ok && strings.HasSuffix(rest, suffix) {
				columns = append(columns, j)
			}
		}
		return columns
	}
	from, to, _ := strings.Cut(item, ":")
	first, last := s.find(from), s.find(to)
	if first == noColumn || last == noColumn {
		from, to, _ = strings.Cut(item, "-")
		first, last = s.position(from), s.position(to)
	}
	for j := first; j != noColumn && j <= last; j++ {
		columns = append(columns, j)
	}
	return columns
}

// describeColumns ends a message about a column that was not found.
func (s *source) describeColumns() string {
	if s.Names == nil {
		return fmt.Sprintf("it has no header, and columns 1 to %d", s.Width)
	}
	return "its columns are " + quoted(s.Names)
}
