package compact

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A slope must promise one nat, which is what Akaike's criterion charges for a parameter.
// To be worth reading, it must also promise slopeShare of what a split must gain.
const slopeShare = 0.15

// A slope is a term of a rule's output for one class.
type slope struct {
	feature, class int
	pivot          float64   // the feature's mean over the rule's rows, rounded
	input          []float64 // per member, strength × (value − pivot) / spread
}

// addSlope gives a rule the slope that one Newton step says is best, if it is worth reading.
func (l *learner) addSlope(t *tree, f *leaf) {
	classes := len(f.classes)
	if len(f.members) == 0 || len(t.features) == 0 {
		return
	}
	// The columns of weights are each class's residuals, its curvatures, and the strengths.
	z, weights := l.gathered.Matrix(len(f.members), t.z.Cols), l.weights.Matrix(len(f.members), 2*classes+1)
	totals := make([]float64, weights.Cols)
	for n, at := range f.members {
		copy(blas.Row(z, n), blas.Row(t.z, int(at)))
		row, strength, w := blas.Row(weights, n), f.strength[n], l.weight[t.rows[at]]
		residual, p := blas.Row(t.logits, int(at)), blas.Row(t.probabilities, int(at))
		for slot, c := range f.classes {
			row[slot], row[classes+slot] = strength*residual[c], w*strength*strength*p[c]*(1-p[c])
		}
		row[2*classes] = w * strength
		for at, x := range row {
			totals[at] += x
		}
	}
	sums, squares := blas.New(weights.Cols, z.Cols), blas.New(weights.Cols, z.Cols)
	blas.Gemm(true, false, 1, weights, z, 0, sums)
	for at, x := range z.Data {
		z.Data[at] = x * x
	}
	blas.Gemm(true, false, 1, weights, z, 0, squares)

	best, bestGain, bestCurvature := slope{class: -1}, max(1, slopeShare*l.leastGain), 0.0
	for slot, c := range f.classes {
		total := totals[classes+slot] + 1e-9
		for j := range z.Cols {
			centre := blas.Row(sums, classes+slot)[j] / total
			derivative := blas.Row(sums, slot)[j] - centre*totals[slot]
			curvature := blas.Row(squares, classes+slot)[j] - centre*centre*total + slopeRidge
			gain := derivative * derivative / (2 * curvature)
			if gain > bestGain && !slices.ContainsFunc(f.slopes, func(s slope) bool { return s.feature == j && (s.class == c || l.classes == 2) }) {
				best, bestGain, bestCurvature = slope{feature: j, class: c, pivot: blas.Row(sums, 2*classes)[j] / totals[2*classes]}, gain, curvature
			}
		}
	}
	if best.class < 0 {
		return
	}
	x := &t.features[best.feature]
	pivot := x.Read(round(x.Mean+best.pivot*x.Spread, x.Spread/2))
	if x.Binary {
		pivot = math.Round(pivot)
	}
	best.pivot, best.input = pivot, make([]float64, len(f.members))
	for n, at := range f.members {
		if _, missing := slices.BinarySearch(x.missing, at); !missing {
			best.input[n] = f.strength[n] * (x.values[at] - pivot) / x.Spread
		}
	}
	f.slopes = append(f.slopes, best)
	l.parameters, l.curvature = append(l.parameters, 0), append(l.curvature, bestCurvature)
}
