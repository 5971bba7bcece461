package join

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file matches the rows of files by their order.

func (m *matcher) align(ctx context.Context) error {
	if err := m.checkOrderKept(); err != nil {
		return err
	}
	n, skipped := m.layout.Candidates()
	switch fits := m.layout.AllFit(n); {
	case !fits && !m.layout.AllFit(skipped):
		return cmp.Or(m.firstBadCell(ctx), m.unequalRows())
	case !fits:
		n = skipped
	case skipped != n && m.layout.AllFit(skipped):
		s := m.Tables[slices.IndexFunc(m.Tables, func(s *Table) bool { return s.Rows() == n })]
		return fmt.Errorf("%s: its blank lines could be rows or not, since the other files end in empty rows; write ? for a missing value, or delete them", s.Path)
	}
	if err := m.checkSkippedBlanks(n); err != nil {
		return err
	}
	m.reviewHeaders()
	padding := n
	for _, s := range m.Tables {
		s.Gaps, _ = s.Fit(n)
		switch e := s.Extent; {
		case s.Gaps == table.KeepBlank && n > e.Rows+e.EmptyTail:
			m.Log.Warn("%s: blank lines were read as missing values (%d)", s.Path, n-e.Rows-e.EmptyTail)
		case e.Blank > 0 && s.Gaps == table.SkipBlank:
			m.Log.Warn("%s: blank lines were skipped (%d); a row without values needs ? or NaN in each cell", s.Path, e.Blank)
		}
		if s.Width > 1 {
			padding = min(padding, s.Extent.Rows+s.Extent.EmptyTail-n)
		}
	}
	if i := slices.IndexFunc(m.Tables, func(s *Table) bool { return s.Width > 1 }); i >= 0 && padding > 0 {
		m.Log.Warn("%s: rows at the end that are empty in every file were left out (%d)", m.Tables[i].Path, padding)
	}
	return m.setRows(n)
}

// checkOrderKept refuses to pair by order the rows of a table that was regrouped when it was saved.
func (m *matcher) checkOrderKept() error {
	if len(m.Tables) == 1 && len(m.Blocks) == 0 && m.LabelArray == nil || m.Options.ID == request.None {
		return nil
	}
	for _, s := range m.Tables {
		if s.Declared().Regrouped {
			return fmt.Errorf("%s is saved in folders by the values of a column, so its rows are no longer in their order; give every file an id column, or --id none to match rows as they are now", s.Path)
		}
	}
	return nil
}

// checkSkippedBlanks refuses tables that have n rows without their blank lines
// and are as long as each other with them, unless the two readings pair the same rows.
func (m *matcher) checkSkippedBlanks(n int) error {
	if len(m.Blocks) > 0 || m.LabelArray != nil {
		return nil
	}
	first := m.Tables[0]
	for _, s := range m.Tables {
		if gaps, _ := s.Fit(n); gaps == table.KeepBlank || s.Extent.Blank == 0 || s.Extent.Blank != first.Extent.Blank {
			return nil
		}
	}
	for _, s := range m.Tables {
		if s.Extent.BlankHash != first.Extent.BlankHash {
			return fmt.Errorf("%s and %s have blank lines at different rows, which could be missing values or only blank lines; write ? in each missing cell, or delete them", first.Path, s.Path)
		}
	}
	return nil
}

// reviewHeaders warns of views without a header where one would be expected.
func (m *matcher) reviewHeaders() {
	if m.layout.HeadersInDoubt {
		m.Log.Warn("%s: its first row was read as data; give --header yes if those numbers are the names of the columns", m.Tables[0].Path)
	}
	named := slices.IndexFunc(m.Tables, func(s *Table) bool { return !s.IsLabels() && s.Names != nil })
	for _, s := range m.Tables {
		if named >= 0 && !s.IsLabels() && s.Names == nil {
			m.Log.Warn("%s was read as a view without a header, although %s has one", s.Path, m.Tables[named].Path)
		}
	}
}

// firstBadCell returns any error near the top of the tables. A stray line, such
// as a row of units, explains unequal counts better than the counts do.
func (m *matcher) firstBadCell(ctx context.Context) error {
	const topRows = 10_000
	for _, s := range m.Tables {
		sinks := make([]table.Sink, s.Width)
		for _, v := range s.Views {
			for _, j := range v.Columns {
				if s.Categories[j] == nil {
					sinks[j].Numbers = make([]float64, 1)
				}
			}
		}
		r, err := s.NewReader(ctx, table.SkipBlank, 1)
		if err != nil {
			return err
		}
		err = r.Read(min(s.Extent.Rows, topRows), table.InOrder, sinks)
		if r.Close(); err != nil {
			return err
		}
	}
	return nil
}

func (m *matcher) unequalRows() error {
	var counts []string
	hint := "a row that lacks a view needs a row of NaN there, unless every file has an id column (--id)"
	for _, b := range m.Blocks {
		counts = append(counts, fmt.Sprintf("%s has %d", b.Describe(), b.Samples()))
	}
	for _, s := range m.Tables {
		count := fmt.Sprintf("%s has %d", s.Path, s.Rows())
		if s.Names == nil {
			count += " and no header (see --header)"
		}
		if s.Names != nil && s.IsLabels() && !slices.ContainsFunc(s.Names, table.IsLabelName) {
			count += fmt.Sprintf(" below the header %s (see --header and --skip-rows)", message.Quoted(s.Names))
		}
		if s.Extent.Blank > 0 && s.Width == 1 {
			count += fmt.Sprintf(" (%d without blank lines)", s.Extent.Rows)
		} else if s.Extent.Blank > 0 {
			count += fmt.Sprintf(" (its %d blank lines are not rows)", s.Extent.Blank)
		}
		isValue := func(cell string) bool { return s.KindOf(cell) == table.Number }
		if first := s.FirstRow(); s.Names != nil && !s.IsLabels() && first != nil && !slices.ContainsFunc(first, isValue) && slices.ContainsFunc(s.Column(s.Width-1), isValue) {
			count += fmt.Sprintf(" (%s has no number; if it is a row of units, delete it)", s.Line(s.FirstLine))
		}
		counts = append(counts, count)
	}
	if a := m.LabelArray; a != nil {
		counts = append(counts, fmt.Sprintf("%s has %d", a.Path, a.Lengths()[0]))
	}
	kept, _ := m.layout.Candidates()
	others := []int{kept}
	for _, s := range m.Tables {
		others = append(others, s.Rows())
	}
	if m.LabelArray != nil {
		others = append(others, m.LabelArray.Lengths()[0])
	}
	if m.Options.SamplesIn == "" && (slices.ContainsFunc(m.Blocks, func(b *Block) bool { return b.Cols > 1 && slices.Contains(others, b.Cols) }) ||
		slices.ContainsFunc(m.Tables, func(s *Table) bool {
			return s.Width > layout.SureTexts && (slices.Contains(others, s.Width) || slices.Contains(others, s.Width-1))
		})) {
		hint = "if the samples are in columns, give --samples-in columns; " + hint
	}
	if m.layout.LongHint != "" {
		hint = m.layout.LongHint + "; " + hint
	}
	if len(m.Options.Views) == 0 && len(m.Views) > 1 {
		hint += "; if a file is not a view, move it away or name the views with --view"
	}
	return fmt.Errorf("the files have unequal numbers of rows: %s; %s", strings.Join(counts, ", "), hint)
}
