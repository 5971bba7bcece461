package engine

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

func toySame(a, b *Result) bool {
	return reflect.DeepEqual(a.Prediction, b.Prediction) && reflect.DeepEqual(a.History, b.History) &&
		reflect.DeepEqual(a.Settings, b.Settings) && slices.Equal(a.LabelNext, b.LabelNext)
}

func TestThreadCountDoesNotChangeTheResult(t *testing.T) {
	d := newToy(5000, 4, 0.7, 12, 3, 5) // enough rows for every loop to have several chunks
	for _, s := range []Settings{{Iterations: 2}, {Preset: "paper", Iterations: 2}} {
		want := d.fit(t, Options{Settings: s, Seed: 3, Threads: 1})
		if !toySame(want, d.fit(t, Options{Settings: s, Seed: 3, Threads: 5})) {
			t.Errorf("preset %q: five threads differ from one", s.Preset)
		}
	}
}

func TestSeedDrivesTheRandomStart(t *testing.T) {
	d, paper := newToy(90, 3, 1, 3, 3), Settings{Preset: "paper", Iterations: 1}
	if toySame(d.fit(t, Options{Settings: paper, Seed: 1}), d.fit(t, Options{Settings: paper, Seed: 2})) {
		t.Error("two seeds gave the same result")
	}
}

func TestBothPresetsLearn(t *testing.T) {
	d := newToy(300, 3, 1.5, 6, 5, 4)
	for _, preset := range []string{"default", "paper"} {
		r := d.fit(t, Options{Settings: Settings{Preset: preset}})
		if got := d.accuracy(r); got < 0.93 {
			t.Errorf("preset %q: accuracy %.3f", preset, got)
		}
		for i, label := range d.Labels {
			if label != NoLabel && (r.Labels[i] != label || r.Confidence[i] != 1) {
				t.Fatalf("preset %q: labelled row %d came back as %d", preset, i, r.Labels[i])
			}
		}
	}
}

func TestInputsAreLeftAlone(t *testing.T) {
	d, before := newToy(90, 3, 1, 3, 3), newToy(90, 3, 1, 3, 3)
	options := Options{Settings: Settings{Shares: []float64{1, 2, 3}, Scaling: "clipped"}, Impute: true}
	d.fit(t, options)
	for v, x := range d.Views {
		sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
		if !slices.EqualFunc(x.RawMatrix().Data, before.Views[v].RawMatrix().Data, sameBits) {
			t.Errorf("view %d changed", v)
		}
	}
	if !slices.Equal(d.Labels, before.Labels) || !slices.Equal(options.Shares, []float64{1, 2, 3}) {
		t.Error("the labels or the shares changed")
	}
}

func TestAnyKindOfMatrixIsAView(t *testing.T) {
	d := newToy(90, 3, 1, 3, 3)
	var wide mat.Dense
	wide.Augment(d.Views[1], d.Views[0])
	got, err := Fit(t.Context(), []mat.Matrix{wide.Slice(0, 90, 3, 6), mat.DenseCopyOf(d.Views[1].T()).T()}, d.Labels, Options{})
	if err != nil || !toySame(got, d.fit(t, Options{})) {
		t.Errorf("a slice and a transpose gave another result, or the error %v", err)
	}
}

