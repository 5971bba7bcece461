package preprocess

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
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

// A Transform maps a view's features to z = (u − Mean)·Factor, where u is x after
// the steps that the other fields set, in their order. A nil list skips its step.
// A cell that is still missing maps to 0. A constant feature has factor 0.
type Transform struct {
	Mean, Factor []float64

	// Sentinels has, for each feature, the values that mean a missing cell.
	Sentinels [][]float64
	// Weight, in a dense transform, is 1 for the features that give a row its size,
	// and 0 for the rest. The row is then multiplied by Typical over that size.
	Weight  []float64
	Typical float64
	// Fill has, for each feature, nil or the value of a missing cell.
	Fill []*float64
	// NearLow and NearHigh change nothing, but a row with a value beyond them is far.
	NearLow, NearHigh []float64
	// Low and High clamp the value.
	Low, High []float64
	// Shift, where it is positive, gives u = log(max(x, 0) + Shift).
	Shift []float64

	// Sparse keeps zeros at 0, but for the features in Centred, which are those whose
	// Mean is not 0. Of the steps above, only Weight applies: it makes the features
	// words, with u = Weight·log(1 + x) over the length of the row of those values.
	// Typical is then the mean of that length in training.
	Sparse  bool
	Centred []int
}

// Words reports whether the features are weighted as word counts.
func (t *Transform) Words() bool { return t.Sparse && t.Weight != nil }

// Sized reports whether rows are divided by their size factors.
func (t *Transform) Sized() bool { return !t.Sparse && t.Weight != nil }

// Logged reports whether the rules read the logarithm of feature j.
func (t *Transform) Logged(j int) bool { return t.Shift != nil && t.Shift[j] > 0 }

// ApplyPlain scales the usual row x into z. It reports false, with z unspecified,
// for a row that needs care: clipped, incomplete or enormous.
func (t *Transform) ApplyPlain(z, x []float64) bool {
	if t.Sentinels != nil || t.Weight != nil || math.IsNaN(x[0]) {
		return false
	}
	z, mean, factor := z[:len(x)], t.Mean[:len(x)], t.Factor[:len(x)]
	if t.Low == nil {
		if t.NearLow != nil || t.Shift != nil {
			return false
		}
		for j, v := range x {
			z[j] = (v - mean[j]) * factor[j]
		}
		return blas.Dot(z, z) < ScaledLimit*ScaledLimit
	}
	low, high := t.Low[:len(x)], t.High[:len(x)]
	for j, v := range x {
		if !(v >= low[j] && v <= high[j]) {
			return false
		}
		z[j] = (v - mean[j]) * factor[j]
	}
	for j, shift := range t.Shift {
		if shift > 0 {
			z[j] = (t.curve(j, x[j]) - mean[j]) * factor[j]
		}
	}
	return blas.Dot(z, z) < ScaledLimit*ScaledLimit
}

// Apply scales the row x into z, for a transform that is not sparse. It returns how
// many cells took their feature's mean, and whether clipping or a logarithm hides
// a value that lies far from those in training.
func (t *Transform) Apply(z, x []float64) (missing int, far bool) {
	if t.ApplyPlain(z, x) {
		return 0, false
	}
	z, mean, factor := z[:len(x)], t.Mean[:len(x)], t.Factor[:len(x)]
	t.mend(z, x)
	for j, v := range z {
		if math.IsNaN(v) {
			z[j] = 0
			missing++
			continue
		}
		far = far || t.isFar(j, v)
		if t.Low != nil && (v < t.Low[j] || v > t.High[j]) {
			v = min(max(v, t.Low[j]), t.High[j])
		}
		z[j] = standardise(t.curve(j, v), mean[j], factor[j])
	}
	return missing, far
}

func standardise(u, mean, factor float64) float64 {
	if z := (u - mean) * factor; math.Abs(z) <= ScaledLimit {
		return z
	}
	// Halving keeps the difference finite near the ends of float64.
	return min(max((u/2-mean/2)*factor*2, -ScaledLimit), ScaledLimit)
}

