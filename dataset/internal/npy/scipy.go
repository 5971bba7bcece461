package npy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ssimv-tsk/ssimv/dataset/internal/array"
	"github.com/ssimv-tsk/ssimv/dataset/internal/limit"
)

var errSparse = errors.New("it is a damaged SciPy sparse matrix")

func byName(arrays []*array.Array) map[string]*array.Array {
	parts := map[string]*array.Array{}
	for _, a := range arrays {
		parts[a.Name] = a
	}
	return parts
}

// isSparseMatrix reports whether scipy.sparse.save_npz wrote these arrays.
func isSparseMatrix(arrays []*array.Array) bool {
	parts := byName(arrays)
	return parts["format"] != nil && len(parts["format"].Texts) == 1 && parts["shape"] != nil && parts["data"] != nil
}

// readSparseMatrix returns the unnamed matrix in a file that scipy.sparse.save_npz wrote.
func readSparseMatrix(ctx context.Context, file io.ReaderAt, budget *limit.Budget) (*array.Array, error) {
	var blocks []int // the shape of the values of a matrix of blocks, which are read as a vector
	arrays, err := readArchive(ctx, file, budget, func(a *array.Array, dims []int) bool {
		if len(dims) == 3 && a.Name == "data" {
			blocks, dims = dims, []int{int(min(float64(dims[0])*float64(dims[1])*float64(dims[2]), math.MaxInt32))}
		}
		return a.SetShape(dims)
	})
	if err != nil || !isSparseMatrix(arrays) {
		return nil, cmp.Or(err, errSparse)
	}
	parts := byName(arrays)
	r := partReader{ctx: ctx, parts: parts, budget: budget}
	shape := r.indices("shape", math.MaxInt32)
	if len(shape) != 2 {
		return nil, errors.Join(errSparse, r.err)
	}
	a := &array.Array{Rows: shape[0], Cols: shape[1], Type: parts["data"].Type}
	if err := budget.Spend(8 * (int64(a.Rows) + int64(a.Cols))); err != nil {
		return nil, err
	}
	switch format := parts["format"].Texts[0]; format {
	case "csr", "csc":
		a.Sparse = &array.Sparse{Start: r.indices("indptr", math.MaxInt), Index: r.indices("indices", math.MaxInt), Values: r.values("data")}
		inner, outer := a.Size(format == "csr")
		if a.RowMajor = format == "csr"; r.err == nil {
			r.err = a.Sparse.Check(inner, outer)
		}
	case "coo":
		row, column, values := r.indices("row", a.Rows), r.indices("col", a.Cols), r.values("data")
		if r.err == nil && (len(row) != len(values) || len(column) != len(values)) {
			r.err = errSparse
		}
		if r.err == nil {
			a.Sparse = array.Compress(a.Cols, column, row, values)
		}
	case "bsr":
		a.Sparse = r.blocks(a.Rows, a.Cols, blocks)
	case "dia":
		a.Sparse = r.diagonals(a.Rows, a.Cols)
	default:
		r.err = fmt.Errorf("it is a SciPy sparse matrix in the format %.20q; save X.tocsr()", format)
	}
	return a, r.err
}

// partReader reads the arrays of a sparse matrix, and keeps its first error.
type partReader struct {
	ctx    context.Context
	parts  map[string]*array.Array
	budget *limit.Budget
	err    error
}

func (r *partReader) values(name string) (values []float64) {
	a := r.parts[name]
	switch {
	case r.err != nil:
	case a != nil && a.Unreadable != "":
		r.err = fmt.Errorf("its %s is %s", name, a.Unreadable)
	case a == nil || a.Data == nil:
		r.err = errSparse
	default:
		if r.err = r.budget.Spend(8 * int64(a.Rows) * int64(a.Cols)); r.err == nil {
			values, r.err = a.Values(r.ctx)
		}
	}
	return values
}

// indices returns whole numbers from 0 to below end.
func (r *partReader) indices(name string, end int) []int {
	values := r.values(name)
	indices := make([]int, len(values))
	for k, x := range values {
		if indices[k] = int(x); !(x >= 0 && x < float64(end)) {
			r.err = errSparse
			return nil
		}
	}
	return indices
}

// blocks reads a matrix of dense blocks in compressed rows. dims is their number, rows and columns.
func (r *partReader) blocks(rows, cols int, dims []int) *array.Sparse {
	places := &array.Sparse{Start: r.indices("indptr", math.MaxInt), Index: r.indices("indices", math.MaxInt)}
	values := r.values("data")
	if r.err == nil && (len(dims) != 3 || dims[1] < 1 || dims[2] < 1 || rows%dims[1] != 0 || cols%dims[2] != 0 || dims[0] > len(values)) {
		r.err = errSparse
	}
	if r.err != nil {
		return nil
	}
	count, height, width := dims[0], dims[1], dims[2]
	places.Values = values[:count] // only their number is checked
	if r.err = places.Check(cols/width, rows/height); r.err != nil {
		return nil
	}
	var all entries
	for band := range rows / height {
		for k := places.Start[band]; k < places.Start[band+1]; k++ {
			for cell := range height * width {
				i, j, at := cell/width, cell%width, k*height*width+cell
				if !r.parts["data"].RowMajor {
					at = k + count*(i+height*j)
				}
				all.add(band*height+i, places.Index[k]*width+j, values[at])
			}
		}
	}
	return array.Compress(cols, all.columns, all.rows, all.values)
}

// diagonals reads a matrix whose values have a row per diagonal, and a column per column.
func (r *partReader) diagonals(rows, cols int) *array.Sparse {
	offsets, values := r.values("offsets"), r.values("data")
	if r.err == nil && len(offsets) > 0 && r.parts["data"].Rows != len(offsets) {
		r.err = errSparse
	}
	if r.err != nil {
		return nil
	}
	var all entries
	for k, offset := range offsets {
		length := r.parts["data"].Cols
		for j := range min(length, cols) {
			if i := float64(j) - offset; i >= 0 && i < float64(rows) {
				all.add(int(i), j, values[k*length+j])
			}
		}
	}
	return array.Compress(cols, all.columns, all.rows, all.values)
}

// entries are the cells of a matrix that are not zero.
type entries struct {
	rows, columns []int
	values        []float64
}

func (e *entries) add(row, column int, x float64) {
	if x != 0 {
		e.rows, e.columns, e.values = append(e.rows, row), append(e.columns, column), append(e.values, x)
	}
}
