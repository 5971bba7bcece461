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

// newGaussians draws classes with the given shares. means[v][c] is the mean of the one feature of
// view v in class c, and the noise is 1. Every third row has a label.
func newGaussians(rows int, shares []float64, means ...[]float64) *toy {
	d, random := &toy{new(enginetest.Toy)}, rand.New(rand.NewPCG(3, 4))
	for range means {
		d.Views = append(d.Views, mat.NewDense(rows, 1, nil))
	}
	for i := range rows {
		class, u := 0, random.Float64()
		for u -= shares[0]; u > 0; u -= shares[class] {
			class++
		}
		for v, x := range d.Views {
			x.Set(i, 0, means[v][class]+random.NormFloat64())
		}
		if d.Truth, d.Labels = append(d.Truth, class), append(d.Labels, NoLabel); i%3 == 0 {
			d.Labels[i] = class
		}
	}
	return d
}

// coverage returns the share of some unlabelled rows whose sets hold their classes, and their mean size.
func (d *toy) coverage(sets [][]int, keep func(row int) bool) (share, size float64) {
	rows := 0.0
	for i, set := range sets {
		if d.Labels[i] != NoLabel || keep != nil && !keep(i) {
			continue
		}
		if rows, size = rows+1, size+float64(len(set)); slices.Contains(set, d.Truth[i]) {
			share++
		}
	}
	return share / rows, size / rows
}

// possible returns the sets of p, which must come with a warning that has the given words, or none.
func possible(t *testing.T, p *Prediction, coverage Coverage, warning string) [][]int {
	t.Helper()
	sets, warnings, err := p.Possible(coverage)
	if all := strings.Join(warnings, "\n"); err != nil || !strings.Contains(all, warning) || warning == "" && all != "" {
		t.Fatalf("error %v and warnings %q; want %q", err, warnings, warning)
	}
	return sets
}

// predictAll gives a model some of the toy's views.
func (d *toy) predictAll(t *testing.T, m *Model, views ...int) (*Prediction, []View) {
	t.Helper()
	inputs := convert(views, func(v int) View { return View{Name: m.Names().Views[v], X: d.Views[v]} })
	p, err := m.Predict(t.Context(), inputs, 1)
	if err != nil {
		t.Fatal(err)
	}
	return p, inputs
}

var thirds = []float64{0.34, 0.33, 0.34}

func TestProbabilitiesNearlyMatchBayes(t *testing.T) {
	shares, means := []float64{0.85, 0.16}, []float64{0, 1.2}
	d := newGaussians(3000, shares, means, means)
	for _, graph := range []string{"fused", "views"} {
		r := d.fit(t, Options{Settings: Settings{Graph: graph, Rules: 2}})
		p := r.Probabilities()
		var loss, least float64
		for i, class := range d.Truth {
			if d.Labels[i] == NoLabel {
				logOdds := math.Log(0.15/0.85) + 1.2*(d.Views[0].At(i, 0)+d.Views[1].At(i, 0)-1.2)
				loss, least = loss-math.Log(p.At(i, class)), least+math.Log1p(math.Exp(float64(1-2*class)*logOdds))
			}
		}
		if limit := map[string]float64{"fused": 1.08, "views": 1.15}[graph]; loss > limit*least {
			t.Errorf("%s: the log loss is %.3f times the least", graph, loss/least)
		}
		// The classes lie 1.2√2 apart, for an area of Φ(1.2).
		if auc := r.Estimate.AUC; auc.Low > 0.885 || auc.High < 0.885 {
			t.Errorf("%s: the AUC is %+v", graph, auc)
		}
		for _, bin := range r.Estimate.Calibration {
			if math.Abs(bin.Predicted-bin.Observed.Value) > 0.12 || len(r.Estimate.Calibration) != 10 {
				t.Errorf("%s: the calibration plot is %+v", graph, r.Estimate.Calibration)
			}
		}
	}
}

func TestRowsThatLackAViewKeepTheirCoverageByLargerSets(t *testing.T) {
	d := newGaussians(3600, thirds, []float64{0, 0.7, 1.4}, []float64{0, 3, 6})
	lacks := func(i int) bool { return i%4 == 0 }
	for i := range d.Truth {
		if lacks(i) {
			d.Lose(1, i)
		}
	}
	r := d.fit(t, Options{})
	byModel, _ := d.predictAll(t, r.Model, 0, 1)
	for name, p := range map[string]*Prediction{"fit": &r.Prediction, "model": byModel, "compact": &d.compact(t, r, CompactOptions{}).Prediction} {
		sets := possible(t, p, Coverage{Level: 0.9}, "")
		without, large := d.coverage(sets, lacks)
		with, small := d.coverage(sets, func(i int) bool { return !lacks(i) })
		if min(with, without) < 0.85 || max(with, without) > 0.96 || large < small+0.7 {
			t.Errorf("%s: sets of %.2f cover %.3f of whole rows, and sets of %.2f cover %.3f of the others", name, small, with, large, without)
		}
	}
	if sets := possible(t, &r.Prediction, Coverage{Level: 0.99}, ""); !slices.Equal(sets[0], d.Labels[:1]) {
		t.Errorf("a labelled row has the set %v", sets[0])
	}
}

