package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"gonum.org/v1/gonum/mat"
)

// newClasses returns Gaussian classes of the given sizes, with so many labels each.
// Each view has 8 features, in which the classes' centres lie about gap from 0.
func newClasses(sizes, labels []int, gaps ...float64) *toy {
	random, d := rand.New(rand.NewPCG(5, 6)), &toy{new(enginetest.Toy)}
	for c, size := range sizes {
		d.Truth = append(d.Truth, slices.Repeat([]int{c}, size)...)
		d.Labels = slices.Concat(d.Labels, slices.Repeat([]int{c}, labels[c]), slices.Repeat([]int{NoLabel}, size-labels[c]))
	}
	for _, gap := range gaps {
		x := mat.NewDense(len(d.Truth), 8, nil)
		x.Apply(func(i, j int, _ float64) float64 {
			if j == d.Truth[i] {
				return gap + random.NormFloat64()
			}
			return random.NormFloat64()
		}, x)
		d.Views = append(d.Views, x)
	}
	return d
}

func warns(r *Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func (d *toy) meanConfidence(r *Result) float64 {
	var total, rows float64
	for i, label := range d.Labels {
		if label == NoLabel {
			total, rows = total+r.Confidence[i], rows+1
		}
	}
	return total / rows
}

func TestShiftedClassSharesAreFoundAndTold(t *testing.T) {
	for name, d := range map[string]*toy{
		"equal labels of unequal classes": newClasses([]int{900, 45, 45}, []int{30, 30, 30}, 2.8, 2.8),
		"unequal labels of equal classes": newClasses([]int{300, 300}, []int{20, 1}, 2.8, 2.8),
	} {
		r, fixed := d.fit(t, Options{}), d.fit(t, Options{Settings: Settings{Prior: "labelled"}})
		if d.accuracy(r) < 0.96 || d.accuracy(fixed) > 0.85 || !warns(r, "class shares") {
			t.Errorf("%s: accuracy %.3f, and %.3f with the labelled shares; shares %.2f; %q", name, d.accuracy(r), d.accuracy(fixed), r.Shares, r.Warnings)
		}
	}
}

func TestAPlainFitKnowsItsWorthAndRaisesNoAlarm(t *testing.T) {
	d := newClasses([]int{900, 600, 300}, []int{180, 120, 60}, 2, 1, 0)
	r := d.fit(t, Options{})
	e, accuracy := r.Estimate, d.accuracy(r)
	if len(r.Warnings) > 0 || slices.Contains(r.Far, true) {
		t.Errorf("there are far rows, or the warnings %q", r.Warnings)
	}
	if accuracy < e.Accuracy.Low || accuracy > e.Accuracy.High || e.Accuracy.High-e.Accuracy.Low > 0.1 || e.Rows != 360 || math.Abs(e.LargestClass-0.5) > 0.03 {
		t.Errorf("accuracy is %.3f, and the estimate %+v", accuracy, e)
	}
	if without := e.WithoutView; without[0] > accuracy-0.1 || math.Abs(without[2]-e.Accuracy.Value) > 0.01 {
		t.Errorf("without each view, accuracy is %.3f", without)
	}
	if weights := r.ViewWeights; weights[2] > 0.02 || weights[0] < 2*weights[1] {
		t.Errorf("a strong view, a weak one and noise weigh %.3f", weights)
	}
	if least := slices.Min(r.Confidence); least < 1.0/3 {
		t.Errorf("a confidence of %.3f is below a guess's", least)
	}
}

func TestWrongLabelsAreDoubted(t *testing.T) {
	d, wrong := newClasses([]int{200, 200, 200}, []int{20, 20, 20}, 3, 3), []int{3, 204, 411, 412}
	for _, i := range wrong {
		d.Labels[i] = (d.Truth[i] + 1) % 3
	}
	doubts := d.fit(t, Options{}).Doubts
	for _, i := range wrong {
		if at := slices.IndexFunc(doubts, func(d Doubt) bool { return d.Row == i }); at < 0 || at > 5 || doubts[at].Predicted != d.Truth[i] {
			t.Errorf("row %d is not among the first of %v", i, doubts)
		}
	}
}

func TestRowsThatLabelsSayNothingOfAreFlagged(t *testing.T) {
	unseen := newClasses([]int{100, 100, 100}, []int{20, 20, 0}, 4, 4)
	for v := range unseen.Views {
		unseen.Edit(v, func(i, _ int, x float64) float64 { return x + 40*float64(i/200) })
	}
	r := unseen.fit(t, Options{})
	p, err := r.Model.Predict(t.Context(), []View{{Name: "view1", X: unseen.Views[0]}, {Name: "view2", X: unseen.Views[1]}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []*Prediction{&r.Prediction, p} {
		if slices.Contains(p.Far[:200], true) || slices.Contains(p.Far[200:], false) || slices.Max(p.Confidence[200:]) > 0.5 {
			t.Error("the rows of the class with no label are not just those that are far and in doubt")
		}
	}
	if !warns(r, "100 rows lie far") || r.LabelNext[0] < 200 {
		t.Errorf("the warnings are %q, and the first row to label is %d", r.Warnings, r.LabelNext[0])
	}

	unpaired := newClasses([]int{100, 100}, []int{20, 20}, 4, 4)
	for i, label := range unpaired.Labels {
		unpaired.Lose(min(label+1, 1), i)
	}
	if r := unpaired.fit(t, Options{}); !warns(r, "no label reaches 160 rows") || unpaired.meanConfidence(r) != 0.5 || r.Estimate.Accuracy.Value != 0.5 {
		t.Errorf("confidence is %.3f, the estimate %v and the warnings %q", unpaired.meanConfidence(r), r.Estimate.Accuracy, r.Warnings)
	}
}

func TestAFitOfNoiseSaysSo(t *testing.T) {
	d := newClasses([]int{200, 200, 200}, []int{30, 30, 30}, 0, 0)
	if r := d.fit(t, Options{}); !warns(r, "no better than guessing") || d.meanConfidence(r) > 0.45 {
		t.Errorf("confidence is %.3f, and the warnings %q", d.meanConfidence(r), r.Warnings)
	}
}

func TestTheEstimateAllowsForViewsThatOnlyUnlabelledRowsLack(t *testing.T) {
	d := newClasses([]int{600, 600}, []int{100, 100}, 3, 1)
	for i, label := range d.Labels {
		if label == NoLabel && i%4 > 0 {
			d.Lose(0, i)
		}
	}
	r := d.fit(t, Options{})
	if accuracy := d.accuracy(r); accuracy > 0.86 || r.Estimate.Accuracy.Value > accuracy+0.06 || d.meanConfidence(r) > accuracy+0.06 {
		t.Errorf("accuracy is %.3f, its estimate %.3f and confidence %.3f", accuracy, r.Estimate.Accuracy.Value, d.meanConfidence(r))
	}
}

func TestLabellingDoubtfulRowsSinksNeitherTheFitNorItsEstimate(t *testing.T) {
	d := newClasses([]int{500, 500}, []int{30, 30}, 1.8, 1.8)
	first := d.fit(t, Options{})
	for _, i := range first.LabelNext[:60] {
		d.Labels[i] = d.Truth[i]
	}
	r := d.fit(t, Options{})
	if before, after := d.accuracy(first), d.accuracy(r); after < before-0.01 {
		t.Errorf("accuracy on the other rows fell from %.3f to %.3f", before, after)
	}
	e := r.Estimate
	if asHeldOut := (e.Recall[0].Value + e.Recall[1].Value) / 2; math.Abs(d.accuracy(r)-e.Accuracy.Value) > (d.accuracy(r)-asHeldOut)/2 {
		t.Errorf("accuracy is %.3f, and the estimate %+v", d.accuracy(r), e)
	}
}

func TestTheGraphCarriesLabelsAlongSpirals(t *testing.T) {
	random, d := rand.New(rand.NewPCG(7, 8)), newClasses([]int{1000, 1000}, []int{20, 20})
	x := mat.NewDense(2000, 2, nil)
	for i, class := range d.Truth {
		turn := 1 + 9*random.Float64()
		sin, cos := math.Sincos(turn + math.Pi*float64(class))
		x.SetRow(i, []float64{turn*cos + random.NormFloat64()/4, turn*sin + random.NormFloat64()/4})
	}
	d.Views = []*mat.Dense{x}
	r, without := d.fit(t, Options{}), d.fit(t, noGraphs(Settings{}))
	if d.accuracy(r) < max(0.9, d.accuracy(without)+0.1) || len(without.Searches) > 0 {
		t.Errorf("accuracy is %.3f, and %.3f without graphs, after the searches %v", d.accuracy(r), d.accuracy(without), without.Searches)
	}
	if lags := r.Estimate.NewRows.Value < 0.85; lags != warns(r, "saved rules") {
		t.Errorf("the rules alone are estimated at %v, and the warnings are %q", r.Estimate.NewRows, r.Warnings)
	}
}

// The fit labels these rows from its own form of the rules, with scaled views and
// fewer slopes, so this checks how that form is saved.
func TestRowsOutsideTheSampleGetTheModelsScores(t *testing.T) {
	d := newClasses([]int{3000, 3000}, []int{100, 100}, 1.5, 1, 1)
	var wide mat.Dense
	wide.Mul(d.Views[0], newClasses([]int{24}, []int{0}, 0).Views[0].T()) // of rank 8
	d.Views[0] = &wide
	for i := range 3000 {
		d.Lose(i%3, 2*i)
	}
	r := d.fit(t, Options{Settings: Settings{Sample: 500, Joined: "on"}})
	p, err := r.Model.Predict(t.Context(), []View{{Name: "view1", X: d.Views[0]}, {Name: "view2", X: d.Views[1]}, {Name: "view3", X: d.Views[2]}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	same := 0
	for i, label := range d.Labels {
		if label == NoLabel && math.Abs(p.Scores.At(i, 0)-r.Scores.At(i, 0)) < 1e-9 {
			same++
		}
	}
	if r.Sampled != 500 || same < 5300 || same == 5800 {
		t.Errorf("%d rows were sampled, and %d of 5800 have the model's scores", r.Sampled, same)
	}
}

func TestSettingsChooseTheGraphThatHonoursThem(t *testing.T) {
	for want, all := range map[string][]Settings{
		"fused": {{}, noGraphs(Settings{}).Settings, {Beta4: new(0.1), Prior: "labelled"}},
		"views": {{Preset: "paper"}, {Beta3: new(0.01)}, {Beta5: new(0.1)}, {Start: "random"}, {Graph: "views"}},
		"":      {{Graph: "fused", Beta3: new(0.01)}, {Graph: "views", Prior: "estimated"}, {Preset: "paper", Sample: 10}},
	} {
		for _, s := range all {
			if got, err := s.Resolve(); (err != nil) != (want == "") || err == nil && got.Graph != want {
				t.Errorf("%+v resolves to the graph %q and the error %v; want %q", s, got.Graph, err, want)
			}
		}
	}
}
