package engine_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// An activities study has four classes. The view "accel" tells them apart by size alone, and
// "heart" only roughly. "counts" is wide and mostly 0, and says nothing.
type activities struct {
	accel, heart, counts *mat.Dense
	truth                []int
}

func newActivities(seed uint64, rows int, class func(row int) int) *activities {
	random := rand.New(rand.NewPCG(seed, 3))
	a := &activities{accel: mat.NewDense(rows, 6, nil), heart: mat.NewDense(rows, 2, nil), counts: mat.NewDense(rows, 300, nil)}
	for i := range rows {
		a.truth = append(a.truth, class(i))
	}
	a.accel.Apply(func(i, _ int, _ float64) float64 { return math.Exp(float64(a.truth[i]) + 0.3*random.NormFloat64()) }, a.accel)
	a.heart.Apply(func(i, _ int, _ float64) float64 { return 70 + 9*float64(a.truth[i]) + 12*random.NormFloat64() }, a.heart)
	a.counts.Apply(func(int, int, float64) float64 { return 0.1 * float64(max(random.IntN(40)-36, 0)) }, a.counts)
	return a
}

func inTurn(row int) int { return row % 4 }

func (a *activities) views() []engine.View {
	return []engine.View{{Name: "accel", X: a.accel}, {Name: "heart", X: a.heart}, {Name: "counts", X: a.counts}}
}