func TestARareClassIsCoveredOnlyPerClass(t *testing.T) {
	d := newGaussians(3600, []float64{0.9, 0.11}, []float64{0, 1.2})
	r, rare := d.fit(t, Options{}), func(i int) bool { return d.Truth[i] == 1 }
	shared, _ := d.coverage(possible(t, &r.Prediction, Coverage{Level: 0.9}, ""), rare)
	own, _ := d.coverage(possible(t, &r.Prediction, Coverage{Level: 0.9, PerClass: true}, ""), rare)
	if shared > 0.7 || own < 0.85 {
		t.Errorf("the rare class is covered in %.2f of its rows, and in %.2f per class", shared, own)
	}
	possible(t, &r.Prediction, Coverage{Level: 0.995, PerClass: true}, `199 independent held-out labels of each class, and the fit had fewer of class "1"`)
}

func TestABrokenPromiseIsTold(t *testing.T) {
	means := []float64{0, 2, 4}
	d, ninety := newGaussians(300, thirds, means, means), Coverage{Level: 0.9}
	r := d.fit(t, Options{})
	possible(t, &r.Prediction, Coverage{Level: 0.995}, "99.5% coverage does not hold: it takes 199 independent")

	p, _ := d.predictAll(t, r.Model, 0)
	possible(t, p, ninety, "fewer views than any held-out label, which all had at least 2")

	p, views := d.predictAll(t, r.Model, 0, 1)
	if err := r.Model.Doubt(t.Context(), p, views, []Drift{{View: views[0].Name, Doubt: 1}, {View: views[1].Name, Doubt: 1}}, 1); err != nil {
		t.Fatal(err)
	}
	if possible(t, p, ninety, "these rows differ"); mat.Max(p.Probabilities()) > 0.34 {
		t.Errorf("rows that drifted have probabilities up to %v", mat.Max(p.Probabilities()))
	}

	// All labels are of one subject.
	subjects := convert(d.Labels, func(label int) int { return min(label, 0) + 1 })
	possible(t, &d.fit(t, Options{Subjects: subjects}).Prediction, ninety, "unlike its other rows")

	unjudged := d.fit(t, Options{Settings: Settings{Start: "random"}})
	if sets := possible(t, &unjudged.Prediction, ninety, "every class is listed"); len(sets[1]) != 3 {
		t.Errorf("an uncalibrated fit gives the set %v", sets[1])
	}
}

func TestTheViewToMeasureIsTheOneThatSettlesTheDoubt(t *testing.T) {
	// The first view tells the pairs of classes apart. The second parts one pair, and the third the other.
	d := newGaussians(1200, []float64{0.25, 0.25, 0.25, 0.26}, []float64{0, 0, 6, 6}, []float64{-3, 3, 0, 0}, []float64{0, 0, -3, 3})
	r := d.fit(t, Options{})
	names := r.Model.Names().Views
	if list, err := r.MeasureNext(nil); err != nil || list != nil {
		t.Errorf("whole rows get %v and error %v", list, err)
	}
	for _, m := range []*Model{r.Model, d.compact(t, r, CompactOptions{}).Model} {
		p, _ := d.predictAll(t, m, 0)
		list, err := p.MeasureNext(nil)
		apt := 0
		for at, next := range list {
			if next.View == names[1+d.Truth[next.Row]/2] {
				apt++
			}
			if at > 0 && next.Gain > list[at-1].Gain {
				t.Fatalf("%+v follows %+v", next, list[at-1])
			}
		}
		if err != nil || apt < 1100 {
			t.Errorf("%d of %d rows get the right view; error %v", apt, len(list), err)
		}
		list, err = p.MeasureNext(Costs{names[1]: math.Inf(1), names[2]: 4})
		if err != nil || len(list) < 500 || slices.ContainsFunc(list, func(m Measurement) bool { return m.View != names[2] || m.Cost != 4 }) {
			t.Errorf("with one view out of reach, error %v and %d rows", err, len(list))
		}
	}
}

func TestAWideViewOfNoiseIsNotWorthMeasuring(t *testing.T) {
	d, random := newGaussians(150, thirds, []float64{0, 2, 4}, []float64{0, 2, 4}), rand.New(rand.NewPCG(5, 6))
	noise := mat.NewDense(150, 600, nil)
	noise.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, noise)
	d.Views = append(d.Views, noise)
	m := d.fit(t, Options{}).Model
	p, _ := d.predictAll(t, m, 0)
	list, err := p.MeasureNext(nil)
	if err != nil || len(list) < 20 || slices.ContainsFunc(list[:20], func(next Measurement) bool { return next.View != m.Names().Views[1] }) {
		t.Errorf("error %v and measurements %v", err, list)
	}
}

func TestBadRequestsForDecisionsAreRefused(t *testing.T) {
	r := newToy(100, 2, 2, 2, 2).fit(t, Options{})
	view, built := r.Model.Names().Views[0], Prediction{Labels: r.Labels, Scores: r.Scores, Confidence: r.Confidence}
	sets := func(p *Prediction, level float64) error { _, _, err := p.Possible(Coverage{Level: level}); return err }
	next := func(p *Prediction, costs Costs) error { _, err := p.MeasureNext(costs); return err }
	for want, err := range map[string]error{
		"the coverage is 90":  sets(&r.Prediction, 90),
		"the coverage is NaN": sets(&r.Prediction, math.NaN()),
		"is not as a fit":     sets(&built, 0.9),
		"a model made it":     next(&built, nil),
		`given for "other"`:   next(&r.Prediction, Costs{"other": 1}),
		"is 0; give":          next(&r.Prediction, Costs{view: 0}),
		"is NaN; give":        next(&r.Prediction, Costs{view: math.NaN()}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v; want %q", err, want)
		}
	}
}
