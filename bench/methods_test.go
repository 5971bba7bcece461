package bench_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

var halfMissing = bench.Condition{Labelled: 0.3, Missing: 0.5}

func classify(t *testing.T, method string, s *bench.Split, options engine.Options) []int {
	t.Helper()
	predicted, err := bench.Classify(t.Context(), method, s.Views, s.Labels, options)
	if err != nil {
		t.Fatalf("%s: %v", method, err)
	}
	return predicted
}

func TestMethodsLearnAtAnyThreadCount(t *testing.T) {
	split := hide(t, complete(t, 150, 3), halfMissing, 0)
	for _, method := range bench.Methods() {
		one := classify(t, method, split, engine.Options{Threads: 1})
		if !slices.Equal(one, classify(t, method, split, engine.Options{Threads: 3})) {
			t.Errorf("%s depends on the thread count", method)
		}
		if got := split.Score(one).Accuracy; got < 0.45 { // chance is a third
			t.Errorf("%s has accuracy %v", method, got)
		}
	}
}

func TestMethodsCopeWithAwkwardData(t *testing.T) {
	constant := complete(t, 60, 2)
	constant.Views[1].Zero()
	equal := complete(t, 60, 2)
	equal.Views[0].Zero()
	equal.Views[1].Zero()
	stray := complete(t, 60, 2)
	stray.Views[0].Set(3, 2, math.NaN())
	wide := complete(t, 30, 2)
	wide.Views[0] = generate(t, bench.Synthetic{Rows: 30, Views: 1, Features: 70, Classes: 3, Condition: bench.Condition{Labelled: 1}}).Views[0].(*mat.Dense)
	for name, split := range map[string]*bench.Split{
		"one view":            hide(t, complete(t, 60, 1), bench.Condition{Labelled: 0.3}, 0),
		"no row has both":     hide(t, complete(t, 60, 2), bench.Condition{Labelled: 0.3, Missing: 0.5, PerView: true}, 0),
		"one label per class": hide(t, complete(t, 60, 3), bench.Condition{Labelled: 0.001, Missing: 0.6, PerView: true}, 0),
		"six rows":            hide(t, complete(t, 6, 2), halfMissing, 0),
		"a constant view":     hide(t, constant, halfMissing, 0),
		"a stray gap":         hide(t, stray, halfMissing, 0),
		"equal rows":          hide(t, equal, halfMissing, 0),
		"three rows":          hide(t, bench.Data{Views: complete(t, 3, 2).Views, Labels: []int{0, 1, 1}}, halfMissing, 0),
		"every label":         hide(t, complete(t, 30, 2), bench.Condition{Labelled: 1, Missing: 0.5}, 0),
		"a wide view":         hide(t, wide, halfMissing, 0),
	} {
		t.Run(name, func(t *testing.T) {
			for _, method := range bench.Methods() {
				for i, label := range classify(t, method, split, engine.Options{}) {
					if known := split.Labels[i]; label < 0 || label > 2 || known != engine.NoLabel && label != known {
						t.Fatalf("%s gave row %d the label %d", method, i, label)
					}
				}
			}
		})
	}
}

// TSK1 has no alignment, and TSK2 no structural preservation.
func TestVariantsDropTheirTerms(t *testing.T) {
	split := hide(t, complete(t, 300, 2), halfMissing, 0)
	strong, off := new(0.5), new(0.0)
	given := engine.Options{Settings: engine.Settings{Beta3: strong, Beta4: strong, Beta5: strong, Anchor: strong}}
	full := classify(t, "ssimv", split, given)
	for method, settings := range map[string]engine.Settings{
		"ssimv-tsk1":      {Beta3: strong, Beta4: strong, Beta5: off, Anchor: strong},
		"ssimv-tsk2":      {Beta3: off, Beta4: off, Beta5: strong, Anchor: off},
		"ssimv-paper":     {Preset: "paper"},
		"ssimv-no-graphs": {Graph: "views", Beta3: off, Beta4: off, Beta5: off, Anchor: off},
	} {
		got := classify(t, method, split, given)
		if slices.Equal(got, full) || !slices.Equal(got, classify(t, "ssimv", split, engine.Options{Settings: settings})) {
			t.Errorf("%s is not the fit with its terms dropped", method)
		}
	}
}

func TestAblationsOfTheDefault(t *testing.T) {
	split, off := hide(t, complete(t, 600, 2), bench.Condition{Labelled: 0.05, Missing: 0.5}, 0), new(0.0)
	full := classify(t, "ssimv", split, engine.Options{})
	for method, settings := range map[string]engine.Settings{
		"ssimv-views":     {Graph: "views"},
		"ssimv-tsk1":      {Graph: "views", Beta5: off},
		"ssimv-tsk2":      {Graph: "views", Beta3: off, Beta4: off, Anchor: off},
		"ssimv-no-graphs": {Graph: "fused", Beta4: off, Anchor: off},
	} {
		got := classify(t, method, split, engine.Options{})
		if slices.Equal(got, full) || !slices.Equal(got, classify(t, "ssimv", split, engine.Options{Settings: settings})) {
			t.Errorf("%s is not the fit with %+v", method, settings)
		}
	}
}

func TestClassifyStopsAndRefuses(t *testing.T) {
	split := hide(t, complete(t, 60, 2), halfMissing, 0)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range bench.Methods() {
		if _, err := bench.Classify(cancelled, method, split.Views, split.Labels, engine.Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", method, err)
		}
		if _, err := bench.Classify(t.Context(), method, split.Views, split.Labels[1:], engine.Options{}); err == nil {
			t.Errorf("%s took too few labels", method)
		}
	}
	if _, err := bench.Classify(t.Context(), "magic", split.Views, split.Labels, engine.Options{}); err == nil {
		t.Error("an unknown method ran")
	}
}

func TestOnlyMMCLRefusesManyRows(t *testing.T) {
	for _, method := range bench.Methods() {
		if bench.CheckRows(method, 5000) != nil || (bench.CheckRows(method, 5001) != nil) != (method == "mmcl") {
			t.Errorf("%s has the wrong limit", method)
		}
	}
	split := hide(t, complete(t, 5001, 2), halfMissing, 0)
	if _, err := bench.Classify(t.Context(), "mmcl", split.Views, split.Labels, engine.Options{}); err == nil {
		t.Error("mmcl ran on 5,001 rows")
	}
}

func TestTuningMendsAWildRow(t *testing.T) {
	d := complete(t, 400, 1)
	d.Views[0].SetRow(0, append(slices.Repeat([]float64{1e9}, 7), 0)) // flattens seven features unless it is clipped
	split := hide(t, d, bench.Condition{Labelled: 0.5}, 0)
	unclipped := engine.Options{Settings: engine.Settings{Scaling: "zscore", Trees: "off"}} // trees would mend half of it
	plain, tuned := classify(t, "ssimv", split, unclipped), classify(t, "ssimv-tuned", split, unclipped)
	if plain, tuned := split.Score(plain), split.Score(tuned); tuned.Accuracy < plain.Accuracy+0.1 {
		t.Errorf("plain %+v, tuned %+v", plain, tuned)
	}
}