// activityModels returns a full model and a compact one.
func activityModels(t *testing.T, rows int) []*engine.Model {
	t.Helper()
	a := newActivities(0, rows, inTurn)
	views, labels := []mat.Matrix{a.accel, a.heart, a.counts}, slices.Clone(a.truth)
	for i := rows / 2; i < rows; i++ {
		labels[i] = engine.NoLabel
	}
	r, err := engine.Fit(t.Context(), views, labels, engine.Options{Names: engine.Names{Views: []string{"accel", "heart", "counts"}}})
	if err != nil {
		t.Fatal(err)
	}
	c, err := engine.Compact(t.Context(), views, labels, r, engine.CompactOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return []*engine.Model{r.Model, c.Model}
}

func driftsOf(t *testing.T, m *engine.Model, views []engine.View) []engine.Drift {
	t.Helper()
	rows, _ := views[0].X.Dims()
	check := m.NewDriftCheck(rows)
	if err := check.Add(views, 0); err != nil {
		t.Fatal(err)
	}
	return check.Drifts()
}

func TestRowsLikeTheFitsHaveNotDrifted(t *testing.T) {
	for _, fitted := range []int{40, 400} {
		m, alarms, draws := activityModels(t, fitted)[0], 0, 0
		for seed := range uint64(8) {
			for _, rows := range []int{1, 5, 30, 500} {
				for _, class := range []func(int) int{inTurn, func(int) int { return int(seed % 4) }} {
					if draws++; driftsOf(t, m, newActivities(1+seed, rows, class).views()) != nil {
						alarms++
					}
				}
			}
		}
		if 20*alarms >= draws {
			t.Errorf("a fit of %d rows gives %d false alarms in %d draws", fitted, alarms, draws)
		}
	}
}

func TestChangedViewsAreNamed(t *testing.T) {
	models := activityModels(t, 400)
	for name, c := range map[string]struct {
		view   int
		change func(j int, v float64) float64
		want   string // in the sentence, or "" if there is no drift
	}{
		"other units":      {0, func(_ int, v float64) float64 { return v / 9.81 }, `view "accel" differs from the fit's rows in 6 of 6 features`},
		"one feature":      {1, func(j int, v float64) float64 { return v + 100*float64(j) }, `1 of 2 features, more than any mix of classes explains, and most in "x2"`},
		"not measured":     {1, func(j int, v float64) float64 { return []float64{math.NaN(), v}[j] }, `"x1" (often missing)`},
		"sparse, rescaled": {2, func(_ int, v float64) float64 { return 3 * v }, "the rows' largest values"},
		"single precision": {2, func(_ int, v float64) float64 { return float64(float32(v)) }, ""},
	} {
		views := newActivities(1, 300, inTurn).views()
		x := views[c.view].X.(*mat.Dense)
		x.Apply(func(_, j int, v float64) float64 { return c.change(j, v) }, x)
		for _, m := range models {
			drifts := driftsOf(t, m, views)
			if len(drifts) != min(len(c.want), 1) || c.want != "" && (drifts[0].View != views[c.view].Name || !strings.Contains(drifts[0].String(), c.want)) {
				t.Errorf("%s: the drifts are %v; want %q", name, drifts, c.want)
			}
		}
	}
}

func TestDoubtGrowsWithThePartThatChanged(t *testing.T) {
	m := newPlateStudy(1, 100, 0.5, plate{300, 100, 0.5, 0}).fit(t, engine.Options{}).Model
	for _, c := range []struct {
		features    int
		add, expect float64
	}{{3, math.NaN(), 0.03}, {90, math.NaN(), 0.9}, {100, 10, 1}} {
		s := newPlateStudy(2, 100, 0.5, plate{300, 0, 0.5, 0})
		part := s.x.Slice(0, 300, 0, c.features).(*mat.Dense)
		part.Apply(func(_, _ int, v float64) float64 { return v + c.add }, part)
		if drifts := driftsOf(t, m, s.views()); len(drifts) != 1 || drifts[0].Doubt < c.expect-0.01 || drifts[0].Doubt > 1.2*c.expect {
			t.Errorf("%+v gives %#v", c, drifts)
		}
	}
}

func TestDriftIgnoresPartsOrderAndStorage(t *testing.T) {
	const rows = 1500
	m, a := activityModels(t, 400)[0], newActivities(1, rows, inTurn)
	a.heart.Apply(func(_, j int, v float64) float64 { return v + 60*float64(j) }, a.heart)
	a.counts.Scale(1.5, a.counts)
	want := driftsOf(t, m, a.views())

	check := m.NewDriftCheck(rows)
	for lo := 0; lo < rows; lo += 100 {
		swapped, counts := mat.NewDense(100, 2, nil), sparse.NewDOK(100, 300)
		swapped.Apply(func(i, j int, _ float64) float64 { return a.heart.At(lo+i, 1-j) }, swapped)
		for i := range 100 {
			for j, v := range a.counts.RawRowView(lo + i) {
				if v != 0 {
					counts.Set(i, j, v)
				}
			}
		}
		if err := check.Add([]engine.View{{Name: "counts", X: counts.ToCSR()}, {Name: "heart", Features: []string{"x2", "x1"}, X: swapped}}, lo); err != nil {
			t.Fatal(err)
		}
	}
	if got := check.Drifts(); len(want) != 2 || !reflect.DeepEqual(got, want) {
		t.Errorf("in parts the drifts are %+v, and whole %+v", got, want)
	}
}

func TestDoubtBringsConfidenceDownToAccuracy(t *testing.T) {
	const rows = 400
	a := newActivities(1, rows, inTurn)
	a.accel.Scale(1/9.81, a.accel)
	a.accel.SetRow(0, slices.Repeat([]float64{math.NaN()}, 6))
	for _, m := range activityModels(t, 400) {
		p, err := m.Predict(t.Context(), a.views(), 0)
		if err != nil {
			t.Fatal(err)
		}
		before, drifts, accuracy := slices.Clone(p.Confidence), driftsOf(t, m, a.views()), 0.0
		if err := m.Doubt(t.Context(), p, a.views(), drifts, 0); err != nil {
			t.Fatal(err)
		}
		for i, label := range p.Labels {
			if label == a.truth[i] {
				accuracy += 1.0 / rows
			}
		}
		if was, is := floats.Sum(before)/rows, floats.Sum(p.Confidence)/rows; was < accuracy+0.2 || is > accuracy+0.1 || p.Confidence[0] != before[0] {
			t.Errorf("at an accuracy of %.2f confidence went from %.2f to %.2f, and from %v to %v without the view", accuracy, was, is, before[0], p.Confidence[0])
		}
		if err := m.Doubt(t.Context(), p, newActivities(1, 3, inTurn).views(), drifts, 0); err == nil {
			t.Error("a prediction of other rows was accepted")
		}
	}
}

func TestCorrectedBatchesAreNotTheModelsOwn(t *testing.T) {
	s := driftedPlates()
	m := s.fit(t, s.told()).Model
	for batch, want := range []int{0, 1} {
		if drifts := driftsOf(t, m, []engine.View{{Name: "view1", X: s.x.Slice(150*batch, 150*batch+150, 0, 16)}}); len(drifts) != want {
			t.Errorf("batch %d has the drifts %v", batch, drifts)
		}
	}
	if got := m.AlignedViews(); !slices.Equal(got, []string{"view1"}) || s.fit(t, engine.Options{}).Model.AlignedViews() != nil {
		t.Errorf("the aligned views are %q", got)
	}
}
