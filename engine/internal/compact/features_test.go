package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
)

func column(draw func(*rand.Rand) float64) []float64 {
	random, values := rand.New(rand.NewPCG(1, 1)), make([]float64, 1000)
	for i := range values {
		values[i] = draw(random)
	}
	return values
}

func TestAFeatureHasRoundKnotsAndFillsItsGaps(t *testing.T) {
	values := column(func(r *rand.Rand) float64 { return 5000 + 100*r.NormFloat64() })
	values[7] = math.NaN()
	f, varies := newFeature(3, values)
	if !varies || f.Column != 3 || !near(f.Mean, 5000, 15) || !near(f.Spread, 100, 10) || f.Binary {
		t.Fatalf("the feature is %+v", f.CompactFeature)
	}
	if !slices.Equal(f.missing, []int32{7}) || f.values[7] != f.Mean {
		t.Errorf("the gaps are %v, and hold %v", f.missing, f.values[7])
	}
	if len(f.knots) < knots/2 || !slices.IsSorted(f.knots) || slices.ContainsFunc(f.knots, func(x float64) bool { return x != math.Round(x) }) {
		t.Errorf("the knots are %v", f.knots)
	}
	for i, x := range f.values {
		if slices.ContainsFunc(f.knots, func(knot float64) bool { return math.Abs(x-knot) < math.Abs(x-f.knots[f.nearest[i]]) }) {
			t.Fatalf("%v is not nearest to %v", x, f.knots[f.nearest[i]])
		}
	}
}

func TestOnlyLongTailsAreClipped(t *testing.T) {
	if f, _ := newFeature(0, column((*rand.Rand).NormFloat64)); !math.IsInf(f.High, 1) {
		t.Errorf("normal values are clipped at %v", f.High)
	}
	values := column((*rand.Rand).NormFloat64)
	values[5] = 1e6
	if f, _ := newFeature(0, values); f.High > 4 || f.values[5] != f.High || f.Spread > 1.2 {
		t.Errorf("with an outlier, the feature is %+v", f.CompactFeature)
	}
}

func TestASentinelIsAGap(t *testing.T) {
	in := newInput(100, 2, byFirst, 2)
	in.Views[0].Transform.Sentinels, blas.Row(in.X[0].Dense, 4)[1] = [][]float64{nil, {-999}}, -999
	if f := grown(t, in, 1).trees[0].features[1]; !slices.Equal(f.missing, []int32{4}) || f.Least < -20 {
		t.Errorf("the gaps are %v, and the feature %+v", f.missing, f.CompactFeature)
	}
}

func TestAViewDropsWhatAddsNothing(t *testing.T) {
	in := newInput(100, 2, func(x []float64, _ *rand.Rand) int {
		yes := float64(above(x[0]))
		x[1], x[2], x[3] = 7, 1-yes, yes // a constant, and a category's two values
		return above(x[0])
	}, 4)
	copy(blas.Row(in.X[0].Dense, 9), slices.Repeat([]float64{math.NaN()}, 4))
	v := grown(t, in, 1).trees[0].view
	if len(v.features) != 2 || v.features[1].Column != 3 || !v.features[1].Binary {
		t.Errorf("the view has %d features, and the last is %+v", len(v.features), v.features[len(v.features)-1].CompactFeature)
	}
	if len(v.rows) != 99 || slices.Contains(v.rows, 9) {
		t.Errorf("the view has the rows %v", v.rows)
	}
}
