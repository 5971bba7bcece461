package baseline

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
)

// prepared returns a comparator on three views of blobs, in which every fifth row lacks one.
func prepared(t *testing.T, c Comparator, rows int) *Problem {
	views, labels := blobs(rows, 2, 1.5, 0.5)
	for i := 0; i < rows; i += 5 {
		views[i/10%3].(*mat.Dense).SetRow(i, slices.Repeat([]float64{math.NaN()}, 3))
	}
	return must(c.Prepare(t.Context(), views, labels, engine.Options{}))
}

func times(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// plus returns a + scale·b.
func plus(a mat.Matrix, scale float64, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Scale(scale, b)
	c.Add(a, &c)
	return &c
}

func scaled(scale float64, a mat.Matrix) *mat.Dense { return plus(a, scale-1, a) }

func identity(n int) mat.Matrix { return mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)) }

func solved(a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	return must(&x, x.Solve(a, b))
}

func squares(a mat.Matrix) float64 { return math.Pow(mat.Norm(a, 2), 2) }

// laplacian returns D − S for S = (W + Wᵀ)/2.
func laplacian(w *mat.Dense) *mat.Dense {
	l := scaled(-0.5, plus(w, 1, w.T()))
	for i := range l.RawMatrix().Rows {
		l.Set(i, i, -floats.Sum(l.RawRowView(i)))
	}
	return l
}

// gaussianGraph returns the weights from each row of x to its k nearest, from all distances.
func gaussianGraph(x blas.Matrix, k int) *mat.Dense {
	w := mat.NewDense(x.Rows, x.Rows, nil)
	for i := range x.Rows {
		d, order := distancesFrom(x, i)
		for _, j := range order[1 : k+1] {
			w.Set(i, j, math.Exp(-4*d[j]/d[order[k]]))
		}
	}
	return w
}

// distancesFrom returns the squared distances from row i, and the rows in their order.
func distancesFrom(x blas.Matrix, i int) (d []float64, order []int) {
	for j := range x.Rows {
		d = append(d, blas.SqDist(blas.Row(x, i), blas.Row(x, j)))
	}
	order = make([]int, x.Rows)
	floats.Argsort(slices.Clone(d), order)
	return d, order
}

func wantNear(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	if gap := mat.Norm(plus(got, -1, want), 2) / mat.Norm(want, 2); !(gap <= tolerance) {
		t.Errorf("%s is off by %v of its size", what, gap)
	}
}

// wantDescent checks that an objective never rises beyond rounding, and falls in all.
func wantDescent(t *testing.T, objective []float64) {
	t.Helper()
	for at, value := range objective[1:] {
		if !(value <= objective[at]+1e-7*math.Abs(value)) {
			t.Errorf("the objective rose at step %d: %v", at+1, objective)
		}
	}
	if first := objective[0]; !(objective[len(objective)-1] < first-1e-4*math.Abs(first)) {
		t.Errorf("the objective did not fall: %v", objective)
	}
}

// wantSimplexMinimum checks that x is on the simplex, with the least gradient wherever it is positive.
func wantSimplexMinimum(t *testing.T, what string, x, gradient []float64) {
	t.Helper()
	for j := range x {
		if x[j] < 0 || math.Abs(floats.Sum(x)-1) > 1e-9 || x[j] > 0 && gradient[j] > floats.Min(gradient)+1e-6*max(1, math.Abs(gradient[j])) {
			t.Fatalf("%s is %v, with the gradient %v", what, x, gradient)
		}
	}
}

func TestFoldsHideEachLabelOnceButNoLoneOne(t *testing.T) {
	whole := &table{}
	whole.setLabels([]int{0, 0, 0, 0, 0, 0, 1, 1, 2, -1})
	hidden := make([]int, 10)
	for _, part := range whole.deal() {
		for _, i := range part.unlabelled {
			hidden[i]++
		}
		if part.classSize[0] != 4 || slices.Contains(part.classSize, 0) {
			t.Errorf("a fold leaves classes of %v", part.classSize)
		}
	}
	if !slices.Equal(hidden, []int{1, 1, 1, 1, 1, 1, 1, 1, 0, folds}) {
		t.Errorf("rows were hidden %v times", hidden)
	}
}

// A guesser has three settings. It knows no row, or only the labels that it is shown, or the truth.
type guesser struct{}

func (guesser) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	scores := blas.New(len(t.all), 3)
	for i, label := range t.labels {
		blas.Row(scores, i)[[]int{0, max(label, 0), i % 3}[int(s[0])]] = 1
	}
	return scores, nil
}

func TestChooseScoresOnlyHeldOutLabels(t *testing.T) {
	for want, values := range [][]float64{0: {0, 1}, 1: {1, 0}, 2: {0, 1, 2}} {
		c := Comparator{Grid: grid.Grid{{Values: values}}, prepare: func(*table) (model, error) { return guesser{}, nil }}
		if got := must(prepared(t, c, 60).Choose()); got[0] != float64(want) {
			t.Errorf("of %v it chose %v", values, got)
		}
	}
}

func TestScalingCopesWithAnyMagnitude(t *testing.T) {
	for _, unit := range []float64{5e-324, 1e-170, 1e300} {
		x := mat.NewDense(2, 1, []float64{unit, 3 * unit})
		if z := must(newTable(t.Context(), []mat.Matrix{x}, []int{0, 1}, engine.Options{})).views[0].Data; !floats.EqualApprox(z, []float64{-1, 1}, 1e-12) {
			t.Errorf("in units of %v the z-scores are %v", unit, z)
		}
	}
}
