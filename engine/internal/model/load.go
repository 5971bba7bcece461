package model

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// loadedRows are the rows of a block that have a view, or on which the joined base
// votes.
type loadedRows struct {
	rows  []int         // their places in the block, ascending
	place []int         // in rows, of each row of the block; −1 if it is not there
	x     design.Matrix // [1, z] for each

	space  compute.Buffer
	sparse design.Matrix // whose slices a sparse x reuses
}

// reset makes room for a block of the given size, and width of [1, z].
func (l *loadedRows) reset(size, width int, sparse bool) {
	l.rows, l.place = l.rows[:0], l.place[:0]
	for range size {
		l.place = append(l.place, -1)
	}
	if s := l.sparse; sparse {
		l.x = design.Matrix{Cols: width, Start: append(s.Start[:0], 0), Column: s.Column[:0], Value: s.Value[:0]}
	} else {
		l.x = design.FromDense(l.space.Matrix(size, width))
	}
}

// begin writes the next row's leading 1. If x is dense, it returns the rest of the row.
func (l *loadedRows) begin() []float64 {
	if l.x.IsSparse() {
		l.x.Column, l.x.Value = append(l.x.Column, 0), append(l.x.Value, 1)
		return nil
	}
	out := blas.Row(l.x.Dense, len(l.rows))
	out[0] = 1
	return out[1:]
}

// keep ends the row that was begun, which is row i of the block.
func (l *loadedRows) keep(i int) {
	l.place[i], l.rows = len(l.rows), append(l.rows, i)
	if l.x.IsSparse() {
		l.x.Start = append(l.x.Start, len(l.x.Value))
	}
}

// finish cuts x to the rows that were kept.
func (l *loadedRows) finish() {
	if l.x = l.x.Slice(0, len(l.rows)); l.x.IsSparse() {
		l.sparse = l.x
	}
}

// load scales the rows [lo, hi), and flags in far those that a transform would
// disguise. It reports whether no value is infinite.
func (b *block) load(m *Model, inputs []matched, lo, hi int, far []bool) bool {
	b.size = hi - lo
	for len(b.loaded) < len(m.Bases) {
		b.loaded = append(b.loaded, loadedRows{})
	}
	for v := range inputs {
		in, view, l := &inputs[v], &m.Views[v], &b.loaded[v]
		l.reset(b.size, len(view.Features)+1, view.Transform.Sparse)
		for i := lo; i < min(hi, in.x.Rows); i++ {
			var hidden bool
			if t := in.transform(view, i); t.Sparse {
				if !in.x.Has(i) {
					continue
				}
				if b.columns, b.values = in.entries(i, b.columns[:0], b.values[:0]); hasInfinity(b.values) {
					return false
				}
				l.begin()
				_, hidden = t.ApplySparse(&l.x, 1, b.columns, b.values)
			} else if x, z := in.row(i, &b.ws), l.begin(); !t.ApplyPlain(z, x) {
				if !t.HasView(x) {
					continue
				}
				if hasInfinity(x) {
					return false
				}
				_, hidden = t.Apply(z, x)
			}
			far[i-lo] = far[i-lo] || hidden
			l.keep(i - lo)
		}
		l.finish()
	}
	if joined := len(inputs); len(m.Bases) > joined {
		b.join(&m.Bases[joined], &b.loaded[joined], b.loaded[:joined])
	}
	return true
}

func hasInfinity(x []float64) bool {
	return slices.ContainsFunc(x, func(v float64) bool { return math.IsInf(v, 0) })
}

// vote returns the weight of a base's vote on row i of the block.
func (b *block) vote(base *Base, i int) float64 {
	return base.vote(func(view int) bool { return b.loaded[view].place[i] >= 0 })
}

// join sets l to the rows on which base votes, with the views side by side, and 0
// in those that a row lacks.
func (b *block) join(base *Base, l *loadedRows, views []loadedRows) {
	width, sparse := 1, false
	for v := range views {
		width, sparse = width+views[v].x.Cols-1, sparse || views[v].x.IsSparse()
	}
	l.reset(b.size, width, sparse)
	for i := range b.size {
		if b.vote(base, i) == 0 {
			continue
		}
		z, offset := l.begin(), 0
		for v := range views {
			x, at := &views[v].x, views[v].place[i]
			switch {
			case at < 0 && !sparse:
				clear(z[offset:][:x.Cols-1])
			case at < 0:
			case !sparse:
				copy(z[offset:], blas.Row(x.Dense, at)[1:])
			case x.IsSparse():
				columns, values := x.Row(at)
				preprocess.AppendEntries(&l.x, offset, columns[1:], values[1:])
			default:
				preprocess.AppendEntries(&l.x, offset+1, nil, blas.Row(x.Dense, at)[1:])
			}
			offset += x.Cols - 1
		}
		l.keep(i)
	}
	l.finish()
}
