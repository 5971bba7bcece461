package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file matches the rows of files by their order.
//
// The number of rows in a table is not always plain. Empty rows at its end may
// lack the view, or be a spreadsheet's padding. In a table of one column, a
// blank line may be a missing value, or only a blank line. The other files decide.

// rows is the number of rows in the plainest reading of s.
func (s *source) rows() int {
	if s.Width == 1 {
		return s.extent.Rows + s.extent.Blank
	}
	return s.extent.Rows
}

// fit returns the reading in which s has n rows, if there is one.
func (s *source) fit(n int) (table.Gaps, bool) {
	e := s.extent
	if s.Width == 1 && s.rows() <= n && n <= s.rows()+e.EmptyTail+e.BlankTail {
		return table.KeepBlank, true
	}
	return table.SkipBlank, e.Rows <= n && n <= e.Rows+e.EmptyTail
}

func (p *plan) allFit(n int) bool {
	return !slices.ContainsFunc(p.sources, func(s *source) bool { _, ok := s.fit(n); return !ok }) &&
		!slices.ContainsFunc(p.blocks, func(b *block) bool { return b.rows() != n }) &&
		(p.labelArray == nil || p.opts.IgnoreLabels || slices.Contains(p.labelArray.lengths(), n))
}

// candidates returns the fewest rows that the files can have if blank lines in
// one-column tables are rows, and if they are not.
func (p *plan) candidates() (kept, skipped int) {
	for _, s := range p.sources {
		kept, skipped = max(kept, s.rows()), max(skipped, s.extent.Rows)
	}
	if len(p.blocks) > 0 {
		return p.blocks[0].rows(), p.blocks[0].rows()
	}
	if p.labelArray != nil && p.labelArray.IsVector() {
		kept, skipped = p.labelArray.lengths()[0], p.labelArray.lengths()[0]
	}
	// One-column tables cannot overrule each other's blank lines.
	if !slices.ContainsFunc(p.sources, func(s *source) bool { return s.Width > 1 || s.extent.Blank+s.extent.BlankTail == 0 }) {
		return kept, kept
	}
	return kept, skipped
}

func (p *plan) align(ctx context.Context) error {
	n, skipped := p.candidates()
	switch fits := p.allFit(n); {
	case !fits && !p.allFit(skipped):
		return cmp.Or(p.firstBadCell(ctx), p.unequalRows())
	case !fits:
		n = skipped
	case skipped != n && p.allFit(skipped):
		s := p.sources[slices.IndexFunc(p.sources, func(s *source) bool { return s.rows() == n })]
		return fmt.Errorf("%s: its blank lines could be rows or not, since the other files end in empty rows; write ? for a missing value, or delete them", s.Path)
	}
	if err := p.checkSkippedBlanks(n); err != nil {
		return err
	}
	p.reviewHeaders()
	padding := n
	for _, s := range p.sources {
		s.gaps, _ = s.fit(n)
		switch e := s.extent; {
		case s.gaps == table.KeepBlank && n > e.Rows+e.EmptyTail:
			p.warn("%s: blank lines were read as missing values (%d)", s.Path, n-e.Rows-e.EmptyTail)
		case e.Blank > 0 && s.gaps == table.SkipBlank:
			p.warn("%s: blank lines were skipped (%d); a row without values needs ? or NaN in each cell", s.Path, e.Blank)
		}
		if s.Width > 1 {
			padding = min(padding, s.extent.Rows+s.extent.EmptyTail-n)
		}
	}
	if i := slices.IndexFunc(p.sources, func(s *source) bool { return s.Width > 1 }); i >= 0 && padding > 0 {
		p.warn("%s: rows at the end that are empty in every file were left out (%d)", p.sources[i].Path, padding)
	}
	return p.setRows(n)
}

