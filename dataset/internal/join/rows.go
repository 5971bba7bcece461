package join

import (
	"context"
	"slices"

	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Rows is the rows of a data set, and where each file has them.
type Rows struct {
	source.Origin
	N      int
	Views  []layout.View
	Tables []*Table // with the labels file last
	Blocks []*Block
	// Groups has the subjects, and then the batches.
	Groups [2]Grouping

	IDName string
	// IDs has all the ids, if they are known before the values are read.
	IDs []string
	// IDTable is otherwise the table that has them, if any does.
	IDTable *Table
	// Joined says that the rows are placed by id.
	Joined bool
}

// Table is a table and the place of its rows.
type Table struct {
	*layout.Table
	Gaps table.Gaps
	// RowOf has, in a join, the row of the data set that each row is, or -1.
	RowOf []int
}

// Block is an array and the rows that lack it.
type Block struct {
	*layout.Block
	// Absent is set, per sample, if a mask applies.
	Absent []bool
}

func (b *Block) lacksIDs() bool { return b.IDTable == nil || b.IDTable.ID == table.NoColumn }

// Grouping is the places that hold the subjects, or the batches.
type Grouping struct {
	layout.Grouping
	// Texts has the values of Variable.
	Texts []string
}

// matcher finds the rows of a layout.
type matcher struct {
	*Rows
	layout *layout.Layout
}

// Match finds the number of rows, and how each file's rows are found.
func Match(ctx context.Context, l *layout.Layout) (*Rows, error) {
	r := &Rows{Origin: l.Origin, Views: l.Views}
	for _, s := range l.Tables {
		r.Tables = append(r.Tables, &Table{Table: s})
	}
	for _, b := range l.Blocks {
		r.Blocks = append(r.Blocks, &Block{Block: b})
	}
	for k, g := range l.Groups {
		r.Groups[k].Grouping = g
	}
	m := matcher{r, l}
	return r, m.matchRows(ctx)
}

// LabelTable returns the table that the labels are read from, or nil.
func (r *Rows) LabelTable() *Table {
	for _, s := range r.Tables {
		if s.Label != table.NoColumn {
			return s
		}
	}
	return nil
}

// LabelPath returns the file that the labels are read from, or "" if there are none to read.
func (r *Rows) LabelPath() string {
	switch s := r.LabelTable(); {
	case r.Options.IgnoreLabels:
	case r.LabelArray != nil:
		return r.LabelArray.Path
	case s != nil:
		return s.Path
	}
	return ""
}

// HeldWhole lists the files of views that a stream keeps in memory.
func (r *Rows) HeldWhole() (paths []string) {
	for _, b := range r.Blocks {
		if !b.Streams {
			paths = append(paths, b.Path)
		}
	}
	for _, s := range r.Tables {
		if !s.Streams && !s.IsLabels() && !s.OnlyIDs {
			paths = append(paths, s.Path)
		}
	}
	return slices.Compact(paths)
}
