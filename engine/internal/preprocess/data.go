package preprocess

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// An Input is one raw view, with a row of NaN where a row lacks it.
type Input struct {
	Name     string
	Features []string
	X        blas.Matrix
}

// Data holds the input's rows that have some view, numbered afresh from 0. It
// keeps no reference to the input's matrices.
type Data struct {
	InputRows int
	Source    []int32 // each row's number in the input
	All       []int32 // 0, 1, …, N−1
	Views     Views
}

// New learns a transform of the given kind for each input, and scales its rows.
// The inputs have the same number of rows.
func New(pool *compute.Pool, log *trace.Log, inputs []Input, kind string) (*Data, error) {
	d, present := &Data{InputRows: inputs[0].X.Rows}, make([][]bool, len(inputs))
	for v, in := range inputs {
		present[v] = make([]bool, d.InputRows)
		pool.Each(d.InputRows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			for i := lo; i < hi; i++ {
				present[v][i] = HasView(blas.Row(in.X, i))
			}
		})
	}
	if err := pool.Ctx.Err(); err != nil {
		return nil, err
	}
	d.Source = compute.Filter(compute.UpTo(d.InputRows), func(i int32) bool {
		return slices.ContainsFunc(present, func(has []bool) bool { return has[i] })
	})
	if len(d.Source) == 0 {
		return nil, errors.New("every value of every view is missing")
	}
	if empty := d.InputRows - len(d.Source); empty > 0 {
		log.Warnf("rows with no view at all, and so no prediction: %d", empty)
	}
	d.All = compute.UpTo(len(d.Source))
	for v, in := range inputs {
		view, err := d.newView(pool, log, in, present[v], kind)
		if err != nil {
			return nil, err
		}
		d.Views = append(d.Views, view)
	}
	return d, pool.Ctx.Err()
}

func (d *Data) newView(pool *compute.Pool, log *trace.Log, in Input, present []bool, kind string) (*View, error) {
	v := &View{Name: in.Name, Features: in.Features, place: make([]int32, len(d.All))}
	v.Observed = compute.Filter(d.All, func(i int32) bool { return present[d.Source[i]] })
	v.Missing = compute.Filter(d.All, func(i int32) bool { return !present[d.Source[i]] })
	if len(v.Observed) == 0 {
		return nil, fmt.Errorf("view %q is missing from every row; leave it out", v.Name)
	}
	for at, i := range slices.Concat(v.Observed, v.Missing) {
		v.place[i] = int32(at)
	}
	low, high := ranges(pool, in.X)
	if math.IsInf(slices.Min(low), 0) || math.IsInf(slices.Max(high), 0) {
		return nil, InfinityIn(in.X, v.Name, v.Features)
	}
	sources := compute.Filter(d.Source, func(i int32) bool { return present[i] })
	v.Transform = fitTransform(pool, in.X, sources, low, high, kind)
	if stray := v.fillObserved(pool, in.X, sources); stray > 0 {
		log.Warnf("view %q: missing cells filled with their feature's mean: %d", v.Name, stray)
	}
	if v.Constant() {
		log.Warnf("view %q is constant, and says nothing about the classes", v.Name)
	}
	return v, nil
}

// ToInputRows returns x with a row for each of the input's, which is 0 for a row
// with no view. It uses space only if there is such a row, and x itself if not.
func (d *Data) ToInputRows(x blas.Matrix, space compute.Scratch) *mat.Dense {
	if d.InputRows == x.Rows {
		return mat.NewDense(x.Rows, x.Cols, x.Data)
	}
	all := space.TakeMatrix(d.InputRows, x.Cols)
	clear(all.Data)
	compute.Scatter(all, d.Source, x)
	return mat.NewDense(all.Rows, all.Cols, all.Data)
}
