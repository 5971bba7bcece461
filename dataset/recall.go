package dataset

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// This file reads new data as a record says. New data may be laid out
// otherwise, so each part of the record applies only where it fits.

// recall reads Options.Like, and takes from it what holds for any data.
func (p *plan) recall() error {
	if p.opts.Like == "" {
		return nil
	}
	r := &p.like
	if err := json.Unmarshal([]byte(p.opts.Like), r); err != nil || !r.isSound() {
		return errors.New("the record of how the model's data was read is damaged")
	}
	if p.opts.NA == nil {
		p.opts.NA = r.NA
	}
	if slices.Equal(r.Long, []string{none}) {
		p.opts.Long = cmp.Or(p.opts.Long, none)
	}
	if r.ID == none {
		p.opts.ID = cmp.Or(p.opts.ID, none)
	}
	return nil
}

func (r *record) isSound() bool {
	for _, t := range r.Tables {
		outside := func(j int) bool { return j < 0 || j >= t.Width }
		if t.Names != nil && len(t.Names) != t.Width || t.ID != noColumn && outside(t.ID) || len(t.Cuts) > len(r.Views) ||
			slices.ContainsFunc(slices.Concat(append(slices.Clip(t.Cuts), t.Unused)...), outside) {
			return false
		}
	}
	for _, v := range r.Views {
		if v.Width < 1 || slices.ContainsFunc(slices.Collect(maps.Values(v.Categories)), func(values []string) bool { return len(values) == 0 }) {
			return false
		}
	}
	return r.dialect(Options{}).Validate() == nil
}

// dialect returns opts with what they leave open about the text of tables taken from r.
func (r *record) dialect(opts Options) Options {
	opts.Encoding, opts.Header, opts.SkipRows = cmp.Or(opts.Encoding, r.Encoding), cmp.Or(opts.Header, r.Header), cmp.Or(opts.SkipRows, r.SkipRows)
	opts.Delimiter, opts.Decimal = cmp.Or(opts.Delimiter, r.Delimiter), cmp.Or(opts.Decimal, r.Decimal)
	return opts
}

// openRecalled opens a table in the recorded dialect, unless it is plainly in
// another: one in which, without help, it has a header of recorded names.
func (p *plan) openRecalled(ctx context.Context, path string, opts table.Options) (*table.Table, table.Options, error) {
	recalled := p.like.dialect(p.opts).forTables()
	recalled.View, recalled.From = opts.View, opts.From
	t, err := table.Open(ctx, path, opts)
	if err == nil && t.Names == nil && p.opts.Header == "" && slices.ContainsFunc(p.like.Tables, func(like tableRecord) bool {
		return like.Names != nil && slices.Equal(like.Names, t.FirstRow())
	}) {
		recalled.Header = true // of numbers, as the labels once showed
	}
	if recalled.SameDialect(opts) || err == nil && p.like.countKnown(t.Names) > t.Width/2 && !t.IsLegacy() {
		return t, opts, err
	}
	t, err = table.Open(ctx, path, recalled)
	return t, recalled, err
}

