package compact

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

const (
	// knots is the most places on a feature at which a ramp can start or end.
	knots = 24
	// quantileRows is the number of values that place them.
	quantileRows = 192
	// tailShare of the values at each end lie beyond the knots. They are clipped if
	// they reach longTail standard deviations farther.
	tailShare, longTail = 0.01, 5
)

// A view is the sampled rows of one view, cut down to its promising columns.
type view struct {
	rows     []int32 // the places in the sample of the rows that have the view
	features []feature
	z        blas.Matrix // a row of standardised features for each of rows
}

// A feature is one column, with a value and a nearest knot for each row of its view.
type feature struct {
	model.CompactFeature
	values  []float64
	knots   []float64 // round numbers, ascending
	nearest []uint8
	missing []int32 // the rows whose value is Mean for want of a cell
}

// newView reads from x the rows of the sample that have it.
func newView(x *preprocess.Raw, of *model.View, s *sample) *view {
	v := new(view)
	var sources []int32
	var space compute.Buffer
	for at, i := range s.rows {
		if of.Has(x, int(i), &space) {
			v.rows, sources = append(v.rows, int32(at)), append(sources, i)
		}
	}
	columns := v.screen(x.Matrix, &of.Transform, sources, s)
	for at, values := range readColumns(x.Matrix, sources, columns) {
		for i := 0; i < len(values) && of.Transform.Sentinels != nil; i++ {
			if of.Transform.IsMissing(int(columns[at]), values[i]) {
				values[i] = math.NaN()
			}
		}
		if f, varies := newFeature(columns[at], values); varies {
			// Of a category's two values, the later reads better: "not yes" rather than "not no".
			if last := len(v.features) - 1; last >= 0 && f.negates(&v.features[last]) {
				v.features = v.features[:last]
			}
			v.features = append(v.features, f)
		}
	}
	v.z = blas.New(len(v.rows), len(v.features))
	for j, f := range v.features {
		inverse := 1 / f.Spread
		for i, x := range f.values {
			v.z.Data[i*v.z.Stride+j] = (x - f.Mean) * inverse
		}
	}
	return v
}

// negates reports whether f is 1 just where g is 0.
func (f *feature) negates(g *feature) bool {
	for i, x := range f.values {
		if !f.Binary || !g.Binary || math.Abs(x+g.values[i]-1) > 0.5 { // filled cells are rounded
			return false
		}
	}
	return true
}

// readColumns returns the values of some columns of x on some rows.
func readColumns(x design.Matrix, rows, columns []int32) [][]float64 {
	values, place := make([][]float64, len(columns)), make([]int32, x.Cols)
	for at, j := range columns {
		values[at], place[j] = make([]float64, len(rows)), int32(at+1)
	}
	for at, i := range rows {
		stored, row := x.Row(int(i))
		if !x.IsSparse() {
			for n, j := range columns {
				values[n][at] = row[j]
			}
		}
		for e, j := range stored {
			if place[j] > 0 {
				values[place[j]-1][at] = row[e]
			}
		}
	}
	return values
}

// newFeature clips and fills values in place. It reports false if they are constant,
// or so extreme that a slope on them could not be written down.
func newFeature(column int32, values []float64) (f feature, varies bool) {
	const extreme = model.CompactLimit / 1e10
	least, greatest := math.Inf(1), math.Inf(-1)
	known := make([]int32, 0, len(values))
	for i, x := range values {
		if x < least {
			least = x
		}
		if x > greatest {
			greatest = x
		}
		if !math.IsNaN(x) {
			known = append(known, int32(i))
		}
	}
	if !(greatest-least > 1/extreme) || max(-least, greatest) > extreme {
		return f, false
	}
	sorted := make([]float64, 0, quantileRows)
	for _, i := range compute.Sample(known, quantileRows) {
		sorted = append(sorted, values[i])
	}
	slices.Sort(sorted)
	f.Column, f.values, f.knots = int(column), values, placeKnots(sorted, least, greatest)
	f.Low, f.High = f.knots[0], f.knots[len(f.knots)-1]
	f.Least, f.Greatest = least-(greatest-least), greatest+(greatest-least)
	f.Binary = least == 0 && greatest == 1 && !slices.ContainsFunc(values, func(x float64) bool { return 0 < x && x < 1 })

	mean, square, width := 0.0, 0.0, f.High-f.Low
	for _, i := range known {
		share := (f.Read(values[i]) - f.Low) / width
		mean, square = mean+share, square+share*share
	}
	mean, square = mean/float64(len(known)), square/float64(len(known))
	f.Spread = width * math.Sqrt(square-mean*mean)
	f.Mean = f.Read(round(f.Low+width*mean, min(f.Spread, width*mean)/10))
	// Clipping is two more numbers to read, so it is kept for tails that would sway a slope.
	if least > f.Low-longTail*f.Spread && greatest < f.High+longTail*f.Spread {
		f.Low, f.High = math.Inf(-1), math.Inf(1)
	}
	f.nearest = make([]uint8, len(values))
	var halfway [32]float64 // a power of 2 above knots, for the search below
	for at := range halfway {
		if halfway[at] = math.Inf(1); at+1 < len(f.knots) {
			halfway[at] = (f.knots[at] + f.knots[at+1]) / 2
		}
	}
	for i := range values {
		x, at := f.Read(values[i]), 0
		if math.IsNaN(values[i]) {
			f.missing = append(f.missing, int32(i))
		}
		for step := len(halfway) / 2; step > 0; step /= 2 {
			at += step & int(int64(math.Float64bits(halfway[(at+step-1)%len(halfway)]-x))>>63)
		}
		values[i], f.nearest[i] = x, uint8(at)
	}
	return f, f.Spread > 0
}

// placeKnots returns two or more round numbers near the quantiles of sorted.
func placeKnots(sorted []float64, least, greatest float64) []float64 {
	var places []float64
	for at := range knots {
		share := tailShare + (1-2*tailShare)*float64(at)/(knots-1)
		places = append(places, sorted[int(math.Round(share*float64(len(sorted)-1)))])
	}
	if places = slices.Compact(places); len(places) < 2 { // nearly every value is the same
		places = slices.Compact([]float64{least, places[0], greatest})
	}
	rounded := make([]float64, len(places))
	for at, x := range places {
		before, after := max(at-2, 0), min(at+2, len(places)-1)
		rounded[at] = round(x, min((places[after]-places[before])/float64(after-before), cmp.Or(math.Abs(x), 1)))
	}
	slices.Sort(rounded)
	if rounded = slices.Compact(rounded); len(rounded) < 2 {
		return places
	}
	return rounded
}
