package layout

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file tells how many rows the files can have if they are matched by order.
//
// The number of rows in a table is not always plain. Empty rows at its end may
// lack the view, or be a spreadsheet's padding. In a table of one column, a
// blank line may be a missing value, or only a blank line. The other files decide.

// Rows is the number of rows in the plainest reading of s.
func (s *Table) Rows() int {
	if s.Width == 1 {
		return s.Extent.Rows + s.Extent.Blank
	}
	return s.Extent.Rows
}

// Fit returns the reading in which s has n rows, if there is one.
func (s *Table) Fit(n int) (table.Gaps, bool) {
	e := s.Extent
	if s.Width == 1 && s.Rows() <= n && n <= s.Rows()+e.EmptyTail+e.BlankTail {
		return table.KeepBlank, true
	}
	return table.SkipBlank, e.Rows <= n && n <= e.Rows+e.EmptyTail
}

// AllFit reports whether every file can be read as having n rows.
func (l *Layout) AllFit(n int) bool {
	return !slices.ContainsFunc(l.Tables, func(s *Table) bool { _, ok := s.Fit(n); return !ok }) &&
		!slices.ContainsFunc(l.Blocks, func(b *Block) bool { return b.Samples() != n }) &&
		(l.LabelArray == nil || l.Options.IgnoreLabels || slices.Contains(l.LabelArray.Lengths(), n))
}

// Candidates returns the fewest rows that the files can have if blank lines in
// one-column tables are rows, and if they are not.
func (l *Layout) Candidates() (kept, skipped int) {
	for _, s := range l.Tables {
		kept, skipped = max(kept, s.Rows()), max(skipped, s.Extent.Rows)
	}
	if len(l.Blocks) > 0 {
		return l.Blocks[0].Samples(), l.Blocks[0].Samples()
	}
	if l.LabelArray != nil && l.LabelArray.IsVector() {
		kept, skipped = l.LabelArray.Lengths()[0], l.LabelArray.Lengths()[0]
	}
	// Blank lines are skipped only if some table leaves no doubt of its rows: one with several
	// columns, or with no blank line.
	if !slices.ContainsFunc(l.Tables, func(s *Table) bool { return s.Width > 1 || s.Extent.Blank+s.Extent.BlankTail == 0 }) {
		return kept, kept
	}
	return kept, skipped
}