// countKnown returns how many of names were names of columns.
func (r *record) countKnown(names []string) (n int) {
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

// view returns the record of the view with this name, or of the only view for data that is one file.
func (r *record) view(name string, lone bool) *viewRecord {
	if v := slices.IndexFunc(r.Views, func(v viewRecord) bool { return v.Name == name }); v >= 0 {
		return &r.Views[v]
	}
	if lone && len(r.Views) == 1 {
		return &r.Views[0]
	}
	return nil
}

// tablesLike returns the record of the table of the same view as s, or else all.
func (r *record) tablesLike(s *source) []tableRecord {
	if k := slices.IndexFunc(r.Tables, func(t tableRecord) bool { return t.View == s.viewName }); k >= 0 {
		return r.Tables[k : k+1]
	}
	return r.Tables
}

// twinOf returns the record of a table with the very columns of s, or nil.
func (r *record) twinOf(s *source) *tableRecord {
	if like := r.tablesLike(s); len(like) == 1 && like[0].Width == s.Width && slices.Equal(like[0].Names, s.Names) {
		return &like[0]
	}
	return nil
}

// isTurned tells whether s has its samples in columns, by the side on which it has the recorded names.
func (r *record) isTurned(s *source, lone bool) (turned, known bool) {
	like := r.tablesLike(s)
	if len(like) == 0 {
		return false, false
	}
	first := s.Column(0)
	across, down := r.countKnown(s.topRow()[1:]), r.countKnown(first)
	switch {
	case 2*across >= s.Width && across > 0:
		return false, true
	case 2*down > len(first):
		return true, true
	}
	return like[0].Turned, like[0].Turned && (lone || like[0].View == s.viewName) && across == 0
}

// recallColumns drops the columns of s that were not used, and returns that of its id, or noColumn.
func (r *record) recallColumns(s *source) (id int) {
	if r.Tables == nil {
		return noColumn
	}
	if t := r.twinOf(s); t != nil {
		for _, j := range t.Unused {
			s.dropped[j] = true
		}
		return t.ID
	}
	unused, used, id := map[string]bool{}, map[string]bool{"": true}, noColumn
	for _, t := range r.tablesLike(s) {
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
		s.dropped[j] = s.dropped[j] || unused[name] && !used[name]
	}
	return id
}

// columnUses returns the recorded columns that those of a view could be: each
// with its categories, or with none if it held numbers.
func (r *record) columnUses(view string) map[string][]string {
	views, uses := r.Views, map[string][]string{}
	if v := r.view(view, false); v != nil {
		views = []viewRecord{*v}
	}
	for _, v := range views {
		for _, name := range v.Columns {
			uses[name], uses[csvout.Cell(name)] = v.Categories[name], v.Categories[name]
		}
	}
	return uses
}

// recallSources names the files, sheets or variables that were named, if all of them exist.
func (p *plan) recallSources(exists func(name string) bool) {
	if p.opts.Labels == "" && p.like.Labels != "" && exists(p.like.Labels) {
		p.opts.Labels = p.like.Labels
	}
	if len(p.opts.Views) == 0 && !slices.ContainsFunc(p.like.Sources, func(v Source) bool { return !exists(v.From) }) {
		p.opts.Views = p.like.Sources
	}
}

// nameOf returns the name that the view in this file, sheet or variable was given, or "".
func (r *record) nameOf(from string) string {
	if i := slices.IndexFunc(r.Sources, func(v Source) bool { return v.From == from }); i >= 0 {
		return r.Sources[i].Name
	}
	return ""
}

// recallVariables does the same for an archive, and for its mask and ids.
func (p *plan) recallVariables(ar *archive) {
	exists := func(name string) bool { _, err := ar.lookUp("", name); return err == nil }
	p.recallSources(exists)
	if mask := p.like.Mask; mask == none || len(mask) > 0 && (exists(mask) || exists(mask[1:])) {
		p.opts.Mask = cmp.Or(p.opts.Mask, mask)
	}
	if p.like.ID != "" && exists(p.like.ID) {
		p.opts.ID = cmp.Or(p.opts.ID, p.like.ID)
	}
}

// recallTurn turns an array so that it has the recorded number of features, and reports whether it could.
func (p *plan) recallTurn(b *block) bool {
	like := p.like.view(b.viewName, p.wide)
	if like == nil || p.opts.SamplesIn != "" || b.Rows != like.Width && b.Cols != like.Width {
		return false
	}
	b.transpose = b.Cols != like.Width || b.Rows == b.Cols && like.Turned
	return true
}

// recallCopies leaves out of d the subjects and batches in arrays, and what was left out of the earlier data.
func (p *plan) recallCopies(d *Data) {
	copies := p.groupFeatures()
	for _, v := range d.Views {
		if like := p.like.view(v.Name, p.wide); like != nil {
			copies[v.Name] = slices.Concat(copies[v.Name], like.Copies, like.Groups)
		}
	}
	d.leaveOut(copies)
}

// reportUnseen warns of the values that were read as missing because the recorded categories lack them.
func (p *plan) reportUnseen() {
	for _, s := range p.sources {
		for _, j := range slices.Sorted(maps.Keys(s.categories)) {
			c := s.categories[j]
			if len(c.fresh) > 0 {
				p.warn("%s: %s: values that the model has not seen were read as missing: %s; it knows %s", s.Path, s.Describe(j), quoted(c.fresh), quoted(c.values))
			}
			c.fresh = nil
		}
	}
}
