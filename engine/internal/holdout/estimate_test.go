package holdout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
)

// outputsOf returns outputs for rows of the classes 0 and 1 in turn, of which those that right
// accepts have their own class.
func outputsOf(rows, classes int, right func(row int) bool) Outputs {
	o := Outputs{HeldOut: blas.New(rows, classes)}
	for i := range rows {
		if blas.Row(o.HeldOut, i)[1-i%2] = 0.5; right(i) {
			blas.Row(o.HeldOut, i)[i%2] = 1
		}
	}
	return o
}

func near(p, want Proportion) bool {
	return floats.EqualApprox([]float64{p.Value, p.Low, p.High}, []float64{want.Value, want.Low, want.High}, 2e-3)
}

// The fit has 180 of 200 held-out rows right, and its rules 140. A third class has one label.
func TestOneEstimateCoversEveryKindOfRow(t *testing.T) {
	labels := preprocess.NewLabels(append(slices.Repeat([]int{0, 1}, 100), 2), 3)
	evidence := Evidence{Rows: compute.UpTo(200), Fit: outputsOf(200, 3, func(i int) bool { return i >= 20 }), Rules: outputsOf(200, 3, func(i int) bool { return i >= 60 })}
	fit, rules := Proportion{0.9, 0.8506, 0.9343}, Proportion{0.7, 0.6332, 0.7593}
	even, alone := []float64{0.5, 0.5, 0}, new(Grouping)
	for name, c := range map[string]struct {
		target Target
		want   Proportion
	}{
		"in the loop":       {Target{Shares: even, Grouping: alone}, fit},
		"by the rules":      {Target{Shares: even, Grouping: alone, RulesOnly: 1}, rules},
		"half by the rules": {Target{Shares: even, Grouping: alone, RulesOnly: 0.5}, Proportion{0.8, 0.7419, 0.8468}},
		"half far":          {Target{Shares: even, Grouping: alone, Far: 0.5}, Proportion{0.6167, 0.4253, 0.9672}},
		"the rest by rules": {Target{Shares: even, Grouping: alone, Far: 0.5, RulesOnly: 0.5}, Proportion{0.5167, 0.3166, 0.8796}},
		"half unjudged":     {Target{Shares: []float64{0.25, 0.25, 0.5}, Grouping: alone}, Proportion{0.7833, 0.4253, 0.9672}},
		"half unmatched":    {Target{Shares: even, Grouping: &Grouping{Shift: Shift{Share: 0.5, Most: 0.6, Unmatched: 0.5}}}, Proportion{0.7583, 0.3402, 0.9737}},
	} {
		if e := evidence.Estimate(labels, c.target); !near(e.Accuracy, c.want) || !slices.Equal(e.Unjudged, []int{2}) {
			t.Errorf("%s: the estimate is %.4f, and the classes %v are unjudged; want %v", name, e.Accuracy, e.Unjudged, c.want)
		}
	}
}

func TestEachClassCountsByItsShare(t *testing.T) {
	labels := preprocess.NewLabels(slices.Repeat([]int{0, 1}, 100), 2)
	evidence := Evidence{Rows: compute.UpTo(200), Fit: outputsOf(200, 2, func(i int) bool { return i%2 == 0 || i >= 100 })}
	target := Target{Shares: []float64{0.9, 0.1}, Grouping: new(Grouping)}
	e := evidence.Estimate(labels, target)
	if math.Abs(e.Accuracy.Value-0.95) > 1e-6 || e.Accuracy.Low < 0.85 || !slices.Equal(e.Confusion[1], []int{50, 50}) || e.Recall[1].Value != 0.5 {
		t.Errorf("the estimate is %+v", e)
	}
	target.Grouping.Shift.Share = 0.5
	if e := evidence.Estimate(labels, target); e.Accuracy.Low > 0.7 {
		t.Errorf("after a shift the shares may be equal, but the estimate is %v", e.Accuracy)
	}
}

func TestTheIntervalCountsGroupsAsFarAsTheirRowsFareAlike(t *testing.T) {
	class, group := slices.Repeat([]int{0, 1}, 200), make([]int, 400)
	for i := range group {
		group[i] = i / 20
	}
	for name, c := range map[string]struct {
		right     func(i int) bool
		low, high float64
	}{
		"by subject": {func(i int) bool { return i/20%4 > 0 }, 20, 21},
		"all right":  {func(int) bool { return true }, 20, 21},
		"by row":     {func(i int) bool { return i%4 > 0 }, 150, 400},
	} {
		if n := newOutcomes(outputsOf(400, 2, c.right).HeldOut, class, []float64{0.5, 0.5}).size(group); n < c.low-1e-6 || n > c.high {
			t.Errorf("%s: 20 subjects of 20 rows count as %.1f", name, n)
		}
	}
}

func TestTheCurveFindsWhatAMarginIsWorth(t *testing.T) {
	const rows = 5000
	random, truth := rand.New(rand.NewPCG(1, 2)), logistic{-0.5, 4}
	o := outcomes{margin: uniform(random, rows, 0), right: make([]float64, rows), weight: slices.Repeat([]float64{1.0 / rows}, rows)}
	for at, margin := range o.margin {
		if random.Float64() < truth.chance(margin) {
			o.right[at] = 1
		}
	}
	if got := fitLogistic(o, rows); math.Abs(got.intercept-truth.intercept) > 0.15 || math.Abs(got.slope-truth.slope) > 0.3 {
		t.Errorf("the curve is %+v; want %+v", got, truth)
	}
	narrow := uniform(random, rows, 0)
	compute.Scale(narrow, 0.2)
	if v := newVerdict(o, nil, narrow, 4); math.Abs(v.Accuracy.Value-truth.chance(0.1)) > 0.03 || v.Easier < 0.75 || v.Accuracy.Low > 0.4 {
		t.Errorf("on harder rows the verdict is %+v", v)
	}
}

func TestALeadOverGuessingThatMayBeLuckGivesLittleConfidence(t *testing.T) {
	mean := func(rows int) float64 {
		o := newOutcomes(outputsOf(rows, 2, func(i int) bool { return i%10 < 6 }).HeldOut, slices.Repeat([]int{0, 1}, rows/2), []float64{0.5, 0.5})
		return compute.Sum(newVerdict(o, nil, nil, 2).chances) / knots
	}
	if few, many := mean(20), mean(2000); few > 0.53 || math.Abs(many-0.6) > 0.01 {
		t.Errorf("60%% right gives a confidence of %.3f on 20 rows, and %.3f on 2000", few, many)
	}
}
