package engine

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// newToyMarkers has 2,000 features, of which the first six tell the two classes apart: the even
// ones are high in class 1, and the odd ones in class 0.
func newToyMarkers() *toy {
	d := newToy(400, 2, 0, 2000)
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j < 6 && d.Truth[i] != j%2 {
			return noise + 1.5
		}
		return noise
	})
	return d
}

// newToyOrdered has two views of noise, and class 0 mostly lacks the second.
func newToyOrdered(rows int) *toy {
	d := &toy{enginetest.NewToy(rows, 2, 0, 4)}
	d.Views = append(d.Views, enginetest.NewToy(rows, 2, 0, 3).Views[0])
	for i, class := range d.Truth {
		if (class == 0) != (i/2%11 == 0) {
			d.Lose(1, i)
		}
	}
	return d
}

func saysOfAbsence(r *Result) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "what a row lacks") })
}

func TestTreesFindAFewMarkersAndRankThem(t *testing.T) {
	d := newToyMarkers()
	with, without := d.fit(t, Options{}), d.fit(t, Options{Settings: Settings{Trees: "off"}})
	if d.accuracy(with) < 0.9 || d.accuracy(without) > 0.8 || with.TreeShare < 0.5 || without.Ranking != nil {
		t.Errorf("accuracy is %.3f where trees have a share of %v, and %.3f without", d.accuracy(with), with.TreeShare, d.accuracy(without))
	}
	if got := with.Estimate.Accuracy.Value; math.Abs(got-d.accuracy(with)) > 0.1 {
		t.Errorf("the estimate is %.3f, and the truth %.3f", got, d.accuracy(with))
	}
	ranking := with.Ranking
	for _, f := range ranking.Features[:4] {
		if f.Class != 0 || f.Column >= 6 || f.Direction != 2*(f.Column%2)-1 || f.Folds < 4 {
			t.Errorf("among the best features is %+v", f)
		}
	}
	own := ranking.Importances[0]
	if len(ranking.Features) > 20 || ranking.Folds != 5 || math.Abs(compute.Sum(own)-1) > 1e-9 || compute.Sum(own[:6]) < 0.5 {
		t.Errorf("%d features are listed from %d folds, and the markers have %.2f of the importance", len(ranking.Features), ranking.Folds, compute.Sum(own[:6]))
	}
}

func TestAnAbsentViewIsReadOnlyIfAllowedAndThenWithAWarning(t *testing.T) {
	for _, rows := range []int{400, 800} { // without a trial of the trees, and with one
		d := newToyOrdered(rows)
		auto, values := d.fit(t, Options{}), d.fit(t, Options{Settings: Settings{Trees: "values"}})
		if best := auto.Ranking.Features[0]; d.accuracy(auto) < 0.88 || !saysOfAbsence(auto) || best.Reads != "absent" || best.Direction != 1 {
			t.Errorf("%d rows: accuracy is %.3f, the best feature %+v, and the warnings %q", rows, d.accuracy(auto), best, auto.Warnings)
		}
		if saysOfAbsence(values) || slices.ContainsFunc(values.Ranking.Features, func(f RankedFeature) bool { return f.Reads != "value" }) {
			t.Errorf(`%d rows: "values" reads what is missing`, rows)
		}
	}
}

func TestViewsThatGoMissingAtRandomAreNoInputs(t *testing.T) {
	r := newToy(600, 3, 0.3, 3, 3, 3).fit(t, Options{})
	if saysOfAbsence(r) || slices.ContainsFunc(r.Ranking.Features, func(f RankedFeature) bool { return f.Reads != "value" }) {
		t.Errorf("the ranking is %+v", r.Ranking.Features)
	}
}

func TestTreesStayOutOfAModelThatTheyDoNotImprove(t *testing.T) {
	r := newToy(2000, 4, 0.25, 60).fit(t, Options{})
	if r.TreeShare != 0 || r.Model.Describe().Trees != nil || r.Ranking == nil {
		t.Errorf("on many weak features, trees have a share of %v and the ranking is %v", r.TreeShare, r.Ranking)
	}
}

