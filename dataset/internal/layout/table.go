package layout

import (
	"fmt"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Table is a table and the use of its columns.
type Table struct {
	source.Table
	// Pivoted and Turned say that it was made of one with a row per value, or per feature.
	Pivoted, Turned bool

	ID, Label int  // or table.NoColumn
	SureID    bool // whether the id is known and not guessed
	Index     bool // whether the id column is the unnamed index of pandas or R
	// Grouped says of each column whether it holds the subjects or the batches.
	Grouped []bool
	// Views lists the views that it holds.
	Views []ViewColumns
	// Categories has the values of each column that is a category.
	Categories map[int][]string
	Extent     table.Extent

	dropped     []bool         // per column
	categorical []bool         // per column, whether the options name it as categories
	tallies     map[int]*tally // of the columns that may not be numbers
}

// ViewColumns lists the columns of a table that are the features of a view.
type ViewColumns struct {
	View    int
	Columns []int
}

// Column is column J of a table.
type Column struct {
	*Table
	J int
}

func (c Column) String() string { return c.Describe(c.J) + " of " + c.Path }

// reset takes their use from all columns.
func (s *Table) reset() {
	s.ID, s.Label, s.Index, s.Views, s.dropped = table.NoColumn, table.NoColumn, false, nil, make([]bool, s.Width)
	s.SureID, s.Grouped = false, make([]bool, s.Width)
	s.categorical, s.Categories = make([]bool, s.Width), map[int][]string{}
}

// canHaveID reports whether s has room for an id beside its values.
func (s *Table) canHaveID() bool { return s.Width > 1 || s.OnlyIDs }

// free returns the columns that have no use yet and for which keep is true.
func (s *Table) free(keep func(j int) bool) (columns []int) {
	for j := range s.Width {
		if !s.dropped[j] && j != s.ID && j != s.Label && keep(j) {
			columns = append(columns, j)
		}
	}
	return columns
}

// IsCounter reports whether the id of s is an index that only numbers the rows.
func (s *Table) IsCounter() bool { return s.Index && (s.Extent.Numbered || s.Extent.Filled == 0) }

// IfUnits ends a message about a faulty line, if it is the first below the header.
func (s *Table) IfUnits(line int) string {
	if s.Names == nil || line != s.FirstLine {
		return ""
	}
	return "; if the line is a row of units, delete it"
}

// describeColumns ends a message about a column that was not found.
func (s *Table) describeColumns() string {
	if s.Names == nil {
		return fmt.Sprintf("it has no header, and columns 1 to %d", s.Width)
	}
	return "its columns are " + message.Quoted(s.Names)
}
