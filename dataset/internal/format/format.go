// Package format is the interface between the kinds of file and the rest of a load.
//
// A new format is a package that implements [Format], and a line in the list in
// package source. It hands over a table, a book of tables, matrices or named
// arrays, and never sees the options, the ids or the other files.
package format

import (
	"context"
	"os"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Format reads one kind of file.
type Format interface {
	Traits() Traits
	// Recognises tells the format by a file's contents. It is asked only where
	// the ending of the file does not settle the matter.
	Recognises(ctx context.Context, f *File) bool
	// Read sets the field of Contents that Traits.Holds says. It may leave values
	// in the file, which stays open. Its error does not name the file.
	Read(ctx context.Context, f *File) (Contents, error)
}

// Spread is a format whose data is spread over the files of a folder. Read gets the
// folder, or else a file in it that has one of the format's endings.
type Spread interface {
	Format
	// Members returns the files that make up the data at path, or nil if that is not in this format.
	Members(path string) []string
}

// Traits is what is known of a format before any file is read.
type Traits struct {
	// Endings are in lower case, with their dot and without ".gz".
	Endings []string
	Holds   Kind
	// Streams says that a batch of rows can be read without holding the others.
	Streams bool
	// Plain says that a file of another format and the same name is taken for a copy of this one.
	Plain bool
	// OneBased says that the format's users count from 1, and may keep samples in columns.
	OneBased bool
}

// Kind is what a file holds.
type Kind int

const (
	// OneTable is rows of cells, which may be text.
	OneTable Kind = iota + 1
	// Sheets are tables with names.
	Sheets
	// Matrices are the numbers of one view, or of several views of the same rows.
	Matrices
	// Variables are arrays with names: a whole data set.
	Variables
)

// IsTable reports whether the file holds one table or several.
func (k Kind) IsTable() bool { return k == OneTable || k == Sheets }

// File is an open file, with the memory that reading it may take.
type File struct {
	*os.File
	Budget *limit.Budget
	// Open opens another file, which stays open for as long as this one.
	Open func(path string) (*File, error)
}

// Head returns the start of the file's text.
func (f *File) Head() []byte { return table.Head(f.Name()) }

// Contents is what a file holds.
type Contents struct {
	// Table is nil for delimited text, which package table reads from the file.
	// Beside Matrices it is one column with the ids of their rows, if they have
	// any. The matrices must then be sparse and RowMajor.
	Table     *table.Rendition
	Book      Book
	Matrices  []Matrix
	Variables []*array.Array
	// Notes lists what the user should know of the file as a whole.
	Notes []string
}

// Book is a file of several tables.
type Book interface {
	// Names returns the names of the sheets that are shown, and of the others.
	Names() (shown, hidden []string)
	// Sheet returns the cells of a sheet, or nil if it has none.
	Sheet(ctx context.Context, name string) (*table.Rendition, error)
}

// Matrix is the numbers of one view.
type Matrix struct {
	*array.Array
	// View and Features are its name and those of its columns, if the file has them.
	View     string
	Features []string
	// Labels is set if each row comes with its label. Column j is then the
	// feature with the index j, whether the file counts from 0 or from 1.
	Labels *array.Array
}
