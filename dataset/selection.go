package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// This file finds the columns that --drop and --view stand for.

func (p *plan) dropColumns() error {
	for _, s := range p.tables() {
		s.reset()
	}
	for _, selection := range p.opts.Drop {
		tables := p.tables()
		view, columns, qualified := strings.Cut(selection, "=")
		if i := slices.IndexFunc(tables, func(s *source) bool { return s.viewName == view }); qualified && i >= 0 {
			tables, selection = tables[i:i+1], columns
		}
		for _, item := range p.items(selection) {
			if err := p.drop(item, tables); err != nil {
				return err
			}
		}
	}
	return nil
}

// drop drops the columns of tables that one name, position, pattern or range stands for.
func (p *plan) drop(item string, tables []*source) error {
	var from []string
	for _, s := range tables {
		columns := s.match(item)
		if len(columns) == 0 || s.isLabels() && s.Width == 1 {
			continue
		}
		from = append(from, s.Path)
		for _, j := range columns {
			s.dropped[j] = true
		}
	}
	switch {
	case len(from) == 0 && !p.opts.IgnoreLabels: // new rows need not have the columns that a fit dropped
		return fmt.Errorf("--drop %q matches no column of a table in %s", item, list(p.files))
	case len(from) > 1 && strings.Trim(item, "0123456789-:") == "":
		p.warn("--drop %s applied to each of %s; --drop VIEW=%s applies to one", item, list(from), item)
	}
	return nil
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
