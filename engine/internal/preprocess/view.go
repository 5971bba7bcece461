package preprocess

import (
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// A View is one scaled view of the rows. Only the methods in this file and in
// correction.go know how its values are stored.
type View struct {
	Name      string
	Features  []string
	Transform Transform
	// Observed and Missing are the rows with and without the view, ascending.
	Observed, Missing []int32

	z      design.Matrix // the observed rows
	filled blas.Matrix   // the missing rows, once FillMissing has set them
	place  []int32       // of each row in z, then filled

	hasGaps bool // whether some cell of z was missing

	densify sync.Once
	dense   blas.Matrix // z, on first need
}

// Width returns the number of scaled features.
func (v *View) Width() int { return v.z.Cols }

// Place returns the index of a row in Observed, or len(Observed) plus its index
// in Missing.
func (v *View) Place(row int32) int { return int(v.place[row]) }

// Has reports whether a row has the view.
func (v *View) Has(row int32) bool { return v.Place(row) < len(v.Observed) }

// Constant reports whether no feature varies.
func (v *View) Constant() bool { return slices.Max(v.Transform.Factor) == 0 }

// IsSparse reports whether the observed rows are stored in CSR form.
func (v *View) IsSparse() bool { return v.z.IsSparse() }

// Entries returns the number of values stored for the observed rows.
func (v *View) Entries() int { return v.z.Entries() }

// CopyRow writes a row's scaled features to the start of dst.
func (v *View) CopyRow(dst []float64, row int32) {
	switch at := v.Place(row); {
	case at < v.z.Rows && v.IsSparse():
		clear(dst[:v.Width()])
		columns, values := v.z.Row(at)
		for e, j := range columns {
			dst[j] = values[e]
		}
	case at < v.z.Rows:
		copy(dst, blas.Row(v.z.Dense, at))
	case v.filled.Rows > 0:
		copy(dst, blas.Row(v.filled, at-v.z.Rows))
	default:
		clear(dst[:v.Width()])
	}
}

// stored returns the stored values of a row that has the view, and their columns,
// which are nil in a dense view.
func (v *View) stored(row int32) (columns []int, values []float64) { return v.z.Row(v.Place(row)) }

// ObservedRows returns the scaled features of the observed rows, which the
// caller must not change. A sparse view makes a dense copy on the first call.
func (v *View) ObservedRows() blas.Matrix {
	v.densify.Do(func() { v.dense = v.z.ToDense() })
	return v.dense
}

// FillMissing sets the missing rows, which are 0 and take no memory until then. mix
// adds to dst the values of Missing[lo:hi], given the observed rows.
func (v *View) FillMissing(pool *compute.Pool, mix func(dst blas.Matrix, lo, hi int, observed blas.Matrix)) {
	v.filled = blas.New(len(v.Missing), v.Width())
	pool.Each(len(v.Missing), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		mix(blas.Rows(v.filled, lo, hi), lo, hi, v.ObservedRows())
	})
}

// storeDense scales the given rows of x as the observed rows, and returns how many
// of their cells took their feature's mean.
func (v *View) storeDense(pool *compute.Pool, x blas.Matrix, sources []int32) int {
	v.z = design.FromDense(blas.New(len(sources), x.Cols))
	return int(pool.Total(len(sources), func(lo, hi int) (total float64) {
		for at := lo; at < hi; at++ {
			missing, _ := v.Transform.Apply(blas.Row(v.z.Dense, at), blas.Row(x, int(sources[at])))
			total += float64(missing)
		}
		return total
	}))
}

// storeSparse is storeDense for all the rows of a sparse x.
func (v *View) storeSparse(x design.Matrix) (total int) {
	v.z = newCSR(x.Rows, x.Cols, x.Entries())
	for i := range x.Rows {
		columns, values := x.Row(i)
		missing, _ := v.Transform.ApplySparse(&v.z, 0, columns, values)
		v.z.Start, total = append(v.z.Start, len(v.z.Value)), total+missing
	}
	return total
}

// number sets Observed and Missing, given the input's numbers for all the data's
// rows and for the stored ones.
func (v *View) number(all, stored []int32) {
	v.Observed, v.Missing, v.place = make([]int32, 0, len(stored)), make([]int32, 0, len(all)-len(stored)), make([]int32, len(all))
	for i, source := range all {
		if at := len(v.Observed); at < len(stored) && stored[at] == source {
			v.Observed, v.place[i] = append(v.Observed, int32(i)), int32(at)
		} else {
			v.Missing, v.place[i] = append(v.Missing, int32(i)), int32(len(stored)+len(v.Missing))
		}
	}
}