// mends reports whether mend changes any row.
func (t *Transform) mends() bool { return t.Sentinels != nil || t.Weight != nil || t.Fill != nil }

// mended returns x after mend, in space if need be.
func (t *Transform) mended(x []float64, space *compute.Buffer) []float64 {
	if !t.mends() {
		return x
	}
	row := space.Slice(len(x))
	t.mend(row, x)
	return row
}

// mend writes x to dst after the steps that keep its units: sentinels, size factor
// and filling.
func (t *Transform) mend(dst, x []float64) {
	dst = dst[:len(x)]
	copy(dst, x)
	for j, values := range t.Sentinels {
		if slices.Contains(values, dst[j]) {
			dst[j] = math.NaN()
		}
	}
	if t.Weight != nil {
		if size := t.size(dst); size > 0 {
			for j, v := range dst {
				dst[j] = finite(v / size * t.Typical)
			}
		}
	}
	for j, fill := range t.Fill {
		if fill != nil && math.IsNaN(dst[j]) {
			dst[j] = *fill
		}
	}
}

// size returns the geometric mean of 1 + x, less 1. Unlike the total, it is not led
// by the few largest counts.
func (t *Transform) size(x []float64) float64 {
	logs, cells := 0.0, 0.0
	for j, v := range x {
		if t.Weight[j] > 0 && !t.IsMissing(j, v) {
			logs, cells = logs+math.Log1p(max(v, 0)), cells+1
		}
	}
	return finite(math.Expm1(logs / max(cells, 1)))
}

// curve returns u for the mended and clamped value x of feature j.
func (t *Transform) curve(j int, x float64) float64 {
	if t.Logged(j) {
		return math.Log(max(x, 0) + t.Shift[j])
	}
	return x
}

// uncurve is the inverse of curve.
func (t *Transform) uncurve(j int, u float64) float64 {
	if t.Logged(j) {
		u = math.Exp(u) - t.Shift[j]
	}
	return finite(u)
}

func (t *Transform) isFar(j int, x float64) bool {
	switch {
	case t.Factor[j] == 0:
		return false
	case t.NearLow != nil:
		return x < t.NearLow[j] || x > t.NearHigh[j]
	case t.Low != nil:
		slack := farClipped * (t.High[j] - t.Low[j])
		return x < t.Low[j]-slack || x > t.High[j]+slack
	}
	return false
}

// Original maps the scaled value z of feature j back to the input's units, in a
// row of typical size.
func (t *Transform) Original(j int, z float64) float64 {
	switch {
	case t.Factor[j] == 0:
		return t.uncurve(j, t.Mean[j])
	case t.Words():
		return finite(math.Expm1(z / t.Slope(j)))
	}
	return t.uncurve(j, 2*(t.Mean[j]/2+z/2/t.Factor[j]))
}

// Slope returns dz/dx for feature j where z is 0, in a row of typical size.
func (t *Transform) Slope(j int) float64 {
	switch {
	case t.Words():
		return t.Factor[j] * t.Weight[j] / t.Typical
	case t.Logged(j):
		return t.Factor[j] / math.Exp(t.Mean[j])
	}
	return t.Factor[j]
}

// IsMissing reports whether the value x of feature j is NaN or a sentinel.
func (t *Transform) IsMissing(j int, x float64) bool {
	return math.IsNaN(x) || t.Sentinels != nil && slices.Contains(t.Sentinels[j], x)
}

// HasView reports whether a row has any value that is not missing.
func (t *Transform) HasView(row []float64) bool {
	for j, v := range row {
		if !t.IsMissing(j, v) {
			return true
		}
	}
	return false
}

// HasView reports whether a row has any value at all.
func HasView(row []float64) bool {
	return slices.ContainsFunc(row, func(v float64) bool { return !math.IsNaN(v) })
}

// finite clamps an overflow, and keeps NaN.
func finite(x float64) float64 { return min(max(x, -math.MaxFloat64), math.MaxFloat64) }
