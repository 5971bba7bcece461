package pipeline

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"weak"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"gonum.org/v1/gonum/mat"
)

func mustFit(t *testing.T, d *enginetest.Toy, options Options) *Result {
	t.Helper()
	r, err := Fit(t.Context(), d.Matrices(), d.Labels, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v; want %q", err, want)
	}
}

func TestNoOptionsGiveAPlainFit(t *testing.T) {
	d := enginetest.NewToy(150, 3, 1, 4, 3)
	plain, err := engine.Fit(t.Context(), d.Matrices(), d.Labels, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := mustFit(t, d, Options{})
	if !reflect.DeepEqual(r.Prediction, plain.Prediction) || !reflect.DeepEqual(r.Estimate, plain.Estimate) || r.Tuning != nil || r.Compact != nil {
		t.Errorf("the result is %+v", r)
	}
}

func TestTheFitUsesWhatTheSearchFound(t *testing.T) {
	// Scaling a view as a whole lets its one large feature drown the others.
	d, options := enginetest.NewToy(900, 3, 1, 8), Options{Tune: true}
	d.Edit(0, func(i, j int, v float64) float64 {
		if j == 0 {
			return float64(1000 * (i / 3 % 17))
		}
		return v
	})
	options.Settings = engine.Settings{Scaling: "shared", Trees: "off"}
	r := mustFit(t, d, options)
	if len(r.Tuning.Changes) == 0 || r.Phases[0].Name != "tuning" {
		t.Fatalf("the search found %+v, in the phases %v", r.Tuning, r.Phases)
	}
	again := mustFit(t, d, Options{Options: engine.Options{Settings: r.Tuning.Settings}})
	if !reflect.DeepEqual(r.Prediction, again.Prediction) {
		t.Error("the settings that were found give another fit")
	}
}

func TestASearchWithTooFewLabelsSaysSo(t *testing.T) {
	r := mustFit(t, enginetest.NewToy(20, 2, 3, 2), Options{Tune: true})
	if !strings.Contains(r.Warnings[0], "tuning kept the starting settings") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestTheCompactModelReplacesTheFullOne(t *testing.T) {
	d := enginetest.NewToy(300, 3, 1, 4, 3)
	full, r := mustFit(t, d, Options{}), mustFit(t, d, Options{Compact: true, MaxRules: 5})
	want, err := engine.Compact(t.Context(), d.Matrices(), d.Labels, &full.Result, engine.CompactOptions{Rules: 5})
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(r.Prediction, want.Prediction) || !reflect.DeepEqual(r.Estimate, want.Estimate) || !r.Model.Describe().Compact {
		t.Error("the result is not the compact model's")
	}
	if c := r.Compact; c.Rules != want.Rules || c.Agreement != want.Agreement || *c.Accuracy != want.Estimate.Accuracy || *c.FullAccuracy != full.Estimate.Accuracy {
		t.Errorf("the comparison is %+v", c)
	}
	if !slices.Equal(r.ViewWeights, []float64{0.5, 0.5}) || r.Phases[len(r.Phases)-1].Name != "compact" {
		t.Errorf("the weights are %v, and the phases %v", r.ViewWeights, r.Phases)
	}
}

func TestOptionsAreCheckedBeforeAnyWork(t *testing.T) {
	d := enginetest.NewToy(60, 2, 2, 2, 2)
	for want, options := range map[string]Options{
		"Tune is not set":     {Budget: 10},
		"Compact is not set":  {MaxRules: 4},
		"each of the 2 views": {Compact: true, MaxRules: 1},
		"limited to -3 rules": {Compact: true, MaxRules: -3},
		"the budget is -1":    {Tune: true, Budget: -1},
	} {
		options.Progress = func(engine.Progress) { t.Errorf("work began despite %q", want) }
		_, err := Fit(t.Context(), d.Matrices(), d.Labels, options)
		wantError(t, err, want)
	}
}

func TestTheViewsAreLetGoDuringTheFit(t *testing.T) {
	for _, options := range []Options{{}, {Tune: true, Budget: 1}} {
		d := enginetest.NewToy(200, 2, 2, 5, 5)
		views, labels, values, released := d.Matrices(), d.Labels, weak.Make(&d.Views[0].RawRowView(0)[0]), false
		options.Progress = func(p engine.Progress) {
			if p.Iteration == 1 {
				runtime.GC()
				released = values.Value() == nil
			}
		}
		if _, err := Fit(t.Context(), views, labels, options); err != nil || !released {
			t.Errorf("with Tune %v, the views were held; the error is %v", options.Tune, err)
		}
	}
}

// fitSample fits the rows of d that have a label, and every third of the others.
func fitSample(t *testing.T, d *enginetest.Toy) (r *Result, sampled []int) {
	t.Helper()
	sample := &enginetest.Toy{}
	for i, label := range d.Labels {
		if label != engine.NoLabel || i%3 == 0 {
			sampled, sample.Labels = append(sampled, i), append(sample.Labels, label)
		}
	}
	for _, x := range d.Views {
		rows := mat.NewDense(len(sampled), x.RawMatrix().Cols, nil)
		for at, i := range sampled {
			rows.SetRow(at, x.RawRowView(i))
		}
		sample.Views = append(sample.Views, rows)
	}
	return mustFit(t, sample, Options{Options: engine.Options{Streamed: len(d.Labels) - len(sampled)}}), sampled
}

// part returns the rows lo to hi of a toy with two views.
func part(d *enginetest.Toy, lo, hi int) (views []engine.View) {
	for v, name := range []string{"view1", "view2"} {
		views = append(views, engine.View{Name: name, X: d.Views[v].Slice(lo, hi, 0, d.Views[v].RawMatrix().Cols)})
	}
	return views
}

func TestAStreamKeepsWhatTheFitGaveItsRows(t *testing.T) {
	const rows = 200
	d := enginetest.NewToy(rows, 2, 1, 3, 2)
	r, sampled := fitSample(t, d)
	byModel, err := r.Model.Predict(t.Context(), part(d, 0, rows), 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, size := range []int{1, 7, rows} {
		stream, err := r.Stream(sampled)
		if err != nil {
			t.Fatal(err)
		}
		for lo := 0; lo < rows; lo += size {
			p, err := stream.Next(t.Context(), part(d, lo, min(lo+size, rows)), nil)
			if err != nil {
				t.Fatal(err)
			}
			for i := range p.Labels {
				want, at := byModel, lo+i
				if place, found := slices.BinarySearch(sampled, lo+i); found {
					want, at = &r.Prediction, place
				}
				if p.Labels[i] != want.Labels[at] || p.Confidence[i] != want.Confidence[at] || p.Far[i] != want.Far[at] || !slices.Equal(p.Scores.RawRowView(i), want.Scores.RawRowView(at)) {
					t.Fatalf("in parts of %d, row %d has the scores %v; want %v", size, lo+i, p.Scores.RawRowView(i), want.Scores.RawRowView(at))
				}
			}
		}
		_, err = stream.Next(t.Context(), part(d, 0, 1), nil)
		wantError(t, err, "at least 201 rows")
	}
}

func TestBatchesAreGivenToBothTheFitAndTheStream(t *testing.T) {
	d := enginetest.NewToy(200, 2, 2, 3, 2)
	batches, all := make([]int, 200), make([]int, 200)
	for i := range all {
		batches[i], all[i] = i/100, i
	}
	d.Edit(0, func(i, _ int, v float64) float64 { return v + 6*float64(batches[i]) })
	told := mustFit(t, d, Options{Options: engine.Options{Batches: batches}, Compact: true})
	if !strings.Contains(strings.Join(told.Warnings, "\n"), "compact rules read raw values") {
		t.Errorf("the warnings are %q", told.Warnings)
	}
	for r, given := range map[*Result][]int{told: nil, mustFit(t, d, Options{}): batches} {
		stream, err := r.Stream(all)
		if err != nil {
			t.Fatal(err)
		}
		_, err = stream.Next(t.Context(), part(d, 0, 200), given)
		wantError(t, err, "or to neither")
	}
}

func TestAStreamRefusesOtherRowsThanTheFits(t *testing.T) {
	r, sampled := fitSample(t, enginetest.NewToy(60, 2, 2, 2, 2))
	last := len(sampled) - 1
	for want, rows := range map[string][]int{
		"are listed as sampled": sampled[1:],
		"has row -1":            slices.Concat([]int{-1}, sampled[1:]),
		"once each":             slices.Concat(sampled[:1], sampled[:last]),
		"set Streamed":          slices.Concat(sampled[:last], []int{60}),
	} {
		_, err := r.Stream(rows)
		wantError(t, err, want)
	}
}
