package layout

import (
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
	"github.com/ssimv-tsk/ssimv/dataset/internal/source"
)

// Layout is the views of a data set, and where their values are.
type Layout struct {
	source.Origin
	Views  []View
	Tables []*Table // with a row per sample, and the labels file last
	Blocks []*Block
	// Groups has the subjects, and then the batches.
	Groups [2]Grouping
	// LongHint is advice for a table that looks long but has further columns.
	LongHint string
	// HeadersInDoubt says that the first row of every file was read as data, and could be a header.
	HeadersInDoubt bool

	long     []string // the columns by which a table was pivoted
	unturned []string // the columns that were dropped before a table was turned
}

// View is a view without its values.
type View struct {
	Name       string
	Features   []string
	Categories []Category
}

// Category is dataset.Category.
type Category struct {
	Column string
	First  int
	Values []string
}

// Columns returns the names of the columns of the view's table, in which a category is one.
func (v View) Columns() (names []string) {
	next := 0
	for _, c := range v.Categories {
		names = append(append(names, v.Features[next:c.First]...), c.Column)
		next = c.First + len(c.Values)
	}
	return append(names, v.Features[next:]...)
}

// Block is an array that is a view.
type Block struct {
	*source.Block
	View int // an index into Layout.Views
	// IDTable has the ids of its samples, if they have any.
	IDTable *Table
}

// Width returns the features of all views.
func (l *Layout) Width() (n int) {
	for _, v := range l.Views {
		n += len(v.Features)
	}
	return n
}

const (
	// SparseWidth is the fewest features of a view that is stored sparse.
	SparseWidth = 256
	// EntrySize is the bytes of a value and its column in a sparse view.
	EntrySize = 16
)

// MayBeSparse reports whether a view's values will decide how it is stored.
func (v View) MayBeSparse(opts request.Options) bool {
	return opts.Sparse && len(v.Features) >= SparseWidth && v.Categories == nil
}

// LeastRowBytes returns the size of a row of views if all that can be sparse are empty.
func (l *Layout) LeastRowBytes(views ...View) (n int) {
	for _, v := range views {
		switch {
		case l.Options.Streams:
		case v.MayBeSparse(l.Options):
			n += EntrySize
		default:
			n += limit.FloatSize * len(v.Features)
		}
	}
	return n
}
