package bench

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench/internal/baseline"
	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/tune"
)

// A method chooses its settings. Its arguments are those of [engine.Fit].
type method func(context.Context, []mat.Matrix, []int, engine.Options) (*choice, error)

// A choice is a method that is ready to fit.
type choice struct {
	// classify does the whole of one fit, and returns a class index for each row.
	classify func() ([]int, error)

	// If the method has weights to search, setting is the one of classify, and
	// try fits with any other, sharing work between its calls.
	grid    grid.Grid
	setting grid.Setting
	try     func(grid.Setting) ([]int, error)
}

// variants are the methods that are the engine with a change to its settings.
var variants = []struct {
	name   string
	change func(*engine.Settings)
}{
	{"ssimv", func(*engine.Settings) {}},
	{"ssimv-paper", func(s *engine.Settings) { *s = engine.Settings{Preset: "paper", Search: s.Search} }},
	{"ssimv-tsk1", func(s *engine.Settings) { graphPerView(s); s.Beta5 = new(0.0) }},
	{"ssimv-tsk2", func(s *engine.Settings) { graphPerView(s); s.Beta3, s.Beta4, s.Anchor = new(0.0), new(0.0), new(0.0) }},
	{"ssimv-views", graphPerView},
	{"ssimv-no-graphs", noGraphs},
}

func graphPerView(s *engine.Settings) { *s = s.PerView() }

// noGraphs takes the graphs' terms out of whichever loop the settings lead to.
func noGraphs(s *engine.Settings) {
	if resolved, err := s.Resolve(); err == nil {
		s.Graph = resolved.Graph
	}
	s.Beta3, s.Beta4, s.Beta5, s.Anchor = new(0.0), new(0.0), new(0.0), new(0.0)
}

var methods = []struct {
	name   string
	choose method
}{
	{"ssimv-tuned", tuned},
	{"single-view-tsk", fixed(baseline.SingleViewTSK)},
	{"multi-view-tsk", fixed(baseline.MultiViewTSK)},
	{"label-spreading", fixed(baseline.LabelSpreading)},
	{"all-pairs", fixed(baseline.AllPairs)},
}

// comparators are the methods that choose their weights by cross-validation.
var comparators = []struct {
	name string
	baseline.Comparator
}{
	{"imsf", baseline.IMSF}, {"mvl-svm", baseline.MVLSVM}, {"smgi", baseline.SMGI}, {"mlan", baseline.MLAN},
	{"mvar", baseline.MVAR}, {"tmv-tsk", baseline.TMVTSK}, {"poisson", baseline.Poisson},
	{"mmcl", baseline.MMCL}, {"mvar-weighted", baseline.MVARWeighted},
}

// Methods returns the names that [Classify] takes:
//
//   - ssimv is [engine.Fit] with the given settings.
//   - ssimv-paper is the paper preset, whatever the settings but Search.
//   - ssimv-tsk1 is ssimv-views without the alignment of views (β5).
//   - ssimv-tsk2 is ssimv-views without structural preservation (β3, β4 and the anchor).
//   - ssimv-views is ssimv with Graph "views", and that loop's defaults for what is unset.
//   - ssimv-no-graphs is ssimv with β3, β4, β5 and the anchor at 0.
//   - ssimv-tuned is ssimv after a search for settings on the labelled rows.
//   - single-view-tsk is a supervised TSK system on the view that the labelled rows favour.
//   - multi-view-tsk is the supervised multi-view system of the paper's equation 4.
//   - label-spreading spreads labels over a neighbour graph of the joined views.
//   - all-pairs is SSIMV_TSK with fixed settings and graphs from all N² distances.
//   - imsf, mvl-svm, smgi, mlan, mvar, mmcl and tmv-tsk are the paper's comparators,
//     and poisson is Poisson learning. Each chooses its weights by cross-validation
//     on the labelled rows. mmcl refuses large data: see [CheckRows].
//   - mvar-weighted is mvar with a start that weighs the labelled rows and penalises
//     the intercept, which its authors' start does not.
//
// Those from single-view-tsk on first fill missing views from neighbours. Of the
// settings, all-pairs reads Rules and Iterations, and the rest of them read none.
func Methods() []string {
	var names []string
	for _, v := range variants {
		names = append(names, v.name)
	}
	for _, m := range methods {
		names = append(names, m.name)
	}
	for _, c := range comparators {
		names = append(names, c.name)
	}
	return names
}

