package preprocess

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// Raw is a view as it was given, dense or sparse. A row lacks the view if all its
// values are NaN, or if Lacks says so.
type Raw struct {
	design.Matrix
	Lacks []bool // nil, or one for each row of a sparse matrix
}

// NewSparse collects the entries that each visits, the same ones on both calls. Entries of the
// same cell are added up, and entries in rows that lack the view are dropped.
func NewSparse(rows, cols int, lacks []bool, each func(visit func(i, j int, v float64))) Raw {
	r := Raw{design.Matrix{Rows: rows, Cols: cols, Start: make([]int, rows+1)}, lacks}
	each(func(i, _ int, v float64) {
		if v != 0 && !r.lacks(i) {
			r.Start[i+1]++
		}
	})
	for i := range rows {
		r.Start[i+1] += r.Start[i]
	}
	r.Column, r.Value = make([]int, r.Start[rows]), make([]float64, r.Start[rows])
	next := slices.Clone(r.Start)
	each(func(i, j int, v float64) {
		if v != 0 && !r.lacks(i) {
			r.Column[next[i]], r.Value[next[i]] = j, v
			next[i]++
		}
	})
	r.mergeDuplicates()
	return r
}

// mergeDuplicates sorts each row, so that no result depends on the order in which
// entries were given, and adds up those in one column.
func (r *Raw) mergeDuplicates() {
	type entry struct {
		column int
		value  float64
	}
	var row []entry
	end := 0
	for i := range r.Rows {
		columns, values := r.Row(i)
		row = row[:0]
		for e, j := range columns {
			row = append(row, entry{j, values[e]})
		}
		if !slices.IsSorted(columns) {
			slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
		}
		r.Start[i] = end
		for e := 0; e < len(row); {
			sum := entry{column: row[e].column}
			for ; e < len(row) && row[e].column == sum.column; e++ {
				sum.value += row[e].value
			}
			if sum.value != 0 {
				r.Column[end], r.Value[end] = sum.column, sum.value
				end++
			}
		}
	}
	r.Start[r.Rows], r.Column, r.Value = end, r.Column[:end], r.Value[:end]
}

func (r *Raw) lacks(i int) bool { return r.Lacks != nil && r.Lacks[i] }

// Has reports whether row i has the view.
func (r *Raw) Has(i int) bool {
	_, values := r.Row(i)
	return !r.lacks(i) && (len(values) < r.Cols || HasView(values))
}

// present returns the rows that have the view.
func (r *Raw) present(pool *compute.Pool) []int32 {
	has := make([]bool, r.Rows)
	pool.Each(r.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			has[i] = r.Has(i)
		}
	})
	return compute.Filter(compute.UpTo(r.Rows), func(i int32) bool { return has[i] })
}

// Slice views the rows [lo, hi).
func (r Raw) Slice(lo, hi int) Raw {
	if r.Matrix = r.Matrix.Slice(lo, hi); r.Lacks != nil {
		r.Lacks = r.Lacks[lo:hi]
	}
	return r
}

// DenseRow returns every value of row i, in space if the view is sparse.
func (r *Raw) DenseRow(i int, space *compute.Buffer) []float64 {
	columns, values := r.Row(i)
	if !r.IsSparse() {
		return values
	}
	row := space.Slice(r.Cols)
	clear(row)
	for e, j := range columns {
		row[j] = values[e]
	}
	if r.lacks(i) {
		fillNaN(row)
	}
	return row
}

func fillNaN(row []float64) {
	for j := range row {
		row[j] = math.NaN()
	}
}

// AppendRow appends the values of row i that are not 0, and their columns.
func (r *Raw) AppendRow(columns []int, values []float64, i int) ([]int, []float64) {
	stored, row := r.Row(i)
	if r.IsSparse() {
		return append(columns, stored...), append(values, row...)
	}
	for j, v := range row {
		if v != 0 {
			columns, values = append(columns, j), append(values, v)
		}
	}
	return columns, values
}

// dense returns the view with a row of NaN where it is lacking.
func (r *Raw) dense() blas.Matrix {
	x := r.ToDense()
	for i, lacks := range r.Lacks {
		if lacks {
			fillNaN(blas.Row(x, i))
		}
	}
	return x
}

// Infinity returns an error that places the first infinite value, if any.
func (r *Raw) Infinity(view string, features []string) error {
	for i := range r.Rows {
		columns, values := r.Row(i)
		if j := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); j >= 0 {
			if r.IsSparse() {
				j = columns[j]
			}
			return fmt.Errorf("view %q, row %d (from 0), feature %q: the value is infinite; use NaN for a missing value", view, i, features[j])
		}
	}
	return nil
}
