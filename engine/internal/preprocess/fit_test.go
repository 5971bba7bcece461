package preprocess_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func firstView(t *testing.T, d *enginetest.Toy, kind string) *preprocess.View {
	_, _, data := d.Prepare(t, kind)
	return data.Views[0]
}

func TestScalings(t *testing.T) {
	d := enginetest.NewToy(400, 2, 1, 3)
	d.Edit(0, func(_, j int, v float64) float64 { return 5 + v*math.Pow(10, float64(j)) })
	d.Views[0].Set(0, 0, 300)
	variances := func(kind string) (v []float64, extreme float64) {
		z := enginetest.Dense(firstView(t, d, kind).ObservedRows())
		for j := range 3 {
			column := mat.Col(nil, j, z)
			if v = append(v, floats.Dot(column, column)/400); math.Abs(compute.Sum(column)) > 1e-9 {
				t.Errorf("%s: feature %d is not centred", kind, j)
			}
		}
		return v, z.At(0, 0)
	}
	even := slices.Repeat([]float64{preprocess.ViewVariance / 3.0}, 3)
	if v, extreme := variances("zscore"); !floats.EqualApprox(v, even, 1e-9) || extreme < 20 {
		t.Errorf("zscore: variances %v, and the outlier is at %v", v, extreme)
	}
	if v, extreme := variances("clipped"); !floats.EqualApprox(v, even, 1e-9) || extreme > 4 {
		t.Errorf("clipped: variances %v, and the outlier is at %v", v, extreme)
	}
	if v, _ := variances("shared"); math.Abs(compute.Sum(v)-preprocess.ViewVariance) > 1e-9 || v[2] < 20*v[1] {
		t.Errorf("shared: variances %v", v)
	}
}

func TestAutoScalingSharesAScaleOnlyAmongSparseFeatures(t *testing.T) {
	for want, value := range map[string]func(i, j int, v float64) float64{
		"shared": func(_, j int, v float64) float64 { return max(v-0.2, 0) * float64(1+j%2) },
		"zscore": func(_, j int, v float64) float64 { return v * float64(1+j%2) },
		"":       func(_, j int, v float64) float64 { return min(v+0.2, 0) * float64(1+j/59*100) }, // one is in another unit
	} {
		d := enginetest.NewToy(200, 2, 0, 60)
		d.Edit(0, value)
		factors := func(kind string) []float64 {
			return firstView(t, d, kind).Transform.Factor
		}
		if want = cmp.Or(want, "zscore"); !floats.EqualApprox(factors("auto"), factors(want), 1e-12) {
			t.Errorf("auto scaling is not %s", want)
		}
	}
}
