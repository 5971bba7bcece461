package baseline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/internal/viewrows"
)

// A table is the input of one run of a baseline, scaled and filled in.
type table struct {
	ctx     context.Context
	threads int
	pool    *compute.Pool // of the same context and threads
	seed    uint64

	views   []blas.Matrix // z-scores
	present [][]bool      // views × rows

	labels                    []int
	all, labelled, unlabelled []int
	classSize                 []float64 // labelled rows per class
}

func newTable(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*table, error) {
	if len(views) == 0 || !slices.ContainsFunc(labels, func(label int) bool { return label >= 0 }) {
		return nil, errors.New("a view and a labelled row are needed")
	}
	t := &table{ctx: ctx, threads: parallel.Threads(options.Threads), seed: options.Seed}
	t.pool = compute.NewPool(ctx, t.threads)
	t.setLabels(labels)
	for v, x := range views {
		if rows, _ := x.Dims(); rows != len(labels) {
			return nil, fmt.Errorf("view %d has %d rows, but there are %d labels", v+1, rows, len(labels))
		}
		if err := t.addView(viewrows.Dense(x)); err != nil {
			return nil, fmt.Errorf("view %d: %w", v+1, err)
		}
	}
	return t, nil
}

// newFilledTable returns a table whose missing views are filled from neighbours.
func newFilledTable(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*table, error) {
	t, err := newTable(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	return t, t.impute(t.indexed)
}

func (t *table) setLabels(labels []int) {
	t.labels, t.all, t.labelled, t.unlabelled = labels, nil, nil, nil
	t.classSize = make([]float64, slices.Max(labels)+1)
	for i, label := range labels {
		if t.all = append(t.all, i); label < 0 {
			t.unlabelled = append(t.unlabelled, i)
		} else {
			t.labelled = append(t.labelled, i)
			t.classSize[label]++
		}
	}
}

// addView appends the z-scores of x, with 0 for a missing cell.
func (t *table) addView(x mat.Matrix) error {
	rows, features := x.Dims()
	z, present := blas.New(rows, features), make([]bool, rows)
	column, seen := make([]float64, rows), make([]float64, 0, rows)
	for j := range features {
		if err := t.ctx.Err(); err != nil {
			return err
		}
		seen = slices.DeleteFunc(append(seen[:0], mat.Col(column, j, x)...), math.IsNaN)
		if len(seen) == 0 {
			continue
		}
		unit := Unit(seen)
		mean, spread := stat.PopMeanStdDev(Divide(seen, unit), nil)
		if math.IsNaN(spread) || math.IsInf(spread, 0) {
			return fmt.Errorf("column %d holds an infinite value", j+1)
		}
		if spread == 0 || slices.Min(seen) == slices.Max(seen) {
			spread = math.Inf(1) // makes a constant column 0, whatever rounding left of it
		}
		for i, value := range column {
			if !math.IsNaN(value) {
				present[i], z.Data[i*z.Stride+j] = true, (value/unit-mean)/spread
			}
		}
	}
	if !slices.Contains(present, true) {
		return errors.New("no row has it")
	}
	t.views, t.present = append(t.views, z), append(t.present, present)
	return nil
}

// Unit returns a power of two near the largest of the values in size. Dividing by it
// is exact, and keeps their squares from overflowing or vanishing.
func Unit(values []float64) float64 {
	_, exponent := math.Frexp(floats.Norm(values, math.Inf(1)))
	return math.Ldexp(0.5, exponent)
}

// Divide divides the values, in place, by a unit whose inverse may overflow.
func Divide(values []float64, unit float64) []float64 {
	for at := range values {
		values[at] /= unit
	}
	return values
}

// rowsWith returns those of rows that have view v, or with has false, that lack it.
func (t *table) rowsWith(v int, has bool, rows []int) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return t.present[v][i] != has })
}

// oneHot returns the label matrix Y of the listed rows, with zeros for an unknown label.
func (t *table) oneHot(rows []int) blas.Matrix {
	y := blas.New(len(rows), len(t.classSize))
	for at, i := range rows {
		if t.labels[i] >= 0 {
			blas.Row(y, at)[t.labels[i]] = 1
		}
	}
	return y
}

// decide returns each row's known label, or else its top-scoring class. A row
// whose scores are all 0 gets the commonest class.
func (t *table) decide(scores blas.Matrix) []int {
	labels := slices.Clone(t.labels)
	for _, i := range t.unlabelled {
		row := blas.Row(scores, i)
		if floats.Norm(row, 1) == 0 {
			row = t.classSize
		}
		labels[i] = floats.MaxIdx(row)
	}
	return labels
}

// product returns a·b, or aᵀ·b if transposed.
func (t *table) product(transposed bool, a, b blas.Matrix) (blas.Matrix, error) {
	rows := a.Rows
	if transposed {
		rows = a.Cols
	}
	out := blas.New(rows, b.Cols)
	return out, blas.Mul(t.ctx, t.threads, transposed, false, out, a, b)
}

// softmin returns the view weights exp(−loss), scaled to sum to 1.
func softmin(loss []float64) []float64 {
	weights := make([]float64, len(loss))
	for v := range loss {
		weights[v] = math.Exp(slices.Min(loss) - loss[v])
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}