// CheckRows returns an error if one of the [Methods] refuses data with so many rows.
// Only mmcl does, above 5,000 rows, because its time grows with their cube.
func CheckRows(method string, rows int) error {
	for _, c := range comparators {
		if err := c.CheckRows(rows); err != nil && c.name == method {
			return fmt.Errorf("%s cannot run: %w", method, err)
		}
	}
	return nil
}

// EstimateMemory is [engine.EstimateMemory] for one of the [Methods]. All but the
// paper's comparators and poisson are given the engine's figure, which for the
// baselines is that of dense views.
func EstimateMemory(method string, rows int, features []int, classes int, options engine.Options) int64 {
	for _, c := range comparators {
		if c.name == method {
			return c.Memory(rows, features, classes)
		}
	}
	for _, v := range variants {
		if v.name == method {
			v.change(&options.Settings)
		}
	}
	if !strings.HasPrefix(method, "ssimv") {
		options.NonZeros = nil
	}
	return engine.EstimateMemory(rows, features, classes, options)
}

// Classify runs one of the [Methods] and returns a class index for each row.
// The other arguments are those of [engine.Fit].
func Classify(ctx context.Context, method string, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	c, err := choose(ctx, method, views, labels, options)
	if err != nil {
		return nil, err
	}
	return c.classify()
}

func choose(ctx context.Context, method string, views []mat.Matrix, labels []int, options engine.Options) (*choice, error) {
	if err := CheckRows(method, len(labels)); err != nil {
		return nil, err
	}
	for _, v := range variants {
		if v.name == method {
			return variant(v.change)(ctx, views, labels, options)
		}
	}
	for _, m := range methods {
		if m.name == method {
			return m.choose(ctx, views, labels, options)
		}
	}
	for _, c := range comparators {
		if c.name == method {
			return validated(ctx, c.Comparator, views, labels, options)
		}
	}
	return nil, fmt.Errorf("the method %q is unknown; want one of %q", method, Methods())
}

// variant returns the engine with a change to its settings.
func variant(change func(*engine.Settings)) method {
	return func(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*choice, error) {
		change(&options.Settings)
		start, err := options.Resolve()
		if err != nil {
			return nil, err
		}
		c := &choice{grid: gridAround(start), classify: func() ([]int, error) { return labelsOf(engine.Fit(ctx, views, labels, options)) }}
		prepare := sync.OnceValues(func() (*engine.Problem, error) { return engine.Prepare(ctx, views, options) })
		c.setting, c.try = c.grid.First(), func(s grid.Setting) ([]int, error) {
			problem, err := prepare()
			if err != nil {
				return nil, err
			}
			return labelsOf(problem.Fit(ctx, labels, withSetting(start, c.grid, s)))
		}
		return c, nil
	}
}

func labelsOf(result *engine.Result, err error) ([]int, error) {
	if err != nil {
		return nil, err
	}
	return result.Labels, nil
}

func tuned(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*choice, error) {
	found, err := tune.Search(ctx, views, labels, tune.Options{Options: options})
	if err != nil {
		return nil, err
	}
	return variant(func(s *engine.Settings) { *s = found.Settings })(ctx, views, labels, options)
}

// fixed returns a baseline that has no weights to search.
func fixed(classify func(context.Context, []mat.Matrix, []int, engine.Options) ([]int, error)) method {
	return func(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*choice, error) {
		return &choice{classify: func() ([]int, error) { return classify(ctx, views, labels, options) }}, nil
	}
}

// validated returns a comparator at the setting that cross-validation favours.
func validated(ctx context.Context, comparator baseline.Comparator, views []mat.Matrix, labels []int, options engine.Options) (*choice, error) {
	problem, err := comparator.Prepare(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	c := &choice{grid: comparator.Grid, try: problem.Classify}
	c.classify = func() ([]int, error) {
		// It takes nothing over from the search, so that its time is that of a whole fit.
		afresh, err := comparator.Prepare(ctx, views, labels, options)
		if err != nil {
			return nil, err
		}
		return afresh.Classify(c.setting)
	}
	c.setting, err = problem.Choose()
	return c, err
}
