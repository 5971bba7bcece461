package scalability

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

// The sizes that a sweep can vary.
const (
	Rows       = "rows"
	Views      = "views"
	Iterations = "iterations"
)

// The methods, as [bench.Methods] names them.
const (
	sparse   = "ssimv"
	allPairs = "all-pairs"
)

// A Point is one fit to measure.
type Point struct {
	// Sweep is the size that varies around this point.
	Sweep      string
	Data       bench.Synthetic
	Iterations int
}

// A Measurement is one method's fit at a point. Its Iterations are those that
// ran, which are fewer than were asked for if the fit converged.
type Measurement struct {
	Point
	Method string
	// Time excludes making the data, and PeakBytes includes the data.
	Time      time.Duration
	PeakBytes uint64
	// Recall is that of the least exact neighbour search.
	Recall   float64
	Accuracy float64
	Phases   []engine.Phase
}

// A Plan says what to measure.
type Plan struct {
	Points  []Point
	Options engine.Options
	// AllPairsRows is the most rows at which the all-pairs baseline runs too.
	AllPairsRows int
	// Repeats is the number of fits of which the median in time is kept.
	Repeats int
}

// Check reports a point that cannot be measured.
func (p Plan) Check() error {
	for _, point := range p.Points {
		_, err := p.options(point).Resolve()
		if err := cmp.Or(point.Data.Check(), err); err != nil {
			return err
		}
		if point.Data.Labelled == 1 || point.Iterations < 1 {
			return errors.New("a measurement needs an iteration and some hidden labels; give --iterations from 1 and --labelled below 1")
		}
	}
	return nil
}

func (p Plan) options(point Point) engine.Options {
	options := p.Options
	options.Iterations = point.Iterations
	return options
}

// Run measures one fit at a time. Before each it calls prepare with the method and
// the index of the point, and stops at an error from it.
func (p Plan) Run(ctx context.Context, prepare func(method string, point int) error) (all Results, err error) {
	for at, point := range p.Points {
		for _, method := range []string{sparse, allPairs} {
			if method == allPairs && point.Data.Rows > p.AllPairsRows {
				continue
			}
			repeats := make([]Measurement, p.Repeats)
			for r := range repeats {
				if err := prepare(method, at); err != nil {
					return nil, err
				}
				m := &repeats[r]
				m.Point, m.Method = point, method
				m.PeakBytes = peakMemory(func() { err = m.fit(ctx, p.options(point)) })
				if err != nil {
					return nil, fmt.Errorf("%s at %d rows and %d views: %w", method, point.Data.Rows, point.Data.Views, err)
				}
			}
			slices.SortFunc(repeats, func(a, b Measurement) int { return cmp.Compare(a.Time, b.Time) })
			all = append(all, repeats[(len(repeats)-1)/2])
		}
	}
	return all, nil
}

func (m *Measurement) fit(ctx context.Context, options engine.Options) error {
	generator, err := m.Data.Generator()
	if err != nil {
		return err
	}
	split, err := generator.Split(ctx, options.Threads)
	if err != nil {
		return err
	}
	// Letting go of the views frees them during the fit, as the fit command does.
	views := split.Views
	split.Views, m.Recall = nil, 1
	start := time.Now()
	var predicted []int
	if m.Method == allPairs {
		if predicted, err = bench.Classify(ctx, allPairs, views, split.Labels, options); err != nil {
			return err
		}
	} else {
		result, err := engine.Fit(ctx, views, split.Labels, options)
		if err != nil {
			return err
		}
		predicted, m.Phases, m.Iterations = result.Labels, result.Phases, len(result.History)
		for _, search := range result.Searches {
			m.Recall = min(m.Recall, search.Recall)
		}
	}
	m.Time, m.Accuracy = time.Since(start), split.Score(predicted).Accuracy
	return nil
}
