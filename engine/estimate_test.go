package engine

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"gonum.org/v1/gonum/mat"
)

// drawn returns a toy with the given classes, of whose rows the first so many have labels.
// value gives each cell of each view.
func drawn(truth []int, labelled int, widths []int, value func(view, i, j int) float64) *toy {
	d := &toy{&enginetest.Toy{Truth: truth, Labels: slices.Concat(truth[:labelled], slices.Repeat([]int{NoLabel}, len(truth)-labelled))}}
	for v, width := range widths {
		x := mat.NewDense(len(truth), width, nil)
		x.Apply(func(i, j int, _ float64) float64 { return value(v, i, j) }, x)
		d.Views = append(d.Views, x)
	}
	return d
}

// inTurn returns the classes of so many rows, which take turns in runs of the given length.
func inTurn(rows, classes, run int) []int {
	truth := make([]int, rows)
	for i := range truth {
		truth[i] = i / run % classes
	}
	return truth
}

// oneIf returns 1 or 0.
func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// A record sums up the fits of several draws, as means.
type record struct {
	accuracy, estimate, confidence float64
	held                           float64 // the share of intervals that hold the truth
	results                        []*Result
}

// fitDraws fits so many draws of a study.
func fitDraws(t *testing.T, draws int, draw func(random *rand.Rand) (*toy, Options)) (m record) {
	t.Helper()
	for seed := range draws {
		d, options := draw(rand.New(rand.NewPCG(11, uint64(seed))))
		r, share := d.fit(t, options), 1/float64(draws)
		accuracy, e := d.accuracy(r), r.Estimate.Accuracy
		m.accuracy, m.estimate, m.confidence = m.accuracy+share*accuracy, m.estimate+share*e.Value, m.confidence+share*d.meanConfidence(r)
		m.held, m.results = m.held+share*oneIf(e.Low <= accuracy && accuracy <= e.High), append(m.results, r)
	}
	t.Logf("accuracy %.3f, estimate %.3f, confidence %.3f; %.2f of the intervals hold", m.accuracy, m.estimate, m.confidence, m.held)
	return m
}

// warned returns the share of the fits that gave a warning with these words.
func (m record) warned(words string) (share float64) {
	for _, r := range m.results {
		share += oneIf(warns(r, words))
	}
	return share / float64(len(m.results))
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many fits")
	}
	t.Parallel()
}

func TestTheIntervalHoldsTheTruthAsOftenAsItSays(t *testing.T) {
	skipIfShort(t)
	m := fitDraws(t, 120, func(random *rand.Rand) (*toy, Options) {
		truth, gap := make([]int, 500), 0.8+2*random.Float64()
		for i := range truth {
			truth[i] = random.IntN(4) % 3 // class 0 is twice as common
		}
		return drawn(truth, 60, []int{4, 3}, func(_, i, j int) float64 { return gap*oneIf(j == truth[i]) + random.NormFloat64() }), Options{}
	})
	if m.held < 0.89 || math.Abs(m.estimate-m.accuracy) > 0.02 || math.Abs(m.confidence-m.accuracy) > 0.04 {
		t.Error("the estimate or the confidence is biased, or the interval too narrow")
	}
	width := 0.0
	for _, r := range m.results {
		width += (r.Estimate.Accuracy.High - r.Estimate.Accuracy.Low) / float64(len(m.results))
	}
	if alarms := m.warned("farther") + m.warned("easier") + m.warned("copies") + m.warned("confounded"); alarms >= 0.05 || width > 0.2 {
		t.Errorf("%.2f of the fits raise an alarm, and the intervals are %.2f wide", alarms, width)
	}
}

// All runs share the rules' placement, the class shares and a few weights, which saw every
// label. On noise, any lead of the estimate over chance is their leak.
func TestWhatTheRunsShareDoesNotFlatterNoise(t *testing.T) {
	skipIfShort(t)
	for name, widths := range map[string][]int{"twenty views": slices.Repeat([]int{4}, 20), "a wide view": {300}} {
		m := fitDraws(t, 60, func(random *rand.Rand) (*toy, Options) {
			return drawn(inTurn(160, 2, 1), 60, widths, func(int, int, int) float64 { return random.NormFloat64() }), Options{}
		})
		if m.estimate > 0.53 || m.warned("no better than guessing") < 0.85 {
			t.Errorf("%s: the estimate is %.3f, and %.2f of the fits warn", name, m.estimate, m.warned("no better than guessing"))
		}
	}
}

