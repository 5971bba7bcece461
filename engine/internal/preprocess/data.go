package preprocess

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// An Input is one raw view.
type Input struct {
	Name     string
	Features []string
	// X has a row of NaN where a row lacks the view. Raw, if not nil, takes its place.
	X       blas.Matrix
	Raw     *Raw
	Choices Choices
}

func (in Input) raw() *Raw {
	if in.Raw == nil {
		return &Raw{Matrix: design.FromDense(in.X)}
	}
	return in.Raw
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
	d, sources := &Data{InputRows: inputs[0].raw().Rows, Views: make(Views, len(inputs))}, make([][]int32, len(inputs))
	if err := pool.Tasks(len(inputs), func(pool *compute.Pool, at int) (err error) {
		in := inputs[at]
		in.Raw, d.Views[at] = in.raw(), &View{Name: in.Name, Features: in.Features}
		if sources[at] = in.Raw.present(pool); len(sources[at]) > 0 {
			sources[at], err = d.Views[at].learn(pool, in, sources[at], kind)
		}
		return err
	}); err != nil {
		return nil, err
	}
	some := make([]bool, d.InputRows)
	for at, v := range d.Views {
		for _, i := range sources[at] {
			some[i] = true
		}
		if v.Transform.Factor != nil {
			v.warn(log, inputs[at].Choices)
		}
	}
	d.Source = compute.Filter(compute.UpTo(d.InputRows), func(i int32) bool { return some[i] })
	if len(d.Source) == 0 {
		return nil, errors.New("every value of every view is missing")
	}
	if empty := d.InputRows - len(d.Source); empty > 0 {
		log.Warnf("rows with no view at all, and so no prediction: %d", empty)
	}
	d.All = compute.UpTo(len(d.Source))
	for at, v := range d.Views {
		if len(sources[at]) == 0 {
			return nil, fmt.Errorf("view %q is missing from every row; leave it out", v.Name)
		}
		v.number(d.Source, sources[at])
	}
	return d, nil
}

// learn fits the view's transform to the given rows of the input, and stores them
// scaled. It returns those that prove to have the view.
func (v *View) learn(pool *compute.Pool, in Input, rows []int32, kind string) ([]int32, error) {
	var census Census
	var sparse, words bool
	if kind == "auto" {
		census = in.Raw.Census(in.Choices)
		sparse, words = census.Storage(in.Features, in.Raw.Cols, in.Choices)
	}
	var stray int
	if sparse {
		x := in.Raw.compressed(rows, census.Entries)
		if slices.ContainsFunc(x.Value, func(v float64) bool { return math.IsInf(v, 0) }) {
			return nil, in.Raw.Infinity(v.Name, v.Features)
		}
		if words {
			v.Transform = fitWords(x)
		} else {
			v.Transform = fitSparse(x)
		}
		stray = v.storeSparse(x)
	} else {
		x := in.Raw.dense()
		low, high := ranges(pool, x, rows, new(Transform))
		if math.IsInf(slices.Min(low), 0) || math.IsInf(slices.Max(high), 0) {
			return nil, cmp.Or(pool.Ctx.Err(), in.Raw.Infinity(v.Name, v.Features))
		}
		if kind == "auto" {
			v.Transform, rows = fitAuto(pool, x, rows, low, high, in.Choices)
		} else {
			v.Transform = fitFixed(pool, x, rows, low, high, kind)
		}
		stray = v.storeDense(pool, x, rows)
	}
	v.hasGaps = stray > 0
	return rows, pool.Ctx.Err()
}

// warn reports what the view's transform guesses at or cannot do.
func (v *View) warn(log *trace.Log, choices Choices) {
	t := &v.Transform
	for _, value := range t.SentinelValues() {
		log.Warnf(`view %q: %s recurs far from all other values, and is read as a missing cell; confirm that by replacing %[2]s with NaN, or set "sentinels" to "off" in the setting "transforms"`, v.Name, FormatValue(value))
	}
	if t.Fill != nil && choices.Fill == Auto {
		log.Warnf(`view %q: features look cut off at a limit, so their missing cells are filled with values beyond it; if cells are missing by chance, set "fill" to "mean" in the setting "transforms"`, v.Name)
	}
	if choices.Words == On && !t.Words() || choices.Sizes == On && !t.Sized() && !t.Sparse {
		log.Warnf(`view %q does not hold counts, so "words" and "sizes" in the setting "transforms" leave it alone`, v.Name)
	}
	if v.Constant() {
		log.Warnf("view %q is constant, and says nothing about the classes", v.Name)
	}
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
