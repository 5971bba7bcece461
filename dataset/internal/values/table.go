package values

import (
	"context"

	"github.com/ssimv-tsk/ssimv/dataset/internal/join"
	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// This file reads the values of tables.

// cursor is a table, as far as it has been read.
type cursor struct {
	*join.Table
	reader *table.Reader
	next   int                 // the row that reader is at, unless rows are joined
	coders map[int]*categories // of the columns that are categories
}

func newCursor(s *join.Table) *cursor {
	c := &cursor{Table: s, coders: map[int]*categories{}}
	for j, values := range s.Categories {
		c.coders[j] = indexCategories(values)
	}
	return c
}

func (s *cursor) closeReader() {
	if s.reader != nil {
		s.reader.Close()
		s.reader = nil
	}
}

// readTable parses what s holds of rows lo to hi-1 into b.
func (r *Reader) readTable(ctx context.Context, s *cursor, b *Batch, lo, hi int) error {
	sinks, dense := make([]table.Sink, s.Width), false
	var afterwards []func()
	for _, v := range s.Views {
		x, feature := b.Views[v.View].X, 0
		if x == nil {
			continue
		}
		raw := x.RawMatrix()
		for _, j := range v.Columns {
			c, first := s.coders[j], feature
			if c == nil {
				sinks[j] = table.Sink{Numbers: raw.Data[feature:], Stride: raw.Stride}
				feature++
				continue
			}
			cells := make([]string, hi-lo)
			sinks[j], feature = table.Sink{Texts: cells, Repeats: true}, feature+len(c.values)
			afterwards = append(afterwards, func() { c.spread(s, cells, x, first) })
		}
		if dense = true; r.rows.Joined && len(s.RowOf) < r.rows.N {
			fillNaN(ctx, raw.Data, r.rows.Options.Threads)
		}
	}
	if s.Table == r.rows.IDTable {
		sinks[s.ID].Texts = b.IDs
	}
	if s.Label != table.NoColumn {
		sinks[s.Label] = table.Sink{Texts: b.Labels, Repeats: true}
	}
	for j, grouped := range s.Grouped {
		if !grouped {
			continue
		}
		if sinks[j].Texts == nil {
			sinks[j] = table.Sink{Texts: make([]string, hi-lo), Repeats: true}
		}
		b.groups[layout.Column{Table: s.Table.Table, J: j}] = sinks[j].Texts
	}
	if !dense && !s.IsLabels() && s.Views != nil { // reading its sparse views has checked the rows
		for len(sinks) > 0 && sinks[len(sinks)-1].Texts == nil {
			sinks = sinks[:len(sinks)-1]
		}
		if len(sinks) == 0 {
			return nil
		}
	}
	if err := r.readRows(ctx, s, sinks, lo, hi); err != nil {
		return err
	}
	for _, do := range afterwards {
		do()
	}
	return nil
}

// readRows parses rows lo to hi-1 of the data set into sinks.
func (r *Reader) readRows(ctx context.Context, s *cursor, sinks []table.Sink, lo, hi int) (err error) {
	if s.reader == nil {
		if s.reader, err = s.NewReader(ctx, s.Gaps, r.rows.Options.Threads); err != nil {
			return err
		}
	}
	if !r.rows.Joined {
		skipped := lo - s.next
		s.next = hi
		return s.reader.Read(skipped+hi-lo, func(i int) int { return i - skipped }, sinks)
	}
	defer s.closeReader()
	place := func(i int) int {
		if s.RowOf[i] >= hi {
			return -1
		}
		return s.RowOf[i] - lo
	}
	n := len(s.RowOf)
	for n > 0 && place(n-1) < 0 {
		n--
	}
	return s.reader.Read(n, place, sinks)
}

// valuesPerTask is how many values a parallel task fills or converts. They take about a
// millisecond.
const valuesPerTask = 1 << 18

func fillNaN(ctx context.Context, values []float64, threads int) {
	// A cancelled context is reported by the read that follows.
	_ = parallel.For(ctx, threads, len(values), valuesPerTask, func(_, lo, hi int) { SetNaN(values[lo:hi]) })
}
