package source

import (
	"context"

	"github.com/ssimv-tsk/ssimv/dataset/internal/message"
	"github.com/ssimv-tsk/ssimv/dataset/internal/record"
	"github.com/ssimv-tsk/ssimv/dataset/internal/request"
)

// Origin is what the later stages need to know of a data set as a whole.
type Origin struct {
	// Options are the caller's, completed by the record and by what was found.
	Options request.Options
	// Like is the record of the data that this is to be read like. It may be empty.
	Like *record.Record
	Log  *message.Log

	Files []string // every file that is read
	// Wide says that the data is one table, whose columns Options.Views selects.
	Wide bool
	// Archive is set if the data is one .mat or .npz file.
	Archive *Archive
	// LabelArray is set if the labels are not in a table.
	LabelArray *LabelArray
	// LabelHint says where labels were looked for, in case there are none.
	LabelHint string
}

// Set is the open sources of a data set.
type Set struct {
	Origin
	Tables []*Table // with the labels file last
	Blocks []*Block
	// Parts lists the tables and blocks that hold views, in the order of the views.
	Parts []Part
	// Ignored is the labels file, if it is not to be read.
	Ignored *Table

	files opener
}

// Part is a table or a block.
type Part struct {
	Table *Table
	Block *Block
}

// finder fills a set.
type finder struct{ *Set }

// Find opens the sources of the data set at path, which is empty if opts names
// the files. The caller closes the set once it has read the values.
func Find(ctx context.Context, path string, opts request.Options, like *record.Record, log *message.Log) (*Set, error) {
	set := &Set{Origin: Origin{Options: like.Complete(opts), Like: like, Log: log}, files: opener{maxBytes: opts.MaxBytes}}
	f := finder{set}
	if err := f.discover(ctx, path); err != nil {
		set.Close()
		return nil, err
	}
	set.files.books = nil // their sheets have been read
	return set, nil
}

// Close closes the files.
func (s *Set) Close() { s.files.close() }
