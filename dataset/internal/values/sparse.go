package values

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/join"
	"github.com/ssimv-tsk/ssimv/dataset/internal/layout"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file stores views that are wide and mostly zeros by their other cells.
// The choice follows the values alone, so that a view is stored alike whatever
// the format of its file.

const (
	// A view that is wide enough is sparse if at most one in sparseRatio cells
	// of the rows that have it is not zero.
	sparseRatio = 10
	// If the first rows of a view have this many times more non-zeros than a sparse view may, it
	// stays dense and is not read further.
	hopeless = 3
)

// ReadSparse reads and stores the views that turn out to be sparse.
// A stream leaves alone what it can read a batch at a time.
func (r *Reader) ReadSparse(ctx context.Context) error {
	for _, b := range r.rows.Blocks {
		if !r.rows.Views[b.View].MayBeSparse(r.rows.Options) || b.Sparse == nil && r.rows.Options.Streams {
			continue
		}
		rows, err := r.compressBlock(ctx, b)
		if err != nil {
			return fmt.Errorf("%s: %w", b.Describe(), err)
		}
		if rows != nil && !rows.fullerThan(1) {
			r.sparse[b.View] = rows.matrix()
		}
	}
	for _, s := range r.tables {
		for _, v := range s.Views {
			if !r.rows.Views[v.View].MayBeSparse(r.rows.Options) || r.rows.Options.Streams || s.startsFull(v.Columns) {
				continue
			}
			rows, err := r.compressColumns(ctx, s, v.Columns)
			if err != nil {
				return err
			}
			if rows != nil && !rows.fullerThan(1) {
				r.sparse[v.View] = r.placeRows(rows.matrix(), s.RowOf)
			}
		}
	}
	return nil
}

// startsFull reports whether most of the first cells in a spread of columns are not zero.
func (s *cursor) startsFull(columns []int) bool {
	lead := 0
	for k := range layout.SparseWidth {
		for _, cell := range s.Column(columns[k*len(columns)/layout.SparseWidth]) {
			if lead--; strings.ContainsAny(cell, "123456789") {
				lead += 2
			}
		}
	}
	return lead > 0
}

// compress gathers n rows that read stores, some at a time, in values. It
// returns nil as soon as they prove far too full.
func (r *Reader) compress(n, width int, values []float64, read func(lo, hi int) error) (*sparseRows, error) {
	rows, most := newSparseRows(width), len(values)/width
	for lo, step := 0, 0; lo < n; lo += step {
		// The first steps are small, so that a dense view is recognised after few rows.
		step = min(n-lo, most, max(table.SureCounting, 2*step))
		clear(values[:step*width])
		if err := read(lo, lo+step); err != nil {
			return nil, err
		}
		for row := range slices.Chunk(values[:step*width], width) {
			rows.addRow(row)
		}
		if rows.fullerThan(hopeless) {
			return nil, nil
		}
		if err := limit.Memory("the cells that are not zero", layout.EntrySize*float64(len(rows.values)), r.rows.Options.MaxBytes); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func (r *Reader) compressBlock(ctx context.Context, b *join.Block) (*sparseRows, error) {
	n, d := b.Size(b.Transpose)
	sentinels := sentinelsOf(b, r.rows.Options.NA)
	if b.Sparse != nil {
		if slices.Contains(sentinels, 0) { // the cells that are not stored are missing
			return nil, nil
		}
		if err := limit.Memory("its rows", limit.FloatSize*float64(n), r.rows.Options.MaxBytes); err != nil {
			return nil, err
		}
		return compressStored(b, b.ByRow(b.Transpose), sentinels)
	}
	values := make([]float64, array.StepRows(n, d)*d)
	return r.compress(n, d, values, func(lo, hi int) error { return readSamples(ctx, b, values[:(hi-lo)*d], lo, hi, sentinels) })
}

// compressStored takes over the rows of a matrix that was sparse in its file.
func compressStored(b *join.Block, s *array.Sparse, sentinels []float64) (*sparseRows, error) {
	n, d := b.Size(b.Transpose)
	rows := newSparseRows(d)
	rows.columns, rows.values = s.Index[:0], s.Values[:0] // writing never overtakes reading
	for i := range n {
		lacks := b.Absent != nil && b.Absent[i]
		for k := s.Start[i]; k < s.Start[i+1] && !lacks; k++ {
			x, ok := cleanValue(s.Values[k], sentinels)
			if !ok {
				return nil, infinite(i, s.Index[k], x)
			}
			rows.add(s.Index[k], x)
		}
		rows.endRow(lacks)
	}
	return rows, nil
}

// compressColumns gathers columns of a table, with the rows in the order of the file.
func (r *Reader) compressColumns(ctx context.Context, s *cursor, columns []int) (*sparseRows, error) {
	n, d := r.rows.N, len(columns)
	if r.rows.Joined {
		n = len(s.RowOf)
	}
	reader, err := s.NewReader(ctx, s.Gaps, r.rows.Options.Threads)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	values, sinks := make([]float64, max(1, array.StepRows(n, d))*d), make([]table.Sink, s.Width)
	for feature, j := range columns {
		sinks[j] = table.Sink{Numbers: values[feature:], Stride: d}
	}
	return r.compress(n, d, values, func(lo, hi int) error { return cmp.Or(ctx.Err(), reader.Read(hi-lo, table.InOrder, sinks)) })
}

// placeRows puts the rows of a sparse matrix where a join wants them. rowOf has the place of each.
func (r *Reader) placeRows(m Matrix, rowOf []int) Matrix {
	if !r.rows.Joined {
		return m
	}
	from := slices.Repeat([]int{-1}, r.rows.N)
	for i, row := range rowOf {
		from[row] = i
	}
	return m.Take(from)
}
