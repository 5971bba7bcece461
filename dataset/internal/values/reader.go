package values

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/dataset/internal/join"
	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// Reader reads the values of a data set.
type Reader struct {
	rows   *join.Rows
	tables []*cursor
	sparse []Matrix // per view, all its rows if it is stored sparse
}

// Batch is some rows of a data set. What the data set does not have is nil.
type Batch struct {
	Views                          []Matrix
	IDs, Labels, Subjects, Batches []string

	groups map[layout.Column][]string // the cells of the columns that hold subjects or batches
}

// NewReader returns a reader at the first row.
func NewReader(rows *join.Rows) *Reader {
	r := &Reader{rows: rows, sparse: make([]Matrix, len(rows.Views))}
	for _, s := range rows.Tables {
		r.tables = append(r.tables, newCursor(s))
	}
	return r
}

// Rewind closes the tables. A later read starts at their first row.
func (r *Reader) Rewind() {
	for _, s := range r.tables {
		s.closeReader()
		s.next = 0
	}
}

// Sparse returns all rows of a view that ReadSparse has stored, and else an empty matrix.
func (r *Reader) Sparse(view int) Matrix { return r.sparse[view] }

// RowBytes returns the size of a row of the dense views.
func (r *Reader) RowBytes() (n int) {
	for v, view := range r.rows.Views {
		if r.sparse[v].Sparse == nil {
			n += limit.FloatSize * len(view.Features)
		}
	}
	return n
}

// Read returns rows lo to hi-1. Unless the files are joined, lo must not be
// before where the last call ended. Labels come only with a read of all rows.
func (r *Reader) Read(ctx context.Context, lo, hi int, withLabels bool) (b *Batch, err error) {
	b = r.newBatch(lo, hi)
	switch {
	case !withLabels || r.rows.LabelPath() == "":
	case r.rows.LabelArray != nil:
		if b.Labels, err = r.rows.ReadLabelArray(ctx, r.rows.N); err != nil {
			return nil, err
		}
	default:
		b.Labels = make([]string, hi-lo)
	}
	for _, s := range r.tables {
		if err := r.readTable(ctx, s, b, lo, hi); err != nil {
			return nil, err
		}
	}
	for _, block := range r.rows.Blocks {
		if x := b.Views[block.View].X; x != nil {
			if err := readBlock(ctx, block, x, lo, r.rows.Options); err != nil {
				return nil, err
			}
		}
	}
	if b.Subjects, err = r.gatherGroups(r.rows.Groups[0], b, lo, hi); err != nil {
		return nil, err
	}
	if b.Batches, err = r.gatherGroups(r.rows.Groups[1], b, lo, hi); err != nil {
		return nil, err
	}
	r.reportUnseen()
	return b, nil
}

// newBatch returns rows lo to hi-1 with what is known of them, and room for the rest.
func (r *Reader) newBatch(lo, hi int) *Batch {
	b := &Batch{Views: make([]Matrix, len(r.sparse)), groups: map[layout.Column][]string{}}
	for v, whole := range r.sparse {
		if width := len(r.rows.Views[v].Features); whole.Sparse == nil {
			b.Views[v].X = mat.NewDense(hi-lo, width, blas.New(hi-lo, width).Data)
		} else {
			b.Views[v] = whole.Slice(lo, hi)
		}
	}
	if r.rows.IDs != nil {
		b.IDs = r.rows.IDs[lo:hi]
	} else if r.rows.IDTable != nil {
		b.IDs = make([]string, hi-lo)
	}
	return b
}

// labelBytes is the memory that each row takes while the labels are read, for a text and an
// index.
const labelBytes = 24

// ReadLabels returns the text of every row's label, or nil if there are none,
// and reads nothing else. The reader must be at the first row.
func (r *Reader) ReadLabels(ctx context.Context) ([]string, error) {
	path, n := r.rows.LabelPath(), r.rows.N
	if path == "" {
		return nil, nil
	}
	if err := limit.Memory(path+": its labels", labelBytes*float64(n), r.rows.Options.MaxBytes); err != nil {
		return nil, err
	}
	if r.rows.LabelArray != nil {
		return r.rows.ReadLabelArray(ctx, n)
	}
	s := r.tables[slices.Index(r.rows.Tables, r.rows.LabelTable())]
	texts, sinks := make([]string, n), make([]table.Sink, s.Width)
	sinks[s.Label] = table.Sink{Texts: texts, Repeats: true}
	return texts, r.readRows(ctx, s, sinks, 0, n)
}