func TestPreparedFitsEqualFreshOnes(t *testing.T) {
	d := newToy(400, 3, 0.8, 4, 3)
	p, err := Prepare(t.Context(), d.Matrices(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	// Neighbouring settings differ in one thing, which a stale cache would miss.
	var s Settings
	for step, change := range []func(){
		func() {},
		func() { s.Beta4 = new(0.3) },
		func() { s.Beta1 = new(3.0) },
		func() { d.Labels[0] = NoLabel },
		func() { s.Width = 1 },
		func() { s.Relevance = new(0.0) },
		func() { s.Refine = new(0) },
		func() { s.Rules = 3 },
		func() { s.Joined = "off" },
		func() { s.Start = "random" },
		func() { s.GraphSpace = "fuzzy" },
		func() { s.Bases = []Base{{2, 1, 1}, {5, 1, 1}} },
	} {
		change()
		if got, err := p.Fit(t.Context(), d.Labels, s); err != nil || !toySame(got, d.fit(t, Options{Settings: s})) {
			t.Errorf("step %d gave another result, or the error %v", step, err)
		}
	}
	if _, err := p.Fit(t.Context(), d.Labels, Settings{Scaling: "shared"}); err == nil {
		t.Error("another scaling was accepted")
	}
}

func TestCancellingAtAnyPointStopsTheFit(t *testing.T) {
	d := newToy(90, 3, 1, 3, 3)
	var reports []Progress
	r := d.fit(t, Options{Progress: func(p Progress) { reports = append(reports, p) }})
	if !slices.IsSortedFunc(reports, func(a, b Progress) int { return int(1e6 * (a.Done - b.Done)) }) || reports[len(reports)-1].Done != 1 {
		t.Error("progress does not rise to 1")
	}
	for _, phase := range r.Phases {
		if !slices.ContainsFunc(reports, func(p Progress) bool { return p.Phase == phase.Name }) {
			t.Errorf("phase %q was not announced", phase.Name)
		}
	}
	for stop := range reports {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		_, err := Fit(ctx, d.Matrices(), d.Labels, Options{Progress: func(Progress) {
			if calls++; calls > stop {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) || calls > stop+2 {
			t.Fatalf("cancelled at report %d: error %v after %d reports", stop, err, calls)
		}
	}
}

func TestResultSaysWhyItStopped(t *testing.T) {
	d := newToy(90, 3, 3, 3, 3)
	if r := d.fit(t, Options{Settings: Settings{Iterations: 1}}); r.Stopped != "iterations" || len(r.History) != 1 {
		t.Errorf("stopped as %q after %d iterations", r.Stopped, len(r.History))
	}
	if r := d.fit(t, Options{Settings: Settings{Iterations: 500, Beta3: new(0.0)}}); r.Stopped != "converged" || len(r.History) == 500 {
		t.Errorf("stopped as %q after %d iterations", r.Stopped, len(r.History))
	}
}

func TestZeroBetaRemovesItsTerm(t *testing.T) {
	zero := new(0.0)
	r := newToy(90, 3, 1, 3, 3).fit(t, Options{Settings: Settings{Beta2: zero, Beta3: zero, Beta4: zero, Beta5: zero, Anchor: zero}})
	if it := r.History[0]; it.Entropy != 0 || it.OutputSmoothness != 0 || it.LabelSmoothness != 0 || it.Alignment != 0 || slices.Max(it.ViewWeights) < 0.999 {
		t.Errorf("the first iteration is %+v", it)
	}
}

func TestPriorSetsTheClassShares(t *testing.T) {
	d := newToy(600, 2, 0.4, 3, 3)
	d.keepLabels(func(i int) bool { return d.Truth[i] == 0 || i < 200 }) // 60 labels against 20
	for _, c := range []struct {
		settings Settings
		share    float64
	}{{Settings{Shares: []float64{3, 1}}, 0.75}, {Settings{Prior: "uniform"}, 0.5}, {Settings{Shares: []float64{1, 4}}, 0.2}} {
		r, share := d.fit(t, Options{Settings: c.settings}), 0.0
		for i, label := range d.Labels {
			if label == NoLabel {
				share += r.Scores.At(i, 0) / 520
			}
		}
		if math.Abs(share-c.share) > 0.03 {
			t.Errorf("prior %q: class 0 has the share %.3f, want %v", r.Settings.Prior, share, c.share)
		}
	}
}

func TestLopsidedLabelsDoNotOverruleClearClasses(t *testing.T) {
	d := newToy(600, 2, 2, 3, 3)
	d.keepLabels(func(i int) bool { return d.Truth[i] == 0 || i < 200 })
	if with, without := d.accuracy(d.fit(t, Options{})), d.accuracy(d.fit(t, Options{Settings: Settings{Prior: "off"}})); with < without-0.02 {
		t.Errorf("accuracy is %.3f with the default prior and %.3f without", with, without)
	}
}

// newToyBoard returns points on a chequered board, whose two coordinates are one
// view or a view each.
func newToyBoard(rows, squares int, split bool) *toy {
	random := rand.New(rand.NewPCG(2, 2))
	d, x := newToy(rows, 2, 0, 1), mat.NewDense(rows, 2, nil)
	for i := range rows {
		across, down := float64(squares)*random.Float64(), float64(squares)*random.Float64()
		x.SetRow(i, []float64{across, down})
		if d.Truth[i] = (int(across) + int(down)) % 2; d.Labels[i] != NoLabel {
			d.Labels[i] = d.Truth[i]
		}
	}
	if d.Views = []*mat.Dense{x}; split {
		d.Views = []*mat.Dense{mat.DenseCopyOf(x.ColView(0)), mat.DenseCopyOf(x.ColView(1))}
	}
	return d
}

// noGraphs leaves the rules to label rows unaided.
func noGraphs(s Settings) Options {
	s.Trees = "off" // they too would make up for weak rule bases
	s.Beta3, s.Beta4, s.Beta5, s.Anchor = new(0.0), new(0.0), new(0.0), new(0.0)
	return Options{Settings: s}
}

func TestAutoRulesGrowOnlyWhereTheyHelp(t *testing.T) {
	if rules := newToy(1500, 2, 1, 4).fit(t, Options{}).Settings.Bases[0].Rules; rules > 2*budget.FewestRules {
		t.Errorf("two round classes got %d rules", rules)
	}
	board := newToyBoard(2000, 4, false)
	auto, four := board.fit(t, noGraphs(Settings{})), board.fit(t, noGraphs(Settings{Rules: 4}))
	if board.accuracy(auto) < max(0.85, board.accuracy(four)+0.1) {
		t.Errorf("%+v score %.3f, and 4 rules %.3f", auto.Settings.Bases, board.accuracy(auto), board.accuracy(four))
	}
}

func TestJoinedBaseLearnsWhatNoViewShows(t *testing.T) {
	board := newToyBoard(budget.Usual().Small+1, 2, true)
	joined, apart := board.fit(t, noGraphs(Settings{})), board.fit(t, noGraphs(Settings{Joined: "off"}))
	if board.accuracy(joined) < 0.9 || board.accuracy(apart) > 0.7 {
		t.Errorf("accuracy is %.3f with the joined base and %.3f without", board.accuracy(joined), board.accuracy(apart))
	}
}

func TestConfidenceTracksAccuracy(t *testing.T) {
	d := newToy(4000, 3, 0.6, 4, 3)
	r := d.fit(t, Options{})
	var excess, rows [4]float64
	for i, label := range d.Labels {
		if band := min(int(4*r.Confidence[i]), 3); label == NoLabel {
			rows[band]++
			if excess[band] += r.Confidence[i]; r.Labels[i] == d.Truth[i] {
				excess[band]--
			}
		}
	}
	for band, n := range rows {
		if n > 300 && math.Abs(excess[band]/n) > 0.07 {
			t.Errorf("confidence in quarter %d is off by %.3f", band, excess[band]/n)
		}
	}
	doubt := 0.0
	for _, i := range r.LabelNext {
		if doubt += r.Confidence[i] / assess.MostSuggestions; d.Labels[i] != NoLabel {
			t.Errorf("row %d is suggested, but has a label", i)
		}
	}
	if !r.Model.Calibrated() || len(r.LabelNext) != assess.MostSuggestions || doubt > d.accuracy(r)-0.15 {
		t.Errorf("calibrated: %v; %d suggestions of mean confidence %.2f", r.Model.Calibrated(), len(r.LabelNext), doubt)
	}
}

func TestImputedViewsAreInTheInputsUnitsAndBeatTheMean(t *testing.T) {
	d := newToy(600, 3, 2, 4, 3)
	d.Edit(0, func(_, j int, v float64) float64 { return 1000 + 50*float64(j+1)*v })
	whole := mat.DenseCopyOf(d.Views[0])
	hidden := compute.Filter(compute.UpTo(120), func(i int32) bool {
		return preprocess.HasView(whole.RawRowView(int(i))) && preprocess.HasView(d.Views[1].RawRowView(int(i)))
	})
	for _, i := range hidden {
		d.Lose(0, int(i))
	}
	imputed := d.fit(t, Options{Impute: true}).Imputed[0]
	var miss, meanMiss float64
	for j := range 4 {
		seen := slices.DeleteFunc(mat.Col(nil, j, d.Views[0]), math.IsNaN)
		for _, i := range hidden {
			miss += math.Pow(imputed.At(int(i), j)-whole.At(int(i), j), 2)
			meanMiss += math.Pow(compute.Sum(seen)/float64(len(seen))-whole.At(int(i), j), 2)
		}
		for i, v := range mat.Col(nil, j, d.Views[0]) {
			if got := imputed.At(i, j); math.IsNaN(got) || !math.IsNaN(v) && got != v {
				t.Fatalf("cell %d, %d is %v in the input and %v after imputation", i, j, v, got)
			}
		}
	}
	if !(miss < 0.6*meanMiss) {
		t.Errorf("the squared error is %.3g, against %.3g for the mean", miss, meanMiss)
	}
}
