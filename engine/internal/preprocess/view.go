package preprocess

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A View is one scaled view of the rows. Only the methods in this file know how
// its values are stored.
type View struct {
	Name      string
	Features  []string
	Transform Transform
	// Observed and Missing are the rows with and without the view, ascending.
	Observed, Missing []int32

	z     blas.Matrix // the observed rows, then the missing ones
	place []int32     // of each row in z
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

// CopyRow writes a row's scaled features to the start of dst.
func (v *View) CopyRow(dst []float64, row int32) { copy(dst, blas.Row(v.z, v.Place(row))) }

// ObservedRows returns the scaled features of the observed rows, which the
// caller must not change.
func (v *View) ObservedRows() blas.Matrix { return blas.Rows(v.z, 0, len(v.Observed)) }

// FillMissing sets the missing rows, which are 0 until then. mix adds to dst the
// values of Missing[lo:hi], given the observed rows.
func (v *View) FillMissing(pool *compute.Pool, mix func(dst blas.Matrix, lo, hi int, observed blas.Matrix)) {
	pool.Each(len(v.Missing), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		mix(blas.Rows(v.z, len(v.Observed)+lo, len(v.Observed)+hi), lo, hi, v.z)
	})
}

// fillObserved scales the given rows of x as the observed rows, and returns how
// many of their cells were missing.
func (v *View) fillObserved(pool *compute.Pool, x blas.Matrix, sources []int32) int {
	v.z = blas.New(len(v.place), x.Cols)
	return int(pool.Total(len(sources), func(lo, hi int) (missing float64) {
		for at := lo; at < hi; at++ {
			missing += float64(v.Transform.Apply(blas.Row(v.z, at), blas.Row(x, int(sources[at]))))
		}
		return missing
	}))
}
