package layout

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// This file makes views of the columns that have no other use, and of arrays.

// addTableViews adds the view that a table is, or those that the options cut from it.
func (d *draft) addTableViews(ctx context.Context, s *Table) error {
	if like := d.Like.TwinOf(s.ViewName, s.Table.Table); d.Wide && len(d.Options.Views) == 0 && like != nil && like.Cuts != nil && d.Options.Drop == nil {
		for v, columns := range like.Cuts {
			if err := d.addTableView(ctx, s, d.Like.Views[v].Name, columns); err != nil {
				return err
			}
		}
		return nil
	}
	if !d.Wide || len(d.Options.Views) == 0 {
		columns := d.features(s, s.free(func(int) bool { return true }))
		if len(columns) == 0 && (slices.Contains(s.Grouped, true) || d.Like.TwinOf(s.ViewName, s.Table.Table) != nil && d.Like.View(s.ViewName, d.Wide) == nil) {
			return nil // it only lists subjects or batches
		}
		return d.addTableView(ctx, s, s.ViewName, columns)
	}
	owner := make([]string, s.Width)
	for i, v := range d.Options.Views {
		name := cmp.Or(v.Name, "view"+strconv.Itoa(i+1))
		columns, err := d.selectColumns(s, v.From)
		if err != nil {
			return fmt.Errorf("%s: --view %s: %w", s.Path, name, err)
		}
		for _, j := range columns {
			if owner[j] != "" {
				return fmt.Errorf("%s: %s is selected twice, for view %q and view %q", s.Path, s.Describe(j), owner[j], name)
			}
			owner[j] = name
		}
		if err := d.addTableView(ctx, s, name, columns); err != nil {
			return err
		}
	}
	var unused []string
	for _, j := range s.free(func(j int) bool { return owner[j] == "" }) {
		unused = append(unused, s.Describe(j))
	}
	if len(unused) > 0 {
		d.Log.Warn("%s: in no view: %s", s.Path, message.List(unused))
	}
	return nil
}

// selectColumns returns the features that a --view selects. Ranges and
// patterns pass over ids, labels and dropped columns.
func (d *draft) selectColumns(s *Table, selection string) (columns []int, err error) {
	taken := func(j int) bool { return s.dropped[j] || j == s.ID || j == s.Label }
	for _, item := range d.items(selection) {
		matched := s.match(item)
		switch j := s.Find(item); {
		case len(matched) == 0 && backwards(item, s) != "":
			return nil, fmt.Errorf("%q matches no column%s", item, backwards(item, s))
		case len(matched) == 0:
			return nil, fmt.Errorf("%q matches no column; give names, positions, ranges such as 2-9 or a:b, or prefixes such as gene_*; %s", item, s.describeColumns())
		case j == table.NoColumn:
			columns = append(columns, d.features(s, slices.DeleteFunc(matched, taken))...)
		case taken(j):
			return nil, fmt.Errorf("%s is the id, the labels, the subject, the batch or dropped, so it cannot be a feature", s.Describe(j))
		default:
			columns = append(columns, j)
		}
	}
	return columns, nil
}

// features returns columns without those whose names mark them as further ids or labels.
func (d *draft) features(s *Table, columns []int) []int {
	return slices.DeleteFunc(columns, func(j int) bool {
		switch name := s.Name(j); {
		case table.IsIDName(name) && !d.Like.HasColumn(name):
			d.Log.Warn("%s: %s was left out, since it is named as an id; rename it if it is a feature", s.Path, s.Describe(j))
		case s.namedAsLabels(j) && !d.Like.HasColumn(name), name != "" && name == d.Options.LabelColumn && !d.Wide:
			d.Log.Warn("%s: %s was left out, since it is named as the labels; rename it if it is a feature", s.Path, s.Describe(j))
		default:
			return false
		}
		return true
	})
}

func (d *draft) addTableView(ctx context.Context, s *Table, name string, columns []int) error {
	columns, err := d.sortOutText(ctx, s, name, columns)
	if err != nil {
		return err
	}
	if len(columns) == 0 {
		return fmt.Errorf("%s: view %q has no features besides its id, labels, dates, free text and dropped columns; move the file away or name the views with --view", s.Path, name)
	}
	if j := columns[0]; s.Names != nil && j == s.firstNamed() && s.CountsRows(j) && s.Categories[j] == nil {
		d.Log.Warn("%s: %s counts the rows but was read as a feature; if it is not one, give --id or --drop", s.Path, s.Describe(j))
	}
	features, seen := make([]string, len(columns)), make(map[string]int, len(columns))
	var repeated []string
	for i, j := range columns {
		base := s.Name(j)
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
		d.Log.Warn("%s: repeated column names got the endings .1, .2 and so on: %s", s.Path, message.Quoted(repeated))
	}
	v := View{Name: name}
	for i, feature := range csvout.Restore(features) {
		values := s.Categories[columns[i]]
		if values == nil {
			v.Features = append(v.Features, feature)
			continue
		}
		v.Categories = append(v.Categories, Category{feature, len(v.Features), values})
		for _, value := range values {
			if seen[feature+"="+value]++; seen[feature+"="+value] > 1 {
				return fmt.Errorf("%s: the value %.60q of %s would be a feature with the name of another; rename a column, or --drop one", s.Path, value, s.Describe(columns[i]))
			}
			v.Features = append(v.Features, feature+"="+value)
		}
	}
	view, err := d.addView(v)
	s.Views = append(s.Views, ViewColumns{view, columns})
	return err
}

func (d *draft) addArrayView(b *Block) (err error) {
	_, width := b.Size(b.Transpose)
	if d.Width()+width > limit.Columns {
		return fmt.Errorf("%s: with its %d features, the views have more than %d", b.Describe(), width, limit.Columns)
	}
	features := b.Features
	for j := len(features); j < width; j++ {
		features = append(features, defaultName(j))
	}
	b.View, err = d.addView(View{Name: b.ViewName, Features: features})
	return err
}

// addView returns the index of the new view.
func (d *draft) addView(view View) (int, error) {
	if slices.ContainsFunc(d.Views, func(v View) bool { return v.Name == view.Name }) {
		return 0, fmt.Errorf("two views in %s would both be named %q; name them with --view NAME=SOURCE, or merge them first if they are of different samples", message.List(d.Files), view.Name)
	}
	d.Views = append(d.Views, view)
	return len(d.Views) - 1, nil
}

func defaultName(feature int) string { return "x" + strconv.Itoa(feature+1) }
