package model_test

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// decided is the part of a fixture's JSON that its decisions need.
type decided struct {
	Names         engine.Names
	Views         [][][]*float64
	Probabilities []float64
	// Possible and PerClass are the sets for a coverage of 0.9.
	Possible, PerClass [][]int
	MeasureNext        []engine.Measurement
}

func predictFixture(t *testing.T, name string) (*engine.Prediction, decided) {
	t.Helper()
	var saved decided
	if err := json.Unmarshal(savedFixture(t, name+".json"), &saved); err != nil {
		t.Fatal(err)
	}
	return blobPredict(t, savedModel(t, savedFixture(t, name+".ssimv")), fixtureViews(saved.Names, saved.Views), 0), saved
}

func TestAModelWithDecisionsOpens(t *testing.T) {
	openFixture(t, "version2-decisions", "decisions", "confusions")
	p, want := predictFixture(t, "version2-decisions")
	if got := p.Probabilities().RawMatrix().Data; !blobsClose(got, want.Probabilities, 1e-9) {
		t.Errorf("probabilities %v", got)
	}
	for perClass, sets := range map[bool][][]int{false: want.Possible, true: want.PerClass} {
		if got, _, err := p.Possible(engine.Coverage{Level: 0.9, PerClass: perClass}); err != nil || !reflect.DeepEqual(got, sets) {
			t.Errorf("sets %v and error %v; want %v", got, err, sets)
		}
	}
	got, err := p.MeasureNext(nil)
	same := func(a, b engine.Measurement) bool {
		return a.Row == b.Row && a.View == b.View && math.Abs(a.Gain-b.Gain) < 1e-9
	}
	if err != nil || !slices.EqualFunc(got, want.MeasureNext, same) {
		t.Errorf("measurements %v and error %v; want %v", got, err, want.MeasureNext)
	}
}

func TestEarlierModelsKeepTheirProbabilitiesAndRefuseTheRest(t *testing.T) {
	for _, name := range []string{"version1", "version2", "version2-compact"} {
		p, _ := predictFixture(t, name)
		chances := p.Probabilities()
		for i, label := range p.Labels {
			if label != engine.NoLabel && math.Abs(chances.At(i, label)-p.Confidence[i]) > 1e-5 {
				t.Errorf("%s: row %d has the confidence %v and the probabilities %v", name, i, p.Confidence[i], chances.RawRowView(i))
			}
		}
		_, _, ofSets := p.Possible(engine.Coverage{Level: 0.9})
		_, ofViews := p.MeasureNext(nil)
		for _, err := range []error{ofSets, ofViews} {
			if err == nil || !strings.Contains(err.Error(), "earlier release; fit it again") {
				t.Errorf("%s: error %v", name, err)
			}
		}
	}
}

func TestAbsurdDecisionsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(m *model.Model){
		"slopes: -1":           func(m *model.Model) { m.Decisions.Softmax.Slopes[1] = -1 },
		"scale: NaN":           func(m *model.Model) { m.Decisions.Softmax.Scale = math.NaN() },
		"offsets: +Inf":        func(m *model.Model) { m.Decisions.Softmax.Offsets[0] = math.Inf(1) },
		"thresholds: 2":        func(m *model.Model) { m.Decisions.Sets.ByClass[0].Least[3] = 2 },
		"held-out labels: -1":  func(m *model.Model) { m.Decisions.Sets.ByViews[0].Labels = -1 },
		"fewest views":         func(m *model.Model) { m.Decisions.Sets.FewestViews = 9 },
		`"decisions": a part`:  func(m *model.Model) { m.Decisions.Sets.ByViews = nil },
		`"confusions": a part`: func(m *model.Model) { m.Confusions = m.Confusions[:1] },
		"chances: there are":   func(m *model.Model) { m.Confusions[0].Rows-- },
		"do not sum to 1":      func(m *model.Model) { m.Confusions[1].Data[0] = 0 },
	} {
		m, err := model.Load(bytes.NewReader(savedFixture(t, "version2-decisions.ssimv")))
		if err != nil {
			t.Fatal(err)
		}
		spoil(m)
		loadMustSay(t, model.Unchecked(m), want)
	}
}

// useToDecide checks that a prediction gives finite probabilities and gains, and sets that start
// with the label, whatever file its model came from.
func useToDecide(t testing.TB, p *engine.Prediction) {
	t.Helper()
	// A model may lack the sections, which is an error that another test checks.
	measurements, _ := p.MeasureNext(nil)
	sets, _, _ := p.Possible(engine.Coverage{Level: 0.9, PerClass: true})
	finite := p.Probabilities().RawMatrix().Data
	for _, m := range measurements {
		finite = append(finite, m.Gain)
	}
	if slices.ContainsFunc(finite, func(x float64) bool { return !(x >= 0 && x <= 1) }) {
		t.Fatalf("probabilities and gains %v", finite)
	}
	for i, set := range sets {
		if p.Labels[i] != engine.NoLabel && set[0] != p.Labels[i] {
			t.Fatalf("row %d has the label %d and the set %v", i, p.Labels[i], set)
		}
	}
}
