package bench

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench/internal/baseline"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/tune"
)

// A classifier returns a class index for each row. Its arguments are those of [engine.Fit].
type classifier func(context.Context, []mat.Matrix, []int, engine.Options) ([]int, error)

var methods = []struct {
	name     string
	classify classifier
}{
	{"ssimv", variant(func(*engine.Settings) {})},
	{"ssimv-paper", variant(func(s *engine.Settings) { *s = engine.Settings{Preset: "paper"} })},
	{"ssimv-tsk1", variant(func(s *engine.Settings) { s.Beta5 = new(0.0) })},
	{"ssimv-tsk2", variant(func(s *engine.Settings) { s.Beta3, s.Beta4, s.Anchor = new(0.0), new(0.0), new(0.0) })},
	{"ssimv-tuned", tuned},
	{"single-view-tsk", baseline.SingleViewTSK},
	{"multi-view-tsk", baseline.MultiViewTSK},
	{"label-spreading", baseline.LabelSpreading},
	{"all-pairs", baseline.AllPairs},
}

// Methods returns the names that [Classify] takes:
//
//   - ssimv is [engine.Fit] with the given settings.
//   - ssimv-paper is the paper preset, whatever the settings.
//   - ssimv-tsk1 is ssimv without the alignment of views (β5).
//   - ssimv-tsk2 is ssimv without structural preservation (β3, β4 and the anchor).
//   - ssimv-tuned is ssimv after a search for settings on the labelled rows.
//   - single-view-tsk is a supervised TSK system on the view that the labelled rows favour.
//   - multi-view-tsk is the supervised multi-view system of the paper's equation 4.
//   - label-spreading spreads labels over a neighbour graph of the joined views.
//   - all-pairs is SSIMV_TSK with fixed settings and graphs from all N² distances.
//
// The last four first fill missing views from neighbours. Of the settings,
// all-pairs reads Rules and Iterations, and the other three read none.
func Methods() []string {
	names := make([]string, len(methods))
	for m, method := range methods {
		names[m] = method.name
	}
	return names
}

// Classify runs one of the [Methods] and returns a class index for each row.
// The other arguments are those of [engine.Fit].
func Classify(ctx context.Context, method string, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	for _, m := range methods {
		if m.name == method {
			return m.classify(ctx, views, labels, options)
		}
	}
	return nil, fmt.Errorf("the method %q is unknown; want one of %q", method, Methods())
}

// variant returns the engine with a change to its settings.
func variant(change func(*engine.Settings)) classifier {
	return func(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
		change(&options.Settings)
		result, err := engine.Fit(ctx, views, labels, options)
		if err != nil {
			return nil, err
		}
		return result.Labels, nil
	}
}

func tuned(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	found, err := tune.Search(ctx, views, labels, tune.Options{Options: options})
	if err != nil {
		return nil, err
	}
	return variant(func(s *engine.Settings) { *s = found.Settings })(ctx, views, labels, options)
}
