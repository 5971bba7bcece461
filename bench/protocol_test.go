package bench_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

func TestMissingRates(t *testing.T) {
	for _, c := range []struct {
		rows, views int
		missing     float64
		perView     bool
		byView      []int // nil if infeasible
		mostPerRow  int
	}{
		{300, 3, 0, false, []int{0, 0, 0}, 0},
		{300, 3, 0.5, false, []int{50, 50, 50}, 1},
		{300, 2, 1, false, []int{150, 150}, 1},
		{300, 3, 0.5, true, []int{150, 150, 150}, 2},
		{300, 3, 2.0 / 3, true, []int{200, 200, 200}, 2},
		{303, 2, 0.5, true, []int{151, 152}, 1},
		{300, 3, 0.7, true, nil, 0},
		{300, 2, 0.7, true, nil, 0},
		{300, 1, 0.1, false, nil, 0},
		{300, 1, 0.1, true, nil, 0},
	} {
		d := complete(t, c.rows, c.views)
		for seed := range uint64(3) {
			split, err := d.Hide(bench.Condition{Labelled: 0.3, Missing: c.missing, PerView: c.perView}, seed)
			if c.byView == nil || err != nil {
				if c.byView != nil || !errors.Is(err, bench.ErrInfeasible) {
					t.Errorf("%+v: error %v", c, err)
				}
				continue
			}
			if byRow, byView := lost(split); !slices.Equal(byView, c.byView) || slices.Max(byRow) != c.mostPerRow {
				t.Errorf("%+v: views lost %v rows, and a row up to %d views", c, byView, slices.Max(byRow))
			}
		}
	}
}

func TestIncompleteDataKeepsAViewInEveryRow(t *testing.T) {
	d := complete(t, 200, 2)
	gone := slices.Repeat([]float64{math.NaN()}, 8)
	for i := range 60 {
		d.Views[1].SetRow(i, gone)
	}
	d.Views[0].SetRow(0, gone) // row 0 has no view at all
	for _, perView := range []bool{false, true} {
		split := hide(t, d, bench.Condition{Labelled: 0.5, Missing: 0.3, PerView: perView}, 4)
		byRow, byView := lost(split)
		if slices.Max(byRow[1:]) != 1 || byView[0] <= 1 || byView[1] <= 60 {
			t.Errorf("per view %v: views lost %v rows, and a row up to %d views", perView, byView, slices.Max(byRow[1:]))
		}
		predicted := slices.Clone(d.Labels)
		if predicted[0] = engine.NoLabel; split.Labels[0] != engine.NoLabel || split.Score(predicted).Accuracy != 1 {
			t.Error("the row with no view is labelled or scored")
		}
	}
}

func TestLabelsAreStratifiedAndNested(t *testing.T) {
	d := complete(t, 105, 2)
	d.Labels = slices.Concat(slices.Repeat([]int{0}, 80), slices.Repeat([]int{1}, 23), []int{2, 2})
	before := mat.DenseCopyOf(d.Views[0])
	few, more := hide(t, d, bench.Condition{Labelled: 0.1, Missing: 0.5}, 7), hide(t, d, bench.Condition{Labelled: 0.3, Missing: 0.5}, 7)
	counts := make([]int, 3)
	for i, label := range few.Labels {
		if label == engine.NoLabel {
			continue
		}
		if counts[label]++; label != d.Labels[i] || more.Labels[i] != label {
			t.Fatalf("row %d: labels %d and %d, truth %d", i, label, more.Labels[i], d.Labels[i])
		}
	}
	if !slices.Equal(counts, []int{8, 2, 1}) || few.Hidden() != 94 {
		t.Errorf("labels per class %v, and %d hidden", counts, few.Hidden())
	}
	fewLost, _ := lost(few)
	if moreLost, _ := lost(more); !slices.Equal(fewLost, moreLost) {
		t.Error("the label rate changed which views are hidden")
	}
	if !slices.Equal(few.Labels, hide(t, d, bench.Condition{Labelled: 0.1, Missing: 0.9}, 7).Labels) {
		t.Error("the missing rate changed which labels are hidden")
	}
	if slices.Equal(few.Labels, hide(t, d, bench.Condition{Labelled: 0.1, Missing: 0.5}, 8).Labels) {
		t.Error("the seed changed nothing")
	}
	if !mat.Equal(before, d.Views[0]) {
		t.Error("Hide changed its data")
	}
}

