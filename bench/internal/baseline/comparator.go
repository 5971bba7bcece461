package baseline

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
)

// folds is the number of parts into which cross-validation deals the labelled rows.
const folds = 3

// settled is the relative fall of an objective at which its passes stop.
const settled = 1e-4

// Each kind of random choice has its own stream.
const (
	streamFolds = iota + 1
	streamLandmarks
)

// A Comparator is a method whose weights are searched for.
type Comparator struct {
	// Grid has the weights. The first value of each is the usual one.
	Grid grid.Grid
	// prepare does the work that needs neither labels nor a setting.
	prepare func(*table) (model, error)
	// width, if not nil, is the most columns that it makes of a view for a regression.
	width func(features int) int
	// cubic says that it factors N×N matrices, and so takes at most maxCubicRows rows.
	cubic bool
}

// maxCubicRows bounds a comparator whose time grows as N³. At this size each view
// holds a matrix of 200 MB, and one trial factors matrices up to that size over a hundred times.
const maxCubicRows = 5000

// CheckRows returns an error if the comparator cannot take so many rows.
func (c Comparator) CheckRows(rows int) error {
	if c.cubic && rows > maxCubicRows {
		return fmt.Errorf("its time grows with the cube of the number of rows, so it takes at most %d, and the data has %d", maxCubicRows, rows)
	}
	return nil
}

// Memory estimates the peak bytes of a search and its last fit.
func (c Comparator) Memory(rows int, features []int, classes int) int64 {
	// These count the copies that are alive at once, and the garbage between collections.
	const ofView, ofColumns, ofGram, ofScores, edgeValues = 8, 6, 8, 16, 300
	n, values := int64(rows), int64(0)
	for _, d := range features {
		values += n * int64(ofView*d+ofScores*classes+edgeValues)
		if c.width != nil {
			columns := int64(c.width(d))
			values += ofColumns*n*columns + ofGram*min(n, columns)*min(n, columns)
		}
	}
	if c.cubic {
		// Each view keeps an N×N matrix, two more are at work, and there is as much garbage.
		values += 2 * int64(len(features)+2) * n * n
	}
	return 8 * values
}

// A model is a comparator on one set of rows.
type model interface {
	// fit returns the scores of all rows, given the labels of t.
	fit(t *table, s grid.Setting) (blas.Matrix, error)
}

// A Problem holds what all fits of a comparator on one split share: the filled
// views, and the graphs or features made of them. It runs one fit at a time.
type Problem struct {
	grid  grid.Grid
	table *table
	model model
}

// Prepare takes the arguments of engine.Fit. ctx also governs the problem's methods.
func (c Comparator) Prepare(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*Problem, error) {
	t, err := newFilledTable(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	m, err := c.prepare(t)
	return &Problem{c.Grid, t, m}, err
}

// Classify returns a class index for each row.
func (p *Problem) Classify(s grid.Setting) ([]int, error) { return p.classify(p.table, s) }

func (p *Problem) classify(t *table, s grid.Setting) ([]int, error) {
	if len(t.unlabelled) == 0 {
		return slices.Clone(t.labels), nil
	}
	scores, err := p.model.fit(t, s)
	if err != nil {
		return nil, err
	}
	return t.decide(scores), nil
}

// Choose returns the setting, in one sweep of the grid, that gets the most labels
// right while their fold is hidden. With none to hide it is the usual setting.
func (p *Problem) Choose() (grid.Setting, error) {
	parts := p.table.deal()
	return p.grid.Search(p.grid.First(), p.grid.Sweep(), func(s grid.Setting) (right float64, err error) {
		for _, part := range parts {
			predicted, err := p.classify(part, s)
			if err != nil {
				return 0, err
			}
			for _, i := range part.unlabelled {
				if predicted[i] == p.table.labels[i] {
					right++
				}
			}
		}
		return right, nil
	})
}

// deal returns the table once for each fold, without that fold's labels. Rows are
// dealt class by class, and the only label of a class is never hidden.
func (t *table) deal() (parts []*table) {
	rows := slices.DeleteFunc(t.shuffled(t.labelled, streamFolds), func(i int) bool { return t.classSize[t.labels[i]] < 2 })
	slices.SortStableFunc(rows, func(i, j int) int { return t.labels[i] - t.labels[j] })
	for fold := range min(folds, len(rows)) {
		part, labels := *t, slices.Clone(t.labels)
		for at := fold; at < len(rows); at += folds {
			labels[rows[at]] = engine.NoLabel
		}
		part.setLabels(labels)
		parts = append(parts, &part)
	}
	return parts
}

func (t *table) shuffled(rows []int, stream uint64) []int {
	rows = slices.Clone(rows)
	rand.New(rand.NewPCG(t.seed, stream)).Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
	return rows
}

// descend repeats a pass, which returns its objective, until that settles or the passes run out.
func descend(passes int, pass func() (float64, error)) error {
	var last float64
	for n := range passes {
		objective, err := pass()
		if err != nil || n > 0 && last-objective <= settled*max(last, -last) {
			return err
		}
		last = objective
	}
	return nil
}
