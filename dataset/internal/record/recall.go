package record

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// This file tells what a record says of new data. New data may be laid out
// otherwise, so each part of the record applies only where it fits.

// Complete fills in, from r, the unset options that hold for data of any layout.
func (r *Record) Complete(opts request.Options) request.Options {
	if opts.NA == nil {
		opts.NA = r.NA
	}
	if slices.Equal(r.Long, []string{request.None}) {
		opts.Long = cmp.Or(opts.Long, request.None)
	}
	if r.ID == request.None {
		opts.ID = cmp.Or(opts.ID, request.None)
	}
	return opts
}

// Dialect fills in, from r, the unset options that describe the text of tables.
func (r *Record) Dialect(opts request.Options) request.Options {
	opts.Encoding, opts.Header, opts.SkipRows = cmp.Or(opts.Encoding, r.Encoding), cmp.Or(opts.Header, r.Header), cmp.Or(opts.SkipRows, r.SkipRows)
	opts.Delimiter, opts.Decimal = cmp.Or(opts.Delimiter, r.Delimiter), cmp.Or(opts.Decimal, r.Decimal)
	return opts
}

// CountKnown returns how many of names are names of recorded columns.
func (r *Record) CountKnown(names []string) (n int) {
	known := map[string]bool{}
	for _, t := range r.Tables {
		for _, name := range t.Names {
			known[name] = true
		}
	}
	for _, v := range r.Views {
		for _, name := range v.Columns {
			known[name] = true
		}
	}
	for _, name := range names {
		if known[name] && name != "" {
			n++
		}
	}
	return n
}

// HasColumn reports whether a view had a column of this name.
func (r *Record) HasColumn(name string) bool {
	return slices.ContainsFunc(r.Views, func(v View) bool { return slices.Contains(v.Columns, name) })
}

// View returns the record of the view with this name, or of the only view for data that is one file.
func (r *Record) View(name string, lone bool) *View {
	if v := slices.IndexFunc(r.Views, func(v View) bool { return v.Name == name }); v >= 0 {
		return &r.Views[v]
	}
	if lone && len(r.Views) == 1 {
		return &r.Views[0]
	}
	return nil
}

// tablesLike returns the record of this view's table, or those of all tables if the view has
// none.
func (r *Record) tablesLike(view string) []Table {
	if k := slices.IndexFunc(r.Tables, func(t Table) bool { return t.View == view }); k >= 0 {
		return r.Tables[k : k+1]
	}
	return r.Tables
}

// TwinOf returns the record of a table with the very columns of s, or nil.
func (r *Record) TwinOf(view string, s *table.Table) *Table {
	if like := r.tablesLike(view); len(like) == 1 && like[0].Width == s.Width && slices.Equal(like[0].Names, s.Names) {
		return &like[0]
	}
	return nil
}

// IsTurned reports whether s has its samples in columns. It does if the recorded names are in
// its first column rather than its header. known is false if the record cannot tell.
func (r *Record) IsTurned(view string, s *table.Table, lone bool) (turned, known bool) {
	like := r.tablesLike(view)
	if len(like) == 0 {
		return false, false
	}
	first := s.Column(0)
	across, down := r.CountKnown(s.TopRow()[1:]), r.CountKnown(first)
	switch {
	case 2*across >= s.Width && across > 0:
		return false, true
	case 2*down > len(first):
		return true, true
	}
	return like[0].Turned, like[0].Turned && (lone || like[0].View == view) && across == 0
}

// RecallColumns marks in dropped the columns of s that were not used, and returns that of its id, or table.NoColumn.
func (r *Record) RecallColumns(view string, s *table.Table, dropped []bool) (id int) {
	if r.Tables == nil {
		return table.NoColumn
	}
	if t := r.TwinOf(view, s); t != nil {
		for _, j := range t.Unused {
			dropped[j] = true
		}
		return t.ID
	}
	unused, used, id := map[string]bool{}, map[string]bool{"": true}, table.NoColumn
	for _, t := range r.tablesLike(view) {
		own := make([]bool, t.Width)
		for _, j := range t.Unused {
			own[j] = true
		}
		for j, name := range t.Names {
			if own[j] {
				unused[name] = true
			} else if used[name] = true; j == t.ID && name != "" {
				id = max(id, slices.Index(s.Names, name))
			}
		}
	}
	for j, name := range s.Names {
		dropped[j] = dropped[j] || unused[name] && !used[name]
	}
	return id
}

// ColumnUses returns the recorded columns that those of a view could be: each
// with its categories, or with none if it held numbers.
func (r *Record) ColumnUses(view string) map[string][]string {
	views, uses := r.Views, map[string][]string{}
	if v := r.View(view, false); v != nil {
		views = []View{*v}
	}
	for _, v := range views {
		for _, name := range v.Columns {
			uses[name], uses[csvout.Cell(name)] = v.Categories[name], v.Categories[name]
		}
	}
	return uses
}

// NameOf returns the name that the view in this file, sheet or variable was given, or "".
func (r *Record) NameOf(from string) string {
	if i := slices.IndexFunc(r.Sources, func(v request.View) bool { return v.From == from }); i >= 0 {
		return r.Sources[i].Name
	}
	return ""
}
