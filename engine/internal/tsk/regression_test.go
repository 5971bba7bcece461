package tsk

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
	"gonum.org/v1/gonum/mat"
)

// A weighted ridge problem on random rules, with a third of its cells non-zero.
type problem struct {
	q      *Q
	dense  *mat.Dense // Q
	weight []float64
	y      blas.Matrix
}

const testLambda = 0.5

func newProblem(pool *compute.Pool, rows, d, rules int, sparse bool) problem {
	random := rand.New(rand.NewPCG(3, 4))
	x := design.Matrix{Rows: rows, Cols: d + 1, Start: []int{0}}
	p := problem{dense: mat.NewDense(rows, rules*(d+1), nil), y: blas.New(rows, 2)}
	for i := range rows {
		x.Column, x.Value = append(x.Column, 0), append(x.Value, 1)
		for j := range d {
			if random.IntN(3) == 0 {
				x.Column, x.Value = append(x.Column, j+1), append(x.Value, random.NormFloat64())
			}
		}
		x.Start, p.weight = append(x.Start, len(x.Column)), append(p.weight, 1+float64(i%3))
		blas.Row(p.y, i)[random.IntN(2)] = 1
	}
	centres, widths := blas.New(rules, d), blas.New(rules, d)
	for at := range centres.Data {
		centres.Data[at], widths.Data[at] = random.NormFloat64()/2, 1+random.Float64()
	}
	antecedents := fuzzy.New(centres, widths)
	p.q, _ = Fire(pool, antecedents, design.FromDense(x.ToDense()), blas.Matrix{})
	if p.q.Expand(new(compute.Workspace), p.dense.RawMatrix(), 0); sparse {
		p.q, _ = Fire(pool, antecedents, x, blas.Matrix{})
	}
	return p
}

// solve returns the consequents from every row but one.
func (p problem) solve(t *testing.T, without int) *mat.Dense {
	var weighted, gram, moments, consequents mat.Dense
	weighted.Apply(func(i, _ int, v float64) float64 {
		if i == without {
			return 0
		}
		return p.weight[i] * v
	}, p.dense)
	gram.Mul(weighted.T(), p.dense)
	for j := range p.q.Width() {
		gram.Set(j, j, gram.At(j, j)+testLambda)
	}
	moments.Mul(weighted.T(), mat.NewDense(p.y.Rows, p.y.Cols, p.y.Data))
	if err := consequents.Solve(&gram, &moments); err != nil {
		t.Fatal(err)
	}
	return &consequents
}

func TestRegressionsMatchDenseFitsWithARowLeftOut(t *testing.T) {
	pool := compute.NewPool(t.Context(), 2)
	for name, c := range map[string]struct {
		rows, d, rules int
		sparse, dual   bool
		tolerance      float64
	}{
		"primal":              {200, 5, 3, false, false, 1e-9},
		"dual":                {110, 40, 4, false, true, 1e-9},
		"sparse primal":       {200, 5, 3, true, false, 1e-9},
		"sparse dual":         {50, 90, 1, true, true, 1e-9},
		"estimated leverages": {2500, 12, 40, false, false, 0.03},
	} {
		p := newProblem(pool, c.rows, c.d, c.rules, c.sparse)
		r, err := ridge.NewEquations(pool, p.q, p.weight).Factor(pool, testLambda)
		if primal, dual := ridge.Costs(float64(c.rows), float64(p.q.Width())); err != nil || (dual < primal) != c.dual {
			t.Fatalf("%s: the error is %v, or the form is wrong", name, err)
		}
		leftOut := compute.Clone(p.y)
		consequents := r.Solve(pool, leftOut, p.y, true)
		want := p.solve(t, -1).RawMatrix().Data
		if d := blas.SqDist(consequents.Data, want) + blas.SqDist(r.Consequents(pool, p.y).Data, want); d > 1e-16 {
			t.Errorf("%s: the consequents are off by %g", name, d)
		}
		for _, i := range []int{1, c.rows - 1} {
			want := mat.Dot(p.dense.RowView(i), p.solve(t, i).ColView(0))
			if got := blas.Row(leftOut, i)[0]; math.Abs(got-want) > c.tolerance {
				t.Errorf("%s: row %d left out gives %v; want %v", name, i, got, want)
			}
		}
	}
}

func TestIterativeReachesTheDenseFit(t *testing.T) {
	pool := compute.NewPool(t.Context(), 2)
	for _, sparse := range []bool{false, true} {
		p := newProblem(pool, 120, 30, 2, sparse)
		r := NewIterative(pool, p.q, p.weight, testLambda, 1e-10)
		r.Solve(pool, compute.Clone(p.y), p.y, false)
		if d := blas.SqDist(r.Consequents(pool, p.y).Data, p.solve(t, -1).RawMatrix().Data); d > 1e-12 || r.Unsolved {
			t.Errorf("sparse %v: the consequents are off by %g", sparse, d)
		}
	}
}