func TestClassesWithOneLabelAreNotTakenToBeLikeTheOthers(t *testing.T) {
	var last *toy
	m := fitDraws(t, 3, func(random *rand.Rand) (*toy, Options) {
		truth := inTurn(800, 8, 1)
		last = drawn(truth, 160, []int{8}, func(_, i, j int) float64 { return oneIf(j == truth[i])*(1.3+5*oneIf(j < 2)) + random.NormFloat64() })
		for i := 8; i < 160; i++ {
			if truth[i] >= 2 {
				last.Labels[i] = NoLabel
			}
		}
		return last, Options{}
	})
	r := m.results[2]
	if math.Abs(m.estimate-m.accuracy) > 0.08 || m.confidence > m.accuracy+0.08 || m.held < 0.99 {
		t.Error("the estimate or the confidence is off")
	}
	if !slices.Equal(r.Estimate.Unjudged, []int{2, 3, 4, 5, 6, 7}) || !warns(r, `classes "2", "3", "4", "5", "6" and "7"`) {
		t.Errorf("the unjudged classes are %v, and the warnings %q", r.Estimate.Unjudged, r.Warnings)
	}
	p, err := reloaded(t, r.Model).Predict(t.Context(), []View{{Name: "view1", X: last.Views[0]}}, 0)
	if err != nil {
		t.Fatal(err)
	}
	for i, label := range p.Labels {
		if label >= 2 && p.Confidence[i] > 0.3 {
			t.Fatalf("the saved model gives row %d the class %d with a confidence of %.2f", i, label, p.Confidence[i])
		}
	}
}

func reloaded(t *testing.T, m *Model) *Model {
	t.Helper()
	var file bytes.Buffer
	enginetest.Steps(t, func() error { return m.Save(&file) }, func() (err error) { m, err = Load(&file); return err })
	return m
}

// Four rules cannot follow spirals, so the graph labels its rows far better than they do the rest.
func TestRowsOutsideTheLoopCountAtTheAccuracyOfTheRules(t *testing.T) {
	spirals := func(random *rand.Rand, rows int) *toy {
		truth, turn := inTurn(rows, 2, 1), 0.0
		return drawn(truth, 60, []int{2}, func(_, i, j int) float64 {
			if j == 0 {
				turn = 1 + 9*random.Float64()
			}
			return turn*math.Cos(turn+math.Pi*(float64(truth[i])+float64(j)/2)) + random.NormFloat64()/5
		})
	}
	options := Options{Settings: Settings{Sample: 1500, Rules: 4}}
	m := fitDraws(t, 4, func(random *rand.Rand) (*toy, Options) { return spirals(random, 8000), options })
	if m.accuracy > 0.85 || math.Abs(m.estimate-m.accuracy) > 0.06 || math.Abs(m.confidence-m.accuracy) > 0.08 {
		t.Error("the estimate or the confidence is off")
	}
	d := spirals(rand.New(rand.NewPCG(1, 2)), 1560)
	held := d.fit(t, options).Estimate
	options.Streamed = 1 << 30
	if e := d.fit(t, options).Estimate; held.Accuracy.Value < 0.9 || math.Abs(e.Accuracy.Value-e.NewRows.Value) > 1e-3 {
		t.Errorf("the estimate is %v with every row in the loop, and %+v with nearly all streamed", held.Accuracy, e)
	}
}

func TestLabellingOnlyTheClearestRowsIsNoticed(t *testing.T) {
	m := fitDraws(t, 3, func(random *rand.Rand) (*toy, Options) {
		truth := inTurn(800, 2, 1)
		return drawn(truth, 60, []int{10}, func(_, i, j int) float64 {
			x := random.NormFloat64()
			if j == 0 && i < 60 {
				x = 1 + math.Abs(x)/2
			}
			return (x + 0.7*oneIf(j == 0)) * float64(2*truth[i]-1)
		}), Options{}
	})
	if m.held < 0.99 || m.estimate > 0.95 || m.warned("easier to classify") < 1 {
		t.Errorf("the estimate is off, or the warnings are %q", m.results[0].Warnings)
	}
}
