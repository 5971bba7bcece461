package preprocess

import (
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// ViewVariance is the total variance of a scaled view. At 4, slopes cost a
	// quarter of what intercepts do under the ridge penalty.
	ViewVariance = 4
	// ScaledLimit bounds a scaled value, so that scores stay finite for any
	// finite input. Training rows lie within 2√N.
	ScaledLimit = 1e6
	// farClipped is how many times its clipping range a value must lie beyond
	// that range to be flagged. Clipping hides such a value from the rules.
	farClipped = 10
)

// A Transform maps a view't features to z = (clamp(x, Low, High) − Mean)·Factor.
// A missing cell maps to 0, the mean. A constant feature has factor 0.
type Transform struct {
	Mean, Factor []float64
	Low, High    []float64 // nil unless features are clipped
}

// ApplyPlain scales the usual row x into z. It reports false, with z unspecified,
// for a row that needs care: clipped, incomplete or enormous.
func (t *Transform) ApplyPlain(z, x []float64) bool {
	if t.Low != nil || math.IsNaN(x[0]) {
		return false
	}
	z, mean, factor := z[:len(x)], t.Mean[:len(x)], t.Factor[:len(x)]
	for j, v := range x {
		z[j] = (v - mean[j]) * factor[j]
	}
	return blas.Dot(z, z) < ScaledLimit*ScaledLimit
}

// Apply scales the row x into z, and returns how many cells were missing.
func (t *Transform) Apply(z, x []float64) (missing int) {
	if t.ApplyPlain(z, x) {
		return 0
	}
	z, mean, factor := z[:len(x)], t.Mean[:len(x)], t.Factor[:len(x)]
	for j, v := range x {
		if t.Low != nil {
			v = min(max(v, t.Low[j]), t.High[j])
		}
		scaled := (v - mean[j]) * factor[j]
		if !(math.Abs(scaled) <= ScaledLimit) {
			// Halving keeps the difference finite near the ends of float64.
			scaled = min(max((v/2-mean[j]/2)*factor[j]*2, -ScaledLimit), ScaledLimit)
			if math.IsNaN(v) {
				scaled = 0
				missing++
			}
		}
		z[j] = scaled
	}
	return missing
}

// Original maps the scaled value z of feature j back to the input't units.
func (t *Transform) Original(j int, z float64) float64 {
	if t.Factor[j] == 0 {
		return t.Mean[j]
	}
	return 2 * (t.Mean[j]/2 + z/2/t.Factor[j])
}

// ClipsFar reports whether a value of x lies far beyond its clipping range.
func (t *Transform) ClipsFar(x []float64) bool {
	for j, low := range t.Low {
		if slack := farClipped * (t.High[j] - low); t.Factor[j] > 0 && (x[j] < low-slack || x[j] > t.High[j]+slack) {
			return true
		}
	}
	return false
}

// HasView reports whether a row has any value at all.
func HasView(row []float64) bool {
	return slices.ContainsFunc(row, func(v float64) bool { return !math.IsNaN(v) })
}

// InfinityIn returns an error that places the first infinite value of x, if any.
func InfinityIn(x blas.Matrix, view string, features []string) error {
	for i := range x.Rows {
		for j, v := range blas.Row(x, i) {
			if math.IsInf(v, 0) {
				return fmt.Errorf("view %q, row %d (from 0), feature %q: the value is infinite; use NaN for a missing value", view, i, features[j])
			}
		}
	}
	return nil
}
