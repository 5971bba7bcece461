package tune

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// data is two views of two classes. In each view only the first feature tells
// the classes apart, by gap standard deviations.
type data struct {
	views  []mat.Matrix
	labels []int
}

func newData(rows, labelled int, gap float64, seed uint64) data {
	random := rand.New(rand.NewPCG(seed, 0))
	d := data{labels: slices.Repeat([]int{engine.NoLabel}, rows)}
	for i := range labelled {
		d.labels[i] = i % 2
	}
	for range 2 {
		x := mat.NewDense(rows, 2, nil)
		for i := range rows {
			x.SetRow(i, []float64{gap*float64(i%2) + random.NormFloat64(), random.NormFloat64()})
		}
		d.views = append(d.views, x)
	}
	return d
}

// spoiled is data in which a few wild values hide the classes from plain z-scores.
func spoiled() data {
	d := newData(400, 200, 4, 1)
	for _, x := range d.views {
		x.(*mat.Dense).Set(399, 0, 1e9)
	}
	return d
}

func (d data) search(t *testing.T, options Options) *Result {
	t.Helper()
	r, err := Search(t.Context(), d.views, d.labels, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAClearGainIsTaken(t *testing.T) {
	d := spoiled()
	for graph, want := range map[string]string{"fused": "auto", "views": "clipped"} {
		r := d.search(t, Options{Options: engine.Options{Settings: engine.Settings{Graph: graph, Scaling: "zscore"}}})
		if r.Settings.Scaling != want || !slices.Contains(r.Changes, "scaling "+want) || r.Accuracy < 0.95 || r.HeldOut != 150 {
			t.Errorf("the result is %+v", r)
		}
		if _, err := engine.Fit(t.Context(), d.views, d.labels, engine.Options{Settings: r.Settings}); err != nil {
			t.Error(err)
		}
	}
}

func TestEachGraphTriesItsOwnChanges(t *testing.T) {
	tried := func(d data, s engine.Settings) (names []string) {
		trials, err := Run(t.Context(), d.views, d.labels, Options{Options: engine.Options{Settings: s}, Budget: 37})
		if err != nil {
			t.Fatal(err)
		}
		for _, trial := range trials {
			names = slices.Concat(names, trial.Kept, trial.Dropped)
		}
		return names
	}
	skewed := newData(120, 80, 1, 1)
	x := skewed.views[0].(*mat.Dense)
	x.Apply(func(_, _ int, value float64) float64 { return math.Exp(value) }, x)
	fused, views := tried(skewed, engine.Settings{}), tried(skewed, engine.Settings{Graph: "views"})
	for _, name := range []string{"beta4 and anchor × 5", "neighbours × 2", "transforms log off", "graph views"} {
		if !slices.Contains(fused, name) || slices.Contains(views, name) {
			t.Errorf("%s: the fused graph tried %q, and a graph per view %q", name, fused, views)
		}
	}
	if !slices.Contains(views, "beta4 × 5") || slices.Contains(fused, "transforms words off") {
		t.Errorf("the fused graph tried %q, and a graph per view %q", fused, views)
	}
	if names := tried(skewed, engine.Settings{Transforms: engine.Transforms{Log: "on"}}); slices.Contains(names, "transforms log off") {
		t.Error("a transform that was asked for was tried off")
	}
}

func TestNoiseNeitherMovesTheSettingsNorInflatesTheEstimate(t *testing.T) {
	const repeats = 12
	moved, estimate := 0, 0.0
	for seed := range uint64(repeats) {
		r := newData(120, 80, 0, seed).search(t, Options{})
		if estimate += r.Accuracy / repeats; r.Chosen > 0 {
			moved++
		}
	}
	if moved > 2 || math.Abs(estimate-0.5) > 0.05 {
		t.Errorf("on pure noise, %d of %d searches changed the settings, and the estimate is %.3f", moved, repeats, estimate)
	}
}

func TestTheEstimateComesFromFoldsThatDidNotChoose(t *testing.T) {
	tenWrong := Fold{Rows: 20, Wrong: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}}
	perfect := Fold{Rows: 20}
	start := Trial{Of: 2, Folds: []Fold{tenWrong, tenWrong, tenWrong, tenWrong}}
	for _, c := range []struct {
		folds    []Fold
		chosen   int
		accuracy float64
	}{
		{[]Fold{perfect, tenWrong, tenWrong, tenWrong}, 0, 0.5}, // fold 0 picked the changes, and proves nothing
		{[]Fold{perfect, perfect, tenWrong, tenWrong}, 1, 0.5},  // fold 1 cannot vouch for itself
		{[]Fold{perfect, perfect, perfect, perfect}, 1, 1},
	} {
		r, err := Select([]Trial{{Index: 1, Of: 2, Folds: c.folds}, start})
		if err != nil || r.Chosen != c.chosen || r.Accuracy != c.accuracy {
			t.Errorf("got %+v and %v, want trial %d and accuracy %v", r, err, c.chosen, c.accuracy)
		}
	}
}

func TestOneLabelPerClassKeepsTheStart(t *testing.T) {
	r := newData(60, 2, 4, 1).search(t, Options{Options: engine.Options{Settings: engine.Settings{Width: 3}}})
	if r.Chosen != 0 || r.HeldOut != 0 || r.Cost != 0 || r.Settings.Width != 3 {
		t.Errorf("the result is %+v", r)
	}
}

func TestBudgetBoundsTheWork(t *testing.T) {
	d, tried := newData(120, 80, 1, 1), -1
	for _, budget := range []float64{5, 12, 30, 60} {
		r := d.search(t, Options{Budget: budget})
		if r.Cost+1 > budget || r.Tried <= tried {
			t.Errorf("a budget of %v cost %v and tried %d changes", budget, r.Cost, r.Tried)
		}
		tried = r.Tried
	}
	if _, err := Search(t.Context(), d.views, d.labels, Options{Budget: math.NaN()}); err == nil {
		t.Error("a budget of NaN was accepted")
	}
}

func TestFixedChoicesAreKept(t *testing.T) {
	d, fixed := newData(120, 80, 1, 1), engine.Settings{Rules: 3, Joined: "on", Prior: "uniform"}
	trials, err := Run(t.Context(), d.views, d.labels, Options{Options: engine.Options{Settings: fixed}, Budget: 80})
	if err != nil {
		t.Fatal(err)
	}
	for _, trial := range trials {
		for _, name := range slices.Concat(trial.Kept, trial.Dropped) {
			if word, _, _ := strings.Cut(name, " "); word == "rules" || word == "joined" || word == "prior" {
				t.Errorf("trial %d tried %q", trial.Index, name)
			}
		}
	}
}

func TestShardsAndResumingGiveTheSameResult(t *testing.T) {
	d := spoiled()
	want := d.search(t, Options{Budget: 40})
	var all []Trial
	for shard := range 3 {
		// Each run is killed after one trial, and resumed from its records.
		var journal []Trial
		killed := errors.New("killed")
		for err := killed; err != nil; {
			_, err = Run(t.Context(), d.views, d.labels, Options{Budget: 40, Shard: shard, Shards: 3, Done: journal, OnTrial: func(trial Trial) error {
				var back Trial
				text, err := json.Marshal(trial)
				if err := errors.Join(err, json.Unmarshal(text, &back)); err != nil || slices.ContainsFunc(journal, func(old Trial) bool { return old.Index == back.Index }) {
					t.Fatalf("trial %d ran twice, or has the error %v", trial.Index, err)
				}
				journal = append(journal, back)
				return killed
			}})
			if err != nil && err != killed {
				t.Fatal(err)
			}
		}
		if _, err := Select(all); shard > 0 && (err == nil || !strings.Contains(err.Error(), "is missing")) {
			t.Errorf("with %d of 3 shards the error is %v", shard, err)
		}
		all = append(journal, all...)
	}
	if got, err := Select(all); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the shards gave %+v and %v, want %+v", got, err, want)
	}
	if _, err := Run(t.Context(), d.views, d.labels, Options{Done: all}); err == nil {
		t.Error("trials of another budget were accepted")
	}
}

func TestProgressRisesAndCancellingStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	d, last := spoiled(), -1.0
	_, err := Search(ctx, d.views, d.labels, Options{Options: engine.Options{Progress: func(p engine.Progress) {
		if p.Done <= last {
			t.Errorf("progress went from %v to %v", last, p.Done)
		}
		if last = p.Done; last > 0.5 {
			cancel()
		}
	}}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
