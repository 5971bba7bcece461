package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file finds the columns that --drop, --categorical and --view stand for.

// markColumns marks the columns that are dropped, and those that are named as categories.
func (d *draft) markColumns() error {
	for _, s := range d.tables() {
		s.reset()
	}
	d.markGroups()
	return cmp.Or(
		d.mark("--drop", d.Options.Drop, func(s *Table) []bool { return s.dropped }),
		d.mark("--categorical", d.Options.Categorical, func(s *Table) []bool { return s.categorical }))
}

// mark sets the marks of the columns that the values of a flag select.
func (d *draft) mark(flag string, selections []string, marks func(*Table) []bool) error {
	for _, selection := range selections {
		tables := d.tables()
		view, columns, qualified := strings.Cut(selection, "=")
		if i := slices.IndexFunc(tables, func(s *Table) bool { return s.ViewName == view }); qualified && i >= 0 {
			tables, selection = tables[i:i+1], columns
		}
		for _, item := range d.items(selection) {
			var from []string
			for _, s := range tables {
				columns := s.match(item)
				if len(columns) == 0 || s.OnlyIDs || s.IsLabels() && s.Width == 1 {
					continue
				}
				from = append(from, s.Path)
				for _, j := range columns {
					marks(s)[j] = true
				}
			}
			switch {
			case slices.Contains(d.spent, item):
			case len(from) == 0 && !d.Options.IgnoreLabels: // new rows need not have the columns that a fit dropped
				return fmt.Errorf("%s %q matches no column of a table in %s%s", flag, item, message.List(d.Files), backwards(item, tables...))
			case len(from) > 1 && strings.Trim(item, "0123456789-:") == "":
				d.Log.Warn("%s %s applied to each of %s; %[1]s VIEW=%[2]s applies to one", flag, item, message.List(from))
			}
		}
	}
	return nil
}

// backwards returns a hint to end the message about an item that matches no column, if the item
// is a range whose ends are swapped. Otherwise it returns "".
func backwards(item string, tables ...*Table) string {
	for _, mark := range []string{":", "-"} {
		from, to, ok := strings.Cut(item, mark)
		if ok && slices.ContainsFunc(tables, func(s *Table) bool { return len(s.match(to+mark+from)) > 1 }) {
			return fmt.Sprintf(", since the range runs backwards; write %q", to+mark+from)
		}
	}
	return ""
}

// items cuts a selection at its commas, unless it is the name of a column.
func (d *draft) items(selection string) []string {
	if slices.ContainsFunc(d.Tables, func(s *Table) bool { return slices.Contains(s.Names, selection) }) {
		return []string{selection}
	}
	items := strings.Split(selection, ",")
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return items
}

// match returns the columns that a name, position, pattern or range stands for.
func (s *Table) match(item string) (columns []int) {
	if j := s.Find(item); j != table.NoColumn {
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
	first, last := s.Find(from), s.Find(to)
	if first == table.NoColumn || last == table.NoColumn {
		from, to, _ = strings.Cut(item, "-")
		first, last = s.Position(from), s.Position(to)
	}
	for j := first; j != table.NoColumn && j <= last; j++ {
		columns = append(columns, j)
	}
	return columns
}
