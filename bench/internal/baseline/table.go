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
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// A table is the input of one run of a baseline, scaled and filled in.
type table struct {
	ctx     context.Context
	threads int
	seed    uint64

	views   []blas.Matrix // z-scores
	present [][]bool      // views × rows

	labels                    []int
	all, labelled, unlabelled []int
	classSize                 []float64 // labelled rows per class
}

func newTable(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*table, error) {
	t := &table{ctx: ctx, threads: parallel.Threads(options.Threads), seed: options.Seed, labels: labels}
	for i, label := range labels {
		if t.all = append(t.all, i); label < 0 {
			t.unlabelled = append(t.unlabelled, i)
		} else {
			t.labelled = append(t.labelled, i)
		}
	}
	if len(views) == 0 || len(t.labelled) == 0 {
		return nil, errors.New("a view and a labelled row are needed")
	}
	t.classSize = make([]float64, slices.Max(labels)+1)
	for _, i := range t.labelled {
		t.classSize[labels[i]]++
	}
	for v, x := range views {
		if rows, _ := x.Dims(); rows != len(labels) {
			return nil, fmt.Errorf("view %d has %d rows, but there are %d labels", v+1, rows, len(labels))
		}
		if err := t.addView(x); err != nil {
			return nil, fmt.Errorf("view %d: %w", v+1, err)
		}
	}
	return t, nil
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
		mean, spread := stat.PopMeanStdDev(seen, nil)
		if math.IsNaN(spread) || math.IsInf(spread, 0) {
			return fmt.Errorf("column %d holds values too large to scale", j+1)
		}
		if spread == 0 || slices.Min(seen) == slices.Max(seen) {
			spread = math.Inf(1) // makes a constant column 0, whatever rounding left of it
		}
		for i, value := range column {
			if !math.IsNaN(value) {
				present[i], z.Data[i*z.Stride+j] = true, (value-mean)/spread
			}
		}
	}
	if !slices.Contains(present, true) {
		return errors.New("no row has it")
	}
	t.views, t.present = append(t.views, z), append(t.present, present)
	return nil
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

// pick returns the listed rows of the matrices, side by side.
func pick(rows []int, from ...blas.Matrix) blas.Matrix {
	columns := 0
	for _, x := range from {
		columns += x.Cols
	}
	out := blas.New(len(rows), columns)
	for at, i := range rows {
		row := blas.Row(out, at)
		for _, x := range from {
			row = row[copy(row, blas.Row(x, i)):]
		}
	}
	return out
}

// put is the inverse of pick: it copies the rows of src to the listed rows of dst.
func put(dst blas.Matrix, rows []int, src blas.Matrix) {
	for at, i := range rows {
		copy(blas.Row(dst, i), blas.Row(src, at))
	}
}

func clone(x blas.Matrix) blas.Matrix {
	x.Data = slices.Clone(x.Data)
	return x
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
