package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/james-bowman/sparse"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
	"github.com/ssimv-tsk/ssimv/dataset/internal/table"
)

// This file stores views that are wide and mostly zeros by their other cells.
// The choice follows the values alone, so that a view is stored alike whatever
// the format of its file. Such views are read while planning, since only that
// tells their size.

const (
	// A view is sparse if it has sparseWidth features, and at most one in
	// sparseRatio cells of the rows that have it is not zero.
	sparseWidth = 256
	sparseRatio = 10
	// A view whose first rows are this many times too full is not read further.
	hopeless = 3
	// entrySize is the bytes of a value and its column.
	entrySize = 16
)

// sparseRows builds a sparse view, row by row.
type sparseRows struct {
	width   int
	start   []int
	columns []int
	values  []float64
	missing []int
}

func newSparseRows(width int) *sparseRows { return &sparseRows{width: width, start: []int{0}} }

func (r *sparseRows) add(column int, x float64) {
	if x != 0 {
		r.columns, r.values = append(r.columns, column), append(r.values, x)
	}
}

// endRow ends a row, which also lacks the view if all its cells are NaN.
func (r *sparseRows) endRow(lacks bool) {
	row := len(r.start) - 1
	if first := r.start[row]; lacks || countNaN(r.values[first:]) == r.width {
		r.columns, r.values, r.missing = r.columns[:first], r.values[:first], append(r.missing, row)
	}
	r.start = append(r.start, len(r.values))
}

func (r *sparseRows) addRow(row []float64) {
	for j, x := range row {
		r.add(j, x)
	}
	r.endRow(false)
}

// fullerThan reports whether the rows so far hold more than the given multiple of what a sparse view may.
func (r *sparseRows) fullerThan(multiple int) bool {
	return sparseRatio*len(r.values) > multiple*r.width*(len(r.start)-1-len(r.missing))
}

// view returns v with the rows as its values.
func (r *sparseRows) view(v View) View {
	v.Sparse, v.Missing = sparse.NewCSR(len(r.start)-1, r.width, r.start, r.columns, r.values), r.missing
	return v
}

// selectSparse fills part with the features of v that have a place in it.
func (v View) selectSparse(part View, place []int) View {
	rows := newSparseRows(len(part.Features))
	var order []int
	for i := range v.rows() {
		columns, values := v.stored(i)
		order = order[:0]
		for k, j := range columns {
			if place[j] != noColumn {
				order = append(order, k)
			}
		}
		slices.SortFunc(order, func(a, b int) int { return place[columns[a]] - place[columns[b]] })
		for _, k := range order {
			rows.add(place[columns[k]], values[k])
		}
		rows.endRow(!v.Has(i))
	}
	return rows.view(part)
}

// mayBeSparse reports whether a view's values will decide how it is stored.
func (p *plan) mayBeSparse(v View) bool {
	return p.opts.Sparse && len(v.Features) >= sparseWidth && v.Categories == nil
}

// readSparseViews gives their values to the views that turn out to be sparse.
// A stream leaves alone what it can read a batch at a time.
func (p *plan) readSparseViews(ctx context.Context) error {
	for _, b := range p.blocks {
		if !p.mayBeSparse(p.views[b.view]) || b.Sparse == nil && p.streams() {
			continue
		}
		rows, err := p.compressBlock(ctx, b)
		if err != nil {
			return fmt.Errorf("%s: %w", b.describe(), err)
		}
		if rows != nil && !rows.fullerThan(1) {
			p.views[b.view] = rows.view(p.views[b.view])
		}
	}
	for _, s := range p.sources {
		for _, v := range s.columns {
			if !p.mayBeSparse(p.views[v.view]) || p.streams() || s.startsFull(v.columns) {
				continue
			}
			rows, err := p.compressColumns(ctx, s, v.columns)
			if err != nil {
				return err
			}
			if rows != nil && !rows.fullerThan(1) {
				p.views[v.view] = p.placeRows(s, rows.view(p.views[v.view]))
			}
		}
	}
	return nil
}

// startsFull reports whether most of the first cells in a spread of columns are not zero.
func (s *source) startsFull(columns []int) bool {
	lead := 0
	for k := range sparseWidth {
		for _, cell := range s.Column(columns[k*len(columns)/sparseWidth]) {
			if lead--; strings.ContainsAny(cell, "123456789") {
				lead += 2
			}
		}
	}
	return lead > 0
}

// compress gathers n rows that read stores, some at a time, in values. It
// returns nil as soon as they prove far too full.
func (p *plan) compress(n, width int, values []float64, read func(lo, hi int) error) (*sparseRows, error) {
	rows, most := newSparseRows(width), len(values)/width
	for lo, step := 0, 0; lo < n; lo += step {
		// Steps grow, so that a dense view costs little.
		step = min(n-lo, most, max(sureCounting, 2*step))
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
		if err := limit.Memory("the cells that are not zero", entrySize*float64(len(rows.values)), p.opts.MaxBytes); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// stepRows of a wide view are read at a time.
func stepRows(n, width int) int { return min(n, max(1, 4*valuesPerTask/width)) }

func (p *plan) compressBlock(ctx context.Context, b *block) (*sparseRows, error) {
	n, d := b.Size(b.transpose)
	sentinels := b.sentinels(p.opts.NA)
	if b.Sparse != nil {
		if slices.Contains(sentinels, 0) { // the cells that are not stored are missing
			return nil, nil
		}
		if err := limit.Memory("its rows", floatSize*float64(n), p.opts.MaxBytes); err != nil {
			return nil, err
		}
		return b.compressStored(b.ByRow(b.transpose), sentinels)
	}
	values := make([]float64, stepRows(n, d)*d)
	return p.compress(n, d, values, func(lo, hi int) error { return b.readRows(ctx, values[:(hi-lo)*d], lo, hi, sentinels) })
}

// compressStored takes over the rows of a matrix that was sparse in its file.
func (b *block) compressStored(s *array.Sparse, sentinels []float64) (*sparseRows, error) {
	n, d := b.Size(b.transpose)
	rows := newSparseRows(d)
	rows.columns, rows.values = s.Index[:0], s.Values[:0] // writing never overtakes reading
	for i := range n {
		lacks := b.absent != nil && b.absent[i]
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
func (p *plan) compressColumns(ctx context.Context, s *source, columns []int) (*sparseRows, error) {
	n, d := p.rows, len(columns)
	if p.joined {
		n = len(s.place)
	}
	r, err := s.NewReader(ctx, s.gaps, p.opts.Threads)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	values, sinks := make([]float64, max(1, stepRows(n, d))*d), make([]table.Sink, s.Width)
	for feature, j := range columns {
		sinks[j] = table.Sink{Numbers: values[feature:], Stride: d}
	}
	return p.compress(n, d, values, func(lo, hi int) error { return cmp.Or(ctx.Err(), r.Read(hi-lo, inOrder, sinks)) })
}

// placeRows puts the rows of a sparse view of s where a join wants them.
func (p *plan) placeRows(s *source, v View) View {
	if !p.joined {
		return v
	}
	from := slices.Repeat([]int{-1}, p.rows)
	for i, row := range s.place {
		from[row] = i
	}
	rows := newSparseRows(len(v.Features))
	for _, i := range from {
		if i >= 0 {
			columns, values := v.stored(i)
			rows.columns, rows.values = append(rows.columns, columns...), append(rows.values, values...)
		}
		rows.endRow(i < 0 || !v.Has(i))
	}
	return rows.view(v)
}
