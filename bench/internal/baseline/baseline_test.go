package baseline

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func noise(rows, columns int, seed uint64) blas.Matrix {
	rng, x := rand.New(rand.NewPCG(seed, 0)), blas.New(rows, columns)
	for i := range x.Data {
		x.Data[i] = rng.NormFloat64()
	}
	return x
}

func dense(x blas.Matrix) *mat.Dense { return mat.NewDense(x.Rows, x.Cols, x.Data) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// bare returns a table with no data.
func bare(t *testing.T) *table {
	return &table{ctx: t.Context(), pool: compute.NewPool(t.Context(), 0)}
}

// blobs returns views in which row i's class, i%3, shifts one feature by the
// view's signal. Every other row has its label.
func blobs(rows int, signals ...float64) (views []mat.Matrix, labels []int) {
	for v, signal := range signals {
		x := noise(rows, 3, uint64(v))
		for i := range rows {
			blas.Row(x, i)[i%3] += signal
		}
		views = append(views, dense(x))
	}
	for i := range rows {
		labels = append(labels, []int{i % 3, engine.NoLabel}[i%2])
	}
	return views, labels
}

func TestRegressionMatchesADenseSolve(t *testing.T) {
	const rows, lambda = 9, 0.3
	for _, columns := range []int{4, 15} { // the primal and the dual form
		q, y := noise(rows, columns, 1), noise(rows, 2, 2)
		want := solved(plus(times(dense(q).T(), dense(q)), lambda, identity(columns)), times(dense(q).T(), dense(y)))
		wantNear(t, "P", dense(must(bare(t).regression(q, y, lambda))), want, 1e-12)
	}
}

func TestCooperationZeroesTheGradientOfEquation4(t *testing.T) {
	const penalty, step = 0.2, 1e-5
	views, labels := blobs(60, 3, 1, 0.5)
	s := must(newSupervised(t.Context(), views, labels, engine.Options{}))
	a, p, err := s.cooperate(penalty, 60)
	if err != nil {
		t.Fatal(err)
	}
	objective := func() (sum float64) {
		var f [3][]float64
		for v := range f {
			f[v] = must(s.product(false, s.designs[v].q, p[v])).Data
		}
		for v := range f {
			others := floats.AddTo(make([]float64, len(f[v])), f[(v+1)%3], f[(v+2)%3])
			floats.Scale(0.5, others)
			sum += a[v]*blas.SqDist(f[v], s.y.Data) + penalty*blas.Dot(p[v].Data, p[v].Data) +
				cooperation*blas.SqDist(f[v], others) + float64(s.y.Rows)*a[v]*math.Log(a[v])
		}
		return sum
	}
	slope := func(move func(by float64)) float64 {
		move(step)
		high := objective()
		move(-2 * step)
		low := objective()
		move(step)
		return math.Abs(high-low) / (2 * step)
	}
	for v := range p {
		for j := range p[v].Data {
			if got := slope(func(by float64) { p[v].Data[j] += by }); got > 1e-5 {
				t.Fatalf("view %d, consequent %d: slope %v", v, j, got)
			}
		}
	}
	if got := slope(func(by float64) { a[0], a[1] = a[0]+by, a[1]-by }); got > 1e-5 {
		t.Errorf("view weights: slope %v", got)
	}
}

func TestSingleViewFindsTheTellingView(t *testing.T) {
	views, labels := blobs(90, 0, 8, 0)
	for i, label := range must(SingleViewTSK(t.Context(), views, labels, engine.Options{})) {
		if label != i%3 {
			t.Errorf("row %d got %d", i, label)
		}
	}
}

func TestSpreadingMatchesItsIteration(t *testing.T) {
	const rows = 80
	views, labels := blobs(rows, 1, 1)
	base := must(newTable(t.Context(), views, labels, engine.Options{}))
	x := pick(base.all, base.views...)
	near, s := must(base.bruteForce(x, x, neighbours+1)), mat.NewDense(rows, rows, nil)
	for e, j := range near.IDs {
		if i, j := e/near.K, int(j); i != j {
			s.Set(i, j, s.At(i, j)+0.5)
			s.Set(j, i, s.At(j, i)+0.5)
		}
	}
	var step, f mat.Dense
	step.Apply(func(i, j int, w float64) float64 {
		return spread * w / math.Sqrt(floats.Sum(s.RawRowView(i))*floats.Sum(s.RawRowView(j)))
	}, s)
	y := dense(base.oneHot(base.all))
	f.CloneFrom(y)
	for range 100 {
		f.Mul(&step, &f)
		f.Add(&f, y)
	}
	if got, want := must(LabelSpreading(t.Context(), views, labels, engine.Options{})), base.decide(f.RawMatrix()); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestImputeAveragesTheNearestDonors(t *testing.T) {
	nan := math.NaN()
	views := []mat.Matrix{
		mat.NewDense(8, 1, []float64{0, 1, 2, 3, 4, 5, 50, 60}),
		mat.NewDense(8, 1, []float64{nan, 1, 2, 3, 4, 10, 70, 80}),
	}
	for _, brute := range []bool{false, true} {
		base := must(newTable(t.Context(), views, make([]int, 8), engine.Options{}))
		nearest := base.indexed
		if brute {
			nearest = base.bruteForce
		}
		if err := base.impute(nearest); err != nil {
			t.Fatal(err)
		}
		if z := base.views[1].Data; math.Abs(z[0]-z[4]) > 1e-12 { // the donors' mean is 4
			t.Errorf("brute force %v: got %v, want %v", brute, z[0], z[4])
		}
	}
}

func TestProjectRows(t *testing.T) {
	y := blas.Matrix{Rows: 3, Cols: 3, Stride: 3, Data: []float64{0.2, 0.3, 0.5, 1, 0.5, -2, -1, -1, -1}}
	if projectRows(y); !floats.EqualApprox(y.Data, []float64{0.2, 0.3, 0.5, 0.75, 0.25, 0, 1.0 / 3, 1.0 / 3, 1.0 / 3}, 1e-15) {
		t.Errorf("got %v", y.Data)
	}
}
