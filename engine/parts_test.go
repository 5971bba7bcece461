package engine

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestProjectionMatchesTheSortingMethod(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-3, 3), 1, 12).Draw(t, "x")
		got := make([]float64, len(want))
		projectToSimplex(got, want)
		if denseSimplex(want); !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestLeaveOneOutMatchesRefitting(t *testing.T) {
	const rows, lambda = 12, 0.3
	for _, columns := range []int{5, 20} { // the primal and the dual form
		x, y := newToy(rows, 2, 1, columns).views[0], newToy(rows, 3, 1, 2).views[0]
		got, err := newCrew(t.Context(), 2).newRegression(x.RawMatrix(), y.RawMatrix()).leaveOneOut(lambda)
		if err != nil {
			t.Fatal(err)
		}
		for i := range rows {
			weight := denseDiagonal(1, slices.Repeat([]float64{1}, rows))
			weight.Set(i, i, 0)
			refit := refBase{q: x, lambda: lambda}
			refit.fit(weight, denseMul(weight, y))
			if want := refit.outputs().RawRowView(i); !floats.EqualApprox(blas.Row(got, i), want, 1e-9) {
				t.Errorf("%d columns, row %d: got %v, want %v", columns, i, blas.Row(got, i), want)
			}
		}
	}
}

func TestDonorsAreNearestInTheOtherView(t *testing.T) {
	p := newToy(120, 3, 1, 3, 4).start(t, Settings{}).problem
	v, other := p.views[0], p.views[1]
	x := refDense(newCrew(t.Context(), 1).collect([]*view{other}, p.all))
	var candidates []int
	for _, i := range p.completeRows() {
		candidates = append(candidates, int(i))
	}
	for _, i := range v.lost {
		want := make([]float64, v.z.Cols)
		for _, j := range denseNearest(x, int(i), candidates, p.options.Neighbours) {
			floats.AddScaled(want, 1/float64(p.options.Neighbours), v.row(int32(j)))
		}
		if !floats.EqualApprox(v.row(i), want, 1e-12) {
			t.Errorf("row %d starts at %v, want %v", i, v.row(i), want)
		}
	}
}

func TestScalings(t *testing.T) {
	d := newToy(400, 2, 1, 3)
	d.edit(0, func(_, j int, v float64) float64 { return 5 + v*math.Pow(10, float64(j)) })
	d.views[0].Set(0, 0, 300)
	variances := func(kind string) (v []float64, extreme float64) {
		z := refDense(d.start(t, Settings{Scaling: kind}).problem.views[0].z)
		for j := range 3 {
			column := mat.Col(nil, j, z)
			if v = append(v, floats.Dot(column, column)/400); math.Abs(sum(column)) > 1e-9 {
				t.Errorf("%s: feature %d is not centred", kind, j)
			}
		}
		return v, z.At(0, 0)
	}
	even := slices.Repeat([]float64{viewVariance / 3.0}, 3)
	if v, extreme := variances("zscore"); !floats.EqualApprox(v, even, 1e-9) || extreme < 20 {
		t.Errorf("zscore: variances %v, and the outlier is at %v", v, extreme)
	}
	if v, extreme := variances("clipped"); !floats.EqualApprox(v, even, 1e-9) || extreme > 4 {
		t.Errorf("clipped: variances %v, and the outlier is at %v", v, extreme)
	}
	if v, _ := variances("shared"); math.Abs(sum(v)-viewVariance) > 1e-9 || v[2] < 20*v[1] {
		t.Errorf("shared: variances %v", v)
	}
}

func TestAutoScalingSharesAScaleOnlyAmongSparseFeatures(t *testing.T) {
	for want, value := range map[string]func(i, j int, v float64) float64{
		"shared": func(_, j int, v float64) float64 { return max(v-1, 0) * float64(1+j%2) },
		"zscore": func(_, j int, v float64) float64 { return v * float64(1+j%2) },
		"":       func(_, j int, v float64) float64 { return max(v-1, 0) * float64(1+j/59*100) }, // one is in another unit
	} {
		d := newToy(200, 2, 0, 60)
		d.edit(0, value)
		factors := func(kind string) []float64 {
			return d.start(t, Settings{Scaling: kind}).problem.views[0].scaling.factor
		}
		if want = cmp.Or(want, "zscore"); !slices.Equal(factors("auto"), factors(want)) {
			t.Errorf("auto scaling is not %s", want)
		}
	}
}

func TestSearchInBlocksMatchesOneSearch(t *testing.T) {
	b := newToy(200, 3, 1, 3, 4).start(t, Settings{Preset: "paper"}).bases[0]
	whole, err := b.searchAllRows()
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range []int{len(whole.observed) - 1, 30} {
		cut := &neighbourhood{observed: whole.observed, lost: whole.lost, block: block}
		toySteps(t,
			func() (err error) { cut.ofObserved, err = b.searchBlocks(cut, cut.observed, true); return },
			func() error { return b.searchImputed(cut) })
		if !slices.Equal(cut.ofObserved.IDs, whole.ofObserved.IDs) || !slices.Equal(cut.ofLost.IDs, whole.ofLost.IDs) {
			t.Errorf("blocks of %d rows find other neighbours", block)
		}
	}
}
