package dataset

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file lets the other files settle what one table leaves in doubt.

// reconsiderCommas reads rows such as 1,5 as one number if other views have decimal commas.
func (p *plan) reconsiderCommas(ctx context.Context) (err error) {
	if !slices.ContainsFunc(p.sources, func(s *source) bool { return s.HasDecimalCommas() }) {
		return nil
	}
	for _, s := range p.sources {
		if s.MayBeOneColumn() {
			s.opts.Decimal = ','
			if s.Table, err = table.Open(ctx, s.Path, s.opts); err != nil {
				return err
			}
			p.warn("%s: read as one column, since the other files have decimal commas", s.Path)
		}
	}
	return nil
}

// reconsiderHeaders opens again, with another header, each table whose header
// was in doubt and whose rows then match those of the others. It returns a
// warning for each.
func (p *plan) reconsiderHeaders(ctx context.Context) (changes []string) {
	kept, skipped := p.candidates()
	settled := func(n int) bool {
		return p.allFit(n) && (p.allInDoubt() || !slices.ContainsFunc(p.sources, func(s *source) bool { return s.hidesHeader(n) }))
	}
	if p.opts.Header != "" || (settled(kept) || settled(skipped)) && !p.allLookNamed() {
		return nil
	}
	n, titles := p.rowsBelowHeaders()
	for _, s := range p.sources {
		if _, fits := s.fit(n); fits && !s.hidesHeader(n) || n == 0 || s.TitleLines > 0 {
			continue
		}
		opts := s.opts
		switch {
		case s.MayHaveHeader && (!s.startsWithClassZero() || p.sources[0].Names != nil):
			opts.Header = true
		case s.isLabels() && titles > 0:
			opts.SkipRows = titles
		default:
			continue
		}
		// If this reading fails too, the first one gives the error.
		t, err := table.Open(ctx, s.Path, opts)
		if err != nil || t.Names == nil {
			continue
		}
		again := source{Table: t, opts: opts, viewName: s.viewName}
		if again.extent, err = t.Count(ctx, noColumn, 0, p.opts.MaxBytes); err == nil {
			if _, fits := again.fit(n); fits {
				*s = again
				changes = append(changes, fmt.Sprintf("%s: %s was read as the header, which gives as many rows as the other files have", s.Path, quoted(t.Names)))
			}
		}
	}
	return changes
}

// hidesHeader reports whether s has n rows with a header, and without one only
// if its last, empty row is taken for padding.
func (s *source) hidesHeader(n int) bool {
	return s.MayHaveHeader && !s.isLabels() && s.extent.EmptyTail > 0 && s.extent.Rows+s.extent.EmptyTail == n+1
}

// startsWithClassZero reports whether the first line of a labels file could be
// the class 0 as well as the name that pandas gives to a column without one.
func (s *source) startsWithClassZero() bool {
	return s.isLabels() && slices.Index(s.Column(0), "0") == 0 && !s.HoldsText(0)
}

// allInDoubt reports whether the first row of every file could be a header.
func (p *plan) allInDoubt() bool {
	return len(p.blocks) == 0 && p.labelArray == nil && !slices.ContainsFunc(p.tables(), func(s *source) bool { return !s.MayHaveHeader })
}

// allLookNamed reports whether the first rows of all files, each in doubt, are together too like headers to be data.
func (p *plan) allLookNamed() bool {
	columns := 0
	for _, s := range p.tables() {
		switch {
		case s.isLabels() && !s.startsWithClassZero():
			columns += table.SureNumbering
		case s.Width < table.SureNumbering: // a wider table is in doubt for other reasons than its width
			columns += s.Width
		}
	}
	return p.allInDoubt() && columns >= table.SureNumbering
}

// rowsBelowHeaders returns the rows of the data set if every first row that is
// in doubt can be a header, and the most title lines of any file.
func (p *plan) rowsBelowHeaders() (rows, titles int) {
	for _, s := range p.sources {
		n := s.rows()
		if s.MayHaveHeader {
			n--
		}
		rows, titles = max(rows, n), max(titles, s.TitleLines)
	}
	if len(p.blocks) > 0 {
		return p.blocks[0].rows(), 0
	}
	if titles > 0 { // the labels may have a title too
		rows = p.sources[0].rows()
	}
	return rows, titles
}

// reviewHeaders warns of views without a header where one would be expected.
func (p *plan) reviewHeaders() {
	if p.allInDoubt() {
		p.warn("%s: its first row was read as data; give --header yes if those numbers are the names of the columns", p.sources[0].Path)
	}
	named := slices.IndexFunc(p.sources, func(s *source) bool { return !s.isLabels() && s.Names != nil })
	for _, s := range p.sources {
		if named >= 0 && !s.isLabels() && s.Names == nil {
			p.warn("%s was read as a view without a header, although %s has one", s.Path, p.sources[named].Path)
		}
	}
}
