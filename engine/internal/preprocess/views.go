package preprocess

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// Views are some views of the same rows, read side by side.
type Views []*View

// Width returns the number of scaled features in all.
func (vs Views) Width() (d int) {
	for _, v := range vs {
		d += v.Width()
	}
	return d
}

// Complete returns those of rows that have every view.
func (vs Views) Complete(rows []int32) []int32 {
	for _, v := range vs {
		rows = compute.Filter(rows, v.Has)
	}
	return rows
}

// Load writes the scaled features of the given rows to dst.
func (vs Views) Load(dst blas.Matrix, rows []int32) {
	for at, i := range rows {
		out := blas.Row(dst, at)
		for _, v := range vs {
			v.CopyRow(out, i)
			out = out[v.Width():]
		}
	}
}

// Collect is a parallel Load into space, or into new memory if space is nil.
func (vs Views) Collect(pool *compute.Pool, rows []int32, space compute.Scratch) blas.Matrix {
	x := space.TakeMatrix(len(rows), vs.Width())
	pool.Each(len(rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) { vs.Load(blas.Rows(x, lo, hi), rows[lo:hi]) })
	return x
}

// Extended returns the rows [1, z] in space.
func (vs Views) Extended(space *compute.Buffer, rows []int32) blas.Matrix {
	x := space.Matrix(len(rows), vs.Width()+1)
	for at := range rows {
		x.Data[at*x.Stride] = 1
	}
	vs.Load(compute.ColumnsFrom(x, 1), rows)
	return x
}

// Design returns the rows [1, z], sparse if any view is. A row is 0 in a view that
// it lacks, even if it has donors. Each view's features are multiplied by its
// scale, unless scales is nil. A dense result is in space.
func (vs Views) Design(space *compute.Buffer, rows []int32, scales []float64) design.Matrix {
	if vs.IsSparse() {
		return vs.sparseDesign(rows, scales)
	}
	x := space.Matrix(len(rows), vs.Width()+1)
	vs.fillDesign(x, rows, scales)
	return design.FromDense(x)
}

// DesignOn is a parallel Design, without scales.
func (vs Views) DesignOn(pool *compute.Pool, space *compute.Buffer, rows []int32) design.Matrix {
	if vs.IsSparse() {
		return vs.sparseDesign(rows, nil)
	}
	x := space.Matrix(len(rows), vs.Width()+1)
	pool.Each(len(rows), compute.RowGrain/4, func(_ *compute.Workspace, lo, hi int) { vs.fillDesign(blas.Rows(x, lo, hi), rows[lo:hi], nil) })
	return design.FromDense(x)
}

func (vs Views) fillDesign(x blas.Matrix, rows []int32, scales []float64) {
	for at, i := range rows {
		out := blas.Row(x, at)
		out[0], out = 1, out[1:]
		for n, v := range vs {
			if z := out[:v.Width()]; !v.Has(i) {
				clear(z)
			} else if v.CopyRow(z, i); scales != nil {
				compute.Scale(z, scales[n])
			}
			out = out[v.Width():]
		}
	}
}

// IsSparse reports whether any view is.
func (vs Views) IsSparse() bool { return slices.ContainsFunc(vs, (*View).IsSparse) }

func (vs Views) sparseDesign(rows []int32, scales []float64) design.Matrix {
	entries := len(rows)
	for _, v := range vs {
		for _, i := range rows {
			if v.Has(i) {
				_, values := v.stored(i)
				entries += len(values)
			}
		}
	}
	x := newCSR(len(rows), vs.Width()+1, entries)
	for _, i := range rows {
		x.Column, x.Value = append(x.Column, 0), append(x.Value, 1)
		offset := 1
		for n, v := range vs {
			if first := len(x.Value); v.Has(i) {
				columns, values := v.stored(i)
				if AppendEntries(&x, offset, columns, values); scales != nil {
					compute.Scale(x.Value[first:], scales[n])
				}
			}
			offset += v.Width()
		}
		x.Start = append(x.Start, len(x.Value))
	}
	return x
}

// AppendEntries appends a row's stored values to the last row of the sparse x, with
// offset added to their columns. Nil columns are 0, 1, 2 and so on.
func AppendEntries(x *design.Matrix, offset int, columns []int, values []float64) {
	x.Value = append(x.Value, values...)
	for j := range values {
		if columns != nil {
			j = columns[j]
		}
		x.Column = append(x.Column, offset+j)
	}
}