func TestRowsOutsideTheLoopGetTheVoteOfTheTrees(t *testing.T) {
	d := newToyMarkers()
	r := d.fit(t, Options{Settings: Settings{Sample: 50}})
	p, err := r.Model.Predict(t.Context(), []View{{Name: "view1", X: d.Views[0]}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	same := 0
	for i, label := range d.Labels {
		if label == NoLabel && math.Abs(p.Scores.At(i, 0)-r.Scores.At(i, 0)) < 1e-9 {
			same++
		}
	}
	if d.accuracy(r) < 0.9 || same < 320-50 {
		t.Errorf("accuracy is %.3f, and %d unlabelled rows have the model's scores", d.accuracy(r), same)
	}
}

func TestTheDefaultOfTreesFollowsTheOtherSettings(t *testing.T) {
	for _, c := range []struct {
		given Settings
		want  string
	}{{Settings{}, "auto"}, {Settings{Rules: 4}, "off"}, {Settings{Rules: 4, Trees: "auto"}, "auto"}, {Settings{Preset: "paper"}, ""}, {Settings{Trees: "auto"}.PerView(), ""}} {
		if got, err := c.given.Resolve(); err != nil || got.Trees != c.want {
			t.Errorf("%+v gives trees %q and the error %v; want %q", c.given, got.Trees, err, c.want)
		}
	}
	for _, s := range []Settings{{Trees: "on"}, {Trees: "auto", Graph: "views"}} {
		if _, err := s.Resolve(); err == nil || !strings.Contains(err.Error(), "trees") {
			t.Errorf("%+v gives the error %v", s, err)
		}
	}
}

// The held-out rows are all of the large class, which the trees give to every row.
func TestTreesDoNotVoteWhereManyRowsAreOfAClassThatTheyCannotLearn(t *testing.T) {
	d := newToy(400, 2, 1.5, 8)
	for i := 2; i < len(d.Labels); i++ {
		if d.Labels[i] == 1 {
			d.Labels[i] = NoLabel
		}
	}
	if r := d.fit(t, Options{}); r.TreeShare > 0 || d.accuracy(r) < 0.95 {
		t.Errorf("trees have a share of %v, and accuracy is %.3f", r.TreeShare, d.accuracy(r))
	}
}

func TestTheWorthOfAViewCountsWhatTreesReadInIt(t *testing.T) {
	d := newToyMarkers()
	d.Views = append(d.Views, enginetest.NewToy(400, 2, 0, 5).Views[0])
	e := d.fit(t, Options{}).Estimate
	if without := e.WithoutView; without[0] > 0.65 || without[1] < e.Accuracy.Value-0.05 {
		t.Errorf("accuracy is %.2f, and without the markers or the noise %.2f", e.Accuracy.Value, without)
	}
}

func TestTooFewLabelsGiveARankingButNoVote(t *testing.T) {
	d := newToy(140, 2, 0, 300)
	d.Edit(0, func(i, j int, noise float64) float64 {
		if j == 7 {
			return noise + 6*float64(d.Truth[i])
		}
		return noise
	})
	if r := d.fit(t, Options{}); r.TreeShare > 0 || r.Ranking.Features[0].Column != 7 {
		t.Errorf("28 labels give trees a share of %v, and rank first %+v", r.TreeShare, r.Ranking.Features[0])
	}
}

func TestTreesGiveTheSameFitOnAnyNumberOfThreads(t *testing.T) {
	d := newToyOrdered(800)
	one, three := d.fit(t, Options{Threads: 1}), d.fit(t, Options{Threads: 3})
	if one.TreeShare == 0 || !toySame(one, three) || !reflect.DeepEqual(one.Ranking, three.Ranking) {
		t.Errorf("the fits differ, or the trees have no share: %v and %v", one.TreeShare, three.TreeShare)
	}
}

func TestTreesReadRowsWithoutTheirBatchEffects(t *testing.T) {
	d, batches := newToyMarkers(), make([]int, 400)
	for i := range batches {
		batches[i] = i / 200
	}
	d.Edit(0, func(i, j int, x float64) float64 { return x + 4*float64(batches[i]*(j%3-1)) })
	r := d.fit(t, Options{Batches: batches})
	p, err := r.Alignment.Predict(t.Context(), []View{{Name: "view1", X: d.Views[0]}}, batches, 0)
	if err != nil {
		t.Fatal(err)
	}
	if aligned := d.accuracy(&Result{Prediction: *p}); r.TreeShare < 0.5 || min(d.accuracy(r), aligned) < 0.85 {
		t.Errorf("trees have a share of %v; the fit scores %.3f, and its alignment %.3f", r.TreeShare, d.accuracy(r), aligned)
	}
}
