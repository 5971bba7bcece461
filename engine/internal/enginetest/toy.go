// Package enginetest holds what the tests of the engine's packages share: toy
// data sets, and plain dense linear algebra to check results against.
package enginetest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

const noLabel = -1

// A Toy is a small data set with its truth.
type Toy struct {
	Views         []*mat.Dense
	Labels, Truth []int
}

// NewToy draws rows of the given classes, with one view per width. Classes lie
// apart by about gap standard deviations in each feature. One row in five has a
// label and, given several views, every other row lacks one.
func NewToy(rows, classes int, gap float64, widths ...int) *Toy {
	random := rand.New(rand.NewPCG(1, uint64(rows)))
	d := &Toy{Labels: make([]int, rows), Truth: make([]int, rows)}
	for i := range rows {
		if d.Truth[i], d.Labels[i] = i%classes, noLabel; i/classes%5 == 0 {
			d.Labels[i] = d.Truth[i]
		}
	}
	for _, width := range widths {
		centres, x := mat.NewDense(classes, width, nil), mat.NewDense(rows, width, nil)
		centres.Apply(func(int, int, float64) float64 { return gap * random.NormFloat64() }, centres)
		x.Apply(func(i, j int, _ float64) float64 { return centres.At(d.Truth[i], j) + random.NormFloat64() }, x)
		d.Views = append(d.Views, x)
	}
	for i := range rows {
		if v := random.IntN(2 * len(widths)); v < len(widths) && len(widths) > 1 {
			d.Lose(v, i)
		}
	}
	return d
}

// Lose takes a view from a row.
func (d *Toy) Lose(view, row int) {
	x := d.Views[view].RawRowView(row)
	for j := range x {
		x[j] = math.NaN()
	}
}

// Edit replaces each value that is present in a view.
func (d *Toy) Edit(view int, with func(i, j int, v float64) float64) {
	d.Views[view].Apply(func(i, j int, v float64) float64 {
		if math.IsNaN(v) {
			return v
		}
		return with(i, j, v)
	}, d.Views[view])
}

// Matrices returns the views as a fit takes them.
func (d *Toy) Matrices() (views []mat.Matrix) {
	for _, x := range d.Views {
		views = append(views, x)
	}
	return views
}

// Steps runs each step, and stops the test at an error.
func Steps(t testing.TB, steps ...func() error) {
	t.Helper()
	for _, step := range steps {
		if err := step(); err != nil {
			t.Fatal(err)
		}
	}
}

// Prepare returns the toy's scaled rows, and a pool and log to go on with.
func (d *Toy) Prepare(t testing.TB, scaling string) (*compute.Pool, *trace.Log, *preprocess.Data) {
	t.Helper()
	var inputs []preprocess.Input
	for _, x := range d.Views {
		inputs = append(inputs, preprocess.Input{X: x.RawMatrix()})
	}
	pool, log := compute.NewPool(t.Context(), 0), new(trace.Log)
	data, err := preprocess.New(pool, log, inputs, scaling)
	if err != nil {
		t.Fatal(err)
	}
	return pool, log, data
}
