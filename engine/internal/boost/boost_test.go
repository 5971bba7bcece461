package boost

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
	"gonum.org/v1/gonum/floats"
)

// learned returns an ensemble for a toy, its rows, and its accuracy on the unlabelled ones.
func learned(t *testing.T, d *enginetest.Toy, scaling string) (*Ensemble, *preprocess.Data, float64) {
	t.Helper()
	pool, _, data := d.Prepare(t, scaling)
	labels := data.Labels(d.Labels, slices.Max(d.Truth)+1)
	e, _ := NewLearner(data.Views, labels, labels.Labelled, Config{Absence: true}).Grow(t.Context(), 1)
	outputs, right := e.Outputs(pool, data.Views, labels.Unlabelled), 0.0
	for at, i := range labels.Unlabelled {
		if compute.Argmax(blas.Row(outputs, at)) == d.Truth[i] {
			right++
		}
	}
	return e, data, right / float64(outputs.Rows)
}

// newSigns has a class that is the product of the signs of two features among eight.
func newSigns(rows int) *enginetest.Toy {
	d := enginetest.NewToy(rows, 2, 0, 8)
	for i := range rows {
		if x := d.Views[0].RawRowView(i); (x[0]*x[1] > 0) != (d.Truth[i] == 1) {
			x[0] = -x[0]
		}
	}
	return d
}

func TestTreesLearnWhatNoFeatureShowsAlone(t *testing.T) {
	if _, _, accuracy := learned(t, newSigns(4000), "zscore"); accuracy < 0.95 {
		t.Errorf("accuracy is %.3f", accuracy)
	}
}

func TestGrowingInStagesGivesTheSameTrees(t *testing.T) {
	d := newSigns(500)
	whole, data, _ := learned(t, d, "zscore")
	labels := data.Labels(d.Labels, 2)
	l := NewLearner(data.Views, labels, labels.Labelled, Config{Absence: true})
	half, _ := l.Grow(t.Context(), 0.5)
	if rest, _ := l.Grow(t.Context(), 1); !reflect.DeepEqual(half, whole.First(0.5)) || !reflect.DeepEqual(rest, whole) {
		t.Errorf("%d and then %d trees differ from the %d that grew at once", len(half.Trees), len(rest.Trees), len(whole.Trees))
	}
}

func TestEveryBackEndChoosesTheSameSplitsOfFewRows(t *testing.T) {
	var want []Input
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		d := enginetest.NewToy(250, 3, 0.3, 200)
		d.Edit(0, func(_, _ int, x float64) float64 { return math.Round(x / 2) }) // so that ramps often part the same rows
		e, _, _ := learned(t, d, "zscore")
		if want == nil {
			want = e.Inputs
		}
		if !slices.Equal(e.Inputs, want) {
			t.Error("the trees read other inputs than on the first back end")
		}
	})
}

func TestTreesReadSparseViews(t *testing.T) {
	d := enginetest.NewToy(600, 2, 0, 400)
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j == 300+d.Truth[i] || noise > 2.2 {
			return 1
		}
		return 0
	})
	if _, data, accuracy := learned(t, d, "auto"); !data.Views.IsSparse() || accuracy < 0.95 {
		t.Errorf("accuracy is %.3f, and the view is sparse: %v", accuracy, data.Views.IsSparse())
	}
}

func TestConstantInputsGiveNoTrees(t *testing.T) {
	d := enginetest.NewToy(100, 2, 0, 3)
	d.Edit(0, func(int, int, float64) float64 { return 1 })
	if e, _, _ := learned(t, d, "zscore"); len(e.Trees) > 0 || !floats.EqualApprox(e.Constants, []float64{0.5, 0.5}, 1e-12) {
		t.Errorf("the ensemble is %+v", e)
	}
}

func TestARulesStrengthIsTheProductAlongItsPath(t *testing.T) {
	e, data, _ := learned(t, newSigns(1000), "zscore")
	inputs := Read(new(compute.Workspace), e.Inputs, data.Views, []int32{7})
	x := inputs.Data
	for _, tree := range e.Trees {
		got, want := make([]float64, tree.Leaves.Rows), slices.Repeat([]float64{1}, tree.Leaves.Rows)
		tree.EachRule(inputs, func(leaf int, fired *kernel.Set) { got[leaf] += fired.Strengths[0] })
		if rule := tree.Strongest(inputs)[0]; got[rule] != slices.Max(got) {
			t.Fatalf("rule %d is called the strongest of %v", rule, got)
		}
		for k, path := range tree.Paths() {
			for _, step := range path {
				rise := math.Min(math.Max((x[step.Input]-step.From)/(step.To-step.From), 0), 1)
				if !step.High {
					rise = 1 - rise
				}
				want[k] *= rise
			}
		}
		if !floats.EqualApprox(got, want, 1e-12) || math.Abs(compute.Sum(got)-1) > 1e-12 {
			t.Fatalf("the strengths are %v; want %v, which sum to 1", got, want)
		}
	}
}