func TestOtherDraws(t *testing.T) {
	d := complete(t, 105, 2)
	d.Labels = slices.Concat(slices.Repeat([]int{0}, 60), slices.Repeat([]int{1}, 41), []int{2, 2, 2, 3})
	count := func(draw bench.Draw, few, more float64, seed uint64) (counts [4]int) {
		larger := hide(t, d, bench.Condition{Labelled: more, Draw: draw}, seed)
		for i, label := range hide(t, d, bench.Condition{Labelled: few, Draw: draw}, seed).Labels {
			if label == engine.NoLabel {
				continue
			}
			if counts[label]++; larger.Labels[i] != label {
				t.Errorf("%s: more labels lost that of row %d", draw, i)
			}
		}
		return counts
	}
	if got := count(bench.PerClass, 5, 1e30, 0); got != [4]int{5, 5, 2, 1} {
		t.Errorf("five per class gave %v", got)
	}
	if got := count(bench.Random, 0.001, 1, 0); got != [4]int{1, 1, 1, 1} {
		t.Errorf("the fewest at random gave %v", got)
	}
	draws := map[[4]int]bool{}
	for seed := range uint64(10) {
		got := count(bench.Random, 0.2, 0.3, seed)
		if draws[got] = true; got[0]+got[1]+got[2]+got[3] != 21 || slices.Contains(got[:], 0) {
			t.Errorf("a fifth at random gave %v", got)
		}
	}
	if len(draws) < 3 {
		t.Errorf("random draws gave only %v", draws)
	}
}

func TestHideRefuses(t *testing.T) {
	d, good := complete(t, 20, 2), bench.Condition{Labelled: 0.5}
	for _, c := range []struct {
		bench.Data
		bench.Condition
		want string
	}{
		{d, bench.Condition{}, "label rate is 0"},
		{d, bench.Condition{Labelled: 0.5, Missing: math.NaN()}, "missing rate is NaN"},
		{d, bench.Condition{Labelled: 0.5, Draw: "first"}, `draw is "first"`},
		{d, bench.Condition{Labelled: 1.5, Draw: bench.PerClass}, "per class is 1.5"},
		{bench.Data{Labels: d.Labels}, good, "no view"},
		{bench.Data{Views: d.Views, Labels: d.Labels[1:]}, good, "each of the 19 labels"},
		{bench.Data{Views: d.Views, Labels: append([]int{-1}, d.Labels[1:]...)}, good, "row 1 has no label"},
	} {
		if _, err := c.Hide(c.Condition, 0); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestScoreCountsOnlyHiddenRows(t *testing.T) {
	d := complete(t, 10, 1)
	d.Labels = []int{0, 0, 0, 0, 0, 1, 1, 1, 2, 2}
	split := hide(t, d, bench.Condition{Labelled: 0.01}, 0)
	// The hidden rows are four of class 0, two of class 1 and one of class 2.
	guesses, predicted := []int{0, 0, 0, 1, 1, engine.NoLabel, 0}, make([]int, 10)
	for i, label := range split.Labels {
		if predicted[i] = 2; label == engine.NoLabel {
			predicted[i], guesses = guesses[0], guesses[1:]
		}
	}
	if got := split.Score(predicted); !near(got.Accuracy, 4.0/7, 1e-15) || !near(got.MacroF1, (0.75+0.5+0)/3, 1e-15) {
		t.Errorf("got %+v", got)
	}
}
