package preprocess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// A Correction maps the scaled value z of a dense view's feature j to
// Gain[j]·z + Offset[j], where the gain is positive. The zero Correction changes nothing.
type Correction struct{ Gain, Offset []float64 }

// Changes reports whether c is not the zero Correction.
func (c Correction) Changes() bool { return c.Gain != nil }

// Apply returns the corrected value of feature j.
func (c Correction) Apply(j int, z float64) float64 {
	if !c.Changes() {
		return z
	}
	return c.Gain[j]*z + c.Offset[j]
}

// Corrected returns the transform that is t followed by c. A missing cell still maps to 0.
func (t Transform) Corrected(c Correction) Transform {
	if !c.Changes() {
		return t
	}
	t.Mean, t.Factor = slices.Clone(t.Mean), slices.Clone(t.Factor)
	for j, factor := range t.Factor {
		if factor > 0 {
			t.Factor[j] = finite(factor * c.Gain[j])
			t.Mean[j] = finite(t.Mean[j] - c.Offset[j]/t.Factor[j])
		}
	}
	return t
}

// Moved is Corrected with the limits for clipping and for far values moved too, so that
// they stay at the same scaled values. It suits rows that the limits were not learned from.
func (t Transform) Moved(c Correction) Transform {
	moved := t.Corrected(c)
	if !c.Changes() {
		return moved
	}
	for _, limits := range []*[]float64{&moved.NearLow, &moved.NearHigh, &moved.Low, &moved.High} {
		*limits = slices.Clone(*limits)
		for j, limit := range *limits {
			if t.Factor[j] > 0 && (limit > 0 || !t.Logged(j)) { // a logarithm reads all below 0 alike
				(*limits)[j] = moved.Original(j, standardise(t.curve(j, limit), t.Mean[j], t.Factor[j]))
			}
		}
	}
	return moved
}

// ApplyWithGaps is Apply with NaN in the missing cells. It adds 1 to clipped for each
// feature that it clips.
func (t *Transform) ApplyWithGaps(z, x []float64, clipped []int) {
	if !t.HasView(x) {
		fillNaN(z)
		return
	}
	t.mend(z, x)
	for j, v := range z {
		if t.Low != nil && (v < t.Low[j] || v > t.High[j]) {
			v = min(max(v, t.Low[j]), t.High[j])
			clipped[j]++
		}
		z[j] = standardise(t.curve(j, v), t.Mean[j], t.Factor[j])
	}
}

// IsGap reports whether a stored value of the view stands for a missing cell. Such a cell
// is stored as exactly 0, which a measured value hardly ever is.
func (v *View) IsGap(z float64) bool { return v.hasGaps && z == 0 }

// WithGaps returns the scaled features of some rows of a dense view, with NaN in missing
// cells and in the rows that lack the view.
func (v *View) WithGaps(rows []int32) blas.Matrix {
	x := blas.New(len(rows), v.Width())
	for at, i := range rows {
		row := blas.Row(x, at)
		if !v.Has(i) {
			fillNaN(row)
			continue
		}
		v.CopyRow(row, i)
		for j, z := range row {
			if v.IsGap(z) {
				row[j] = math.NaN()
			}
		}
	}
	return x
}

// Corrected returns the data after each row has had the corrections of its batch, which
// has one per view. A view that changes is centred and brought to ViewVariance again, and
// its Transform is the one for rows that need no correction. The other views are shared
// with d, and if no view changes, d itself is returned.
//
// It also returns, for each batch, the transforms that take its raw rows to the new data.
func (d *Data) Corrected(pool *compute.Pool, batches []int, corrections map[int][]Correction) (*Data, map[int][]Transform) {
	corrected, transforms := *d, make(map[int][]Transform)
	corrected.Views = slices.Clone(d.Views)
	for at, v := range d.Views {
		ofView := make(map[int]Correction)
		for batch, list := range corrections {
			if list[at].Changes() {
				ofView[batch] = list[at]
			}
		}
		var rescaling Correction
		if len(ofView) > 0 {
			w := v.corrected(pool, func(row int32) Correction { return ofView[batches[row]] })
			rescaling = w.rescaling(pool)
			w.correct(pool, func(int32) Correction { return rescaling })
			w.Transform, corrected.Views[at] = v.Transform.Corrected(rescaling), w
		}
		for batch := range corrections {
			transforms[batch] = append(transforms[batch], v.Transform.Corrected(ofView[batch]).Corrected(rescaling))
		}
	}
	if slices.Equal(corrected.Views, d.Views) {
		return d, transforms
	}
	return &corrected, transforms
}

// corrected returns a copy of a dense view with each row corrected, and no row filled.
func (v *View) corrected(pool *compute.Pool, of func(row int32) Correction) *View {
	w := &View{
		Name: v.Name, Features: v.Features, Transform: v.Transform, Observed: v.Observed, Missing: v.Missing,
		z: design.FromDense(compute.Clone(v.z.Dense)), place: v.place, hasGaps: v.hasGaps,
	}
	w.correct(pool, of)
	return w
}

// correct changes the observed rows in place. Missing cells and constant features stay 0.
func (v *View) correct(pool *compute.Pool, of func(row int32) Correction) {
	pool.Each(len(v.Observed), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for at := lo; at < hi; at++ {
			row, c := blas.Row(v.z.Dense, at), of(v.Observed[at])
			for j, z := range row {
				if !v.IsGap(z) && v.Transform.Factor[j] > 0 {
					row[j] = c.Apply(j, z)
				}
			}
		}
	})
}

// rescaling returns the correction that centres a dense view, and multiplies all its
// features by one factor to a total variance of ViewVariance.
func (v *View) rescaling(pool *compute.Pool) Correction {
	d := v.Width()
	moments := make([]float64, 3*d)
	pool.Sum(moments, len(v.Observed), compute.RowGrain, func(_ *compute.Workspace, lo, hi int, acc []float64) {
		for at := lo; at < hi; at++ {
			for j, z := range blas.Row(v.z.Dense, at) {
				if !v.IsGap(z) {
					acc[j], acc[d+j], acc[2*d+j] = acc[j]+1, acc[d+j]+z, acc[2*d+j]+z*z
				}
			}
		}
	})
	counts, means, squares := moments[:d], moments[d:2*d], moments[2*d:]
	total, gain := 0.0, 1.0
	for j, count := range counts {
		means[j] /= max(count, 1)
		total += squares[j]/max(count, 1) - means[j]*means[j]
	}
	if total > 0 {
		gain = math.Sqrt(ViewVariance / total)
	}
	compute.Scale(means, -gain)
	return Correction{slices.Repeat([]float64{gain}, d), means}
}