func TestEffectsMakeUpTheDifferenceFromARowOfMeans(t *testing.T) {
	e, data, _ := learned(t, newSigns(1000), "zscore")
	row, x, outputs := Read(new(compute.Workspace), e.Inputs, data.Views, []int32{7}).Data, blas.New(len(e.Inputs), 2), blas.New(2, 2)
	for n, value := range row {
		blas.Row(x, n)[0] = value
	}
	e.Evaluate(outputs, x)
	total, effects := e.Attribute(row)
	if !floats.EqualApprox(total, blas.Row(outputs, 1), 1e-12) {
		t.Errorf("the baseline is %v; want %v", total, blas.Row(outputs, 1))
	}
	for at := range effects.Rows {
		floats.Add(total, blas.Row(effects, at))
	}
	if !floats.EqualApprox(total, blas.Row(outputs, 0), 1e-12) {
		t.Errorf("the effects add up to %v; want %v", total, blas.Row(outputs, 0))
	}
}

func TestCellsThatGoMissingTogetherAreOneInput(t *testing.T) {
	d := enginetest.NewToy(600, 2, 0, 6)
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j < 2 && d.Truth[i] == 1 && i%3 > 0 || j == 4 && i%7 == 0 {
			return math.NaN()
		}
		return noise
	})
	e, _, _ := learned(t, d, "zscore")
	blanks := slices.DeleteFunc(e.Inputs, func(in Input) bool { return in.Kind == Value })
	if want := []Input{{Blank, 0, 0}}; !slices.Equal(blanks, want) {
		t.Errorf("the trees read %v; want %v", blanks, want)
	}
}

func TestRankCountsTheFoldsThatChoseAnInput(t *testing.T) {
	a, b, c := Input{Column: 0}, Input{Column: 1}, Input{Column: 2}
	gains := func(signed ...float64) *Gains {
		g := newGains([]Input{a, b, c}, 1)
		for at, s := range signed {
			g.add(at, []float64{s}, math.Abs(s))
		}
		return g
	}
	ranked, overall := Rank(gains(4, -3, 1), []*Gains{gains(6, -1, 1), gains(4, -3, 1), gains(6, 1, 1)})
	if want := []Ranked{{a, 0, 0.625, true, 3}, {b, 0, 0.25, false, 1}}; !reflect.DeepEqual(ranked, want) || overall[c] != 0.125 {
		t.Errorf("the ranking is %v, with the shares %v; want %v", ranked, overall, want)
	}
}

func BenchmarkLearn(b *testing.B) {
	d := enginetest.NewToy(25000, 6, 0.2, 100)
	_, _, data := d.Prepare(b, "zscore")
	labels := data.Labels(d.Labels, 6)
	for b.Loop() {
		NewLearner(data.Views, labels, labels.Labelled, Config{}).Grow(b.Context(), 1)
	}
}

func TestOneStrongInputDoesNotHideTheNext(t *testing.T) {
	g := newGains([]Input{{Column: 0}, {Column: 1}, {Column: 2}, {Column: 3}, {Column: 4}}, 1)
	for at, removed := range []float64{80, 14, 2, 2, 2} {
		g.add(at, []float64{removed}, removed)
	}
	if ranked, _ := Rank(nil, []*Gains{g}); len(ranked) != 2 {
		t.Errorf("the ranking is %v; want the first two", ranked)
	}
}

func TestTreesThatMayNotReadAbsenceDoNotFindItAtTheMean(t *testing.T) {
	d := enginetest.NewToy(2000, 2, 0, 3)
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j == 0 && d.Truth[i] == 1 {
			return math.NaN()
		}
		return noise
	})
	pool, _, data := d.Prepare(t, "zscore")
	labels := data.Labels(d.Labels, 2)
	e, _ := NewLearner(data.Views, labels, labels.Labelled, Config{}).Grow(t.Context(), 1)
	outputs, right := e.Outputs(pool, data.Views, labels.Unlabelled), 0
	for at, i := range labels.Unlabelled {
		if compute.Argmax(blas.Row(outputs, at)) == d.Truth[i] {
			right++
		}
	}
	if right > outputs.Rows*6/10 {
		t.Errorf("%d of %d rows are right, though only a blank cell tells the class", right, outputs.Rows)
	}
}
