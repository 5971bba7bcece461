package layout

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file lets the other files settle what one table leaves in doubt.

// reconsiderCommas reads rows such as 1,5 as one number if other views have decimal commas.
func (d *draft) reconsiderCommas(ctx context.Context) (err error) {
	if !slices.ContainsFunc(d.Tables, func(s *Table) bool { return s.HasDecimalCommas() }) {
		return nil
	}
	for _, s := range d.Tables {
		if s.MayBeOneColumn() {
			s.Options.Decimal = ','
			if s.Table.Table, err = table.Open(ctx, s.Path, s.Options); err != nil {
				return err
			}
			d.Log.Warn("%s: read as one column, since the other files have decimal commas", s.Path)
		}
	}
	return nil
}

// reconsiderHeaders opens again, with another header, each table whose header
// was in doubt and whose rows then match those of the others. It returns a
// warning for each.
func (d *draft) reconsiderHeaders(ctx context.Context) (changes []string) {
	kept, skipped := d.Candidates()
	settled := func(n int) bool {
		return d.AllFit(n) && (d.allInDoubt() || !slices.ContainsFunc(d.Tables, func(s *Table) bool { return s.hidesHeader(n) }))
	}
	if d.Options.Header != "" || (settled(kept) || settled(skipped)) && !d.allLookNamed() {
		return nil
	}
	n, titles := d.rowsBelowHeaders()
	for _, s := range d.Tables {
		if _, fits := s.Fit(n); fits && !s.hidesHeader(n) || n == 0 || s.TitleLines > 0 {
			continue
		}
		opts := s.Options
		switch {
		case s.MayHaveHeader && (!s.startsWithClassZero() || d.Tables[0].Names != nil):
			opts.Header = true
		case s.IsLabels() && titles > 0:
			opts.SkipRows = titles
		default:
			continue
		}
		// If this reading fails too, the first one gives the error.
		t, err := table.Open(ctx, s.Path, opts)
		if err != nil || t.Names == nil {
			continue
		}
		again := Table{Table: s.Table}
		again.Table.Table, again.Options = t, opts
		if again.Extent, err = t.Count(ctx, table.NoColumn, 0, d.Options.MaxBytes); err == nil {
			if _, fits := again.Fit(n); fits {
				*s = again
				changes = append(changes, fmt.Sprintf("%s: %s was read as the header, which gives as many rows as the other files have", s.Path, message.Quoted(t.Names)))
			}
		}
	}
	return changes
}

// hidesHeader reports whether s has n rows with a header, and without one only
// if its last, empty row is taken for padding.
func (s *Table) hidesHeader(n int) bool {
	return s.MayHaveHeader && !s.IsLabels() && s.Extent.EmptyTail > 0 && s.Extent.Rows+s.Extent.EmptyTail == n+1
}

// startsWithClassZero reports whether the first line of a labels file could be
// the class 0 as well as the name that pandas gives to a column without one.
func (s *Table) startsWithClassZero() bool {
	return s.IsLabels() && slices.Index(s.Column(0), "0") == 0 && !s.HoldsText(0)
}

// allLookNamed reports whether the first rows of all files, each in doubt, are together too like headers to be data.
func (d *draft) allLookNamed() bool {
	columns := 0
	for _, s := range d.tables() {
		switch {
		case s.IsLabels() && !s.startsWithClassZero():
			columns += table.SureNumbering
		case s.Width < table.SureNumbering: // a wider table is in doubt for other reasons than its width
			columns += s.Width
		}
	}
	return d.allInDoubt() && columns >= table.SureNumbering
}

// rowsBelowHeaders returns the rows of the data set if every first row that is
// in doubt can be a header, and the most title lines of any file.
func (d *draft) rowsBelowHeaders() (rows, titles int) {
	for _, s := range d.Tables {
		n := s.Rows()
		if s.MayHaveHeader {
			n--
		}
		rows, titles = max(rows, n), max(titles, s.TitleLines)
	}
	if len(d.Blocks) > 0 {
		return d.Blocks[0].Samples(), 0
	}
	if titles > 0 { // the labels may have a title too
		rows = d.Tables[0].Rows()
	}
	return rows, titles
}

// allInDoubt reports whether the first row of every file could be a header.
func (d *draft) allInDoubt() bool {
	return len(d.Blocks) == 0 && d.LabelArray == nil && !slices.ContainsFunc(d.tables(), func(s *Table) bool { return !s.MayHaveHeader })
}