// checkSkippedBlanks refuses tables that have n rows without their blank lines
// and are as long as each other with them, unless the two readings pair the same rows.
func (p *plan) checkSkippedBlanks(n int) error {
	if len(p.blocks) > 0 || p.labelArray != nil {
		return nil
	}
	first := p.sources[0]
	for _, s := range p.sources {
		if gaps, _ := s.fit(n); gaps == table.KeepBlank || s.extent.Blank == 0 || s.extent.Blank != first.extent.Blank {
			return nil
		}
	}
	for _, s := range p.sources {
		if s.extent.BlankHash != first.extent.BlankHash {
			return fmt.Errorf("%s and %s have blank lines at different rows, which could be missing values or only blank lines; write ? in each missing cell, or delete them", first.Path, s.Path)
		}
	}
	return nil
}

func (p *plan) setRows(n int) error {
	if p.rows = n; n == 0 {
		return fmt.Errorf("%s: it has no rows of data", p.files[0])
	}
	return nil
}

// firstBadCell returns any error near the top of the tables. A stray line, such
// as a row of units, explains unequal counts better than the counts do.
func (p *plan) firstBadCell(ctx context.Context) error {
	const topRows = 10_000
	for _, s := range p.sources {
		sinks := make([]table.Sink, s.Width)
		for _, v := range s.columns {
			for _, j := range v.columns {
				if s.categories[j] == nil {
					sinks[j].Numbers = make([]float64, 1)
				}
			}
		}
		r, err := s.NewReader(ctx, table.SkipBlank, 1)
		if err != nil {
			return err
		}
		err = r.Read(min(s.extent.Rows, topRows), inOrder, sinks)
		if r.Close(); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) unequalRows() error {
	var counts []string
	hint := "a row that lacks a view needs a row of NaN there, unless every file has an id column (--id)"
	for _, b := range p.blocks {
		counts = append(counts, fmt.Sprintf("%s has %d", b.describe(), b.rows()))
	}
	for _, s := range p.sources {
		count := fmt.Sprintf("%s has %d", s.Path, s.rows())
		if s.Names == nil {
			count += " and no header (see --header)"
		}
		if s.Names != nil && s.isLabels() && !slices.ContainsFunc(s.Names, table.IsLabelName) {
			count += fmt.Sprintf(" below the header %s (see --header and --skip-rows)", quoted(s.Names))
		}
		if s.extent.Blank > 0 && s.Width == 1 {
			count += fmt.Sprintf(" (%d without blank lines)", s.extent.Rows)
		} else if s.extent.Blank > 0 {
			count += fmt.Sprintf(" (its %d blank lines are not rows)", s.extent.Blank)
		}
		isValue := func(cell string) bool { return s.KindOf(cell) == table.Number }
		if first := s.FirstRow(); s.Names != nil && !s.isLabels() && first != nil && !slices.ContainsFunc(first, isValue) && slices.ContainsFunc(s.Column(s.Width-1), isValue) {
			count += fmt.Sprintf(" (%s has no number; if it is a row of units, delete it)", s.Line(s.FirstLine))
		}
		counts = append(counts, count)
	}
	if a := p.labelArray; a != nil {
		counts = append(counts, fmt.Sprintf("%s has %d", a.path, a.lengths()[0]))
	}
	kept, _ := p.candidates()
	others := []int{kept}
	for _, s := range p.sources {
		others = append(others, s.rows())
	}
	if p.labelArray != nil {
		others = append(others, p.labelArray.lengths()[0])
	}
	if p.opts.SamplesIn == "" && (slices.ContainsFunc(p.blocks, func(b *block) bool { return b.Cols > 1 && slices.Contains(others, b.Cols) }) ||
		slices.ContainsFunc(p.sources, func(s *source) bool {
			return s.Width > sureTexts && (slices.Contains(others, s.Width) || slices.Contains(others, s.Width-1))
		})) {
		hint = "if the samples are in columns, give --samples-in columns; " + hint
	}
	if p.longHint != "" {
		hint = p.longHint + "; " + hint
	}
	if len(p.opts.Views) == 0 && len(p.parts) > 1 {
		hint += "; if a file is not a view, move it away or name the views with --view"
	}
	return fmt.Errorf("the files have unequal numbers of rows: %s; %s", strings.Join(counts, ", "), hint)
}
