package npy

import (
	"context"
	"errors"
	"fmt"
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

// IsSparseMatrix reports whether scipy.sparse.save_npz wrote these arrays.
func IsSparseMatrix(arrays []*array.Array) bool {
	parts := byName(arrays)
	return parts["format"] != nil && len(parts["format"].Texts) == 1 && parts["shape"] != nil && parts["data"] != nil
}

// SparseMatrix returns the unnamed matrix of arrays for which IsSparseMatrix holds.
func SparseMatrix(ctx context.Context, arrays []*array.Array, budget *limit.Budget) (*array.Array, error) {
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
