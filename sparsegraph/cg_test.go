package sparsegraph

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
)

// dense returns a copy of m.
func dense(m Matrix) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(m)
	return mat.DenseCopyOf(&d)
}

func assertClose(t *testing.T, got Matrix, want *mat.Dense, tolerance float64) {
	t.Helper()
	for i := range got.Rows {
		for j, v := range blas.Row(got, i) {
			if !(math.Abs(v-want.At(i, j)) <= tolerance) {
				t.Fatalf("element (%d, %d) is %v, want %v", i, j, v, want.At(i, j))
			}
		}
	}
}

// randomSystem returns a ridge plus the Laplacians of graphs and of cliques on
// every tenth row.
func randomSystem(t testing.TB, rng *rand.Rand, n int, scales ...float64) *System {
	s := &System{Diagonal: make([]float64, n), Cliques: &Cliques{Group: make([]int32, n), Weight: []float64{0.1, 0.02, 7, 1}}}
	for _, scale := range scales {
		g := randomGraph(t, rng, n)
		s.Terms = append(s.Terms, Term{scale, g})
		blas.Axpy(scale, g.Degrees(), s.Diagonal)
	}
	var sizes [3]float64
	for i := range n {
		s.Cliques.Group[i] = -1
		if i%10 == 0 {
			s.Cliques.Group[i] = int32(i % 3)
			sizes[i%3]++
		}
	}
	for i, g := range s.Cliques.Group {
		s.Diagonal[i] += 0.1 + rng.Float64()
		if g >= 0 {
			s.Diagonal[i] += s.Cliques.Weight[g] * (sizes[g] - 1)
		}
	}
	return s
}

func denseSystem(s *System) *mat.Dense {
	n, group := len(s.Diagonal), s.Cliques.Group
	a := mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			if group[i] >= 0 && group[i] == group[j] {
				a.Set(i, j, -s.Cliques.Weight[group[i]])
			}
		}
		a.Set(i, i, s.Diagonal[i])
	}
	for _, t := range s.Terms {
		t.Graph.CSR().DoNonZero(func(i, j int, w float64) { a.Set(i, j, a.At(i, j)-t.Scale*w) })
	}
	return a
}

// opaque hides that an operator is a System, so that CG takes its general path.
type opaque struct{ Operator }

func TestSystemMatchesItsDenseMatrix(t *testing.T) {
	rng := seeded()
	const n = 300
	s := randomSystem(t, rng, n, 0.5, 0, 2)
	for _, cols := range []int{1, 10, 70} {
		x, got := randomMatrix(rng, n, cols, 1), randomMatrix(rng, n, cols, 2)
		var want mat.Dense
		want.Mul(denseSystem(s), dense(x))
		must(t, s.Mul(t.Context(), 3, got, x))
		assertClose(t, got, &want, 1e-12)
		want.Apply(func(i, _ int, v float64) float64 { return v / s.Diagonal[i] }, dense(x))
		must(t, s.Precondition(t.Context(), 3, got, x))
		assertClose(t, got, &want, 1e-14)
	}
}

func TestSolveMatchesADenseSolve(t *testing.T) {
	rng := seeded()
	cg := CG{Tolerance: 1e-12}
	for i, size := range [][2]int{{300, 70}, {1, 1}, {150, 3}, {200, 10}, {20, 1100}} {
		s := randomSystem(t, rng, size[0], 0.5, 2)
		b := randomMatrix(rng, size[0], size[1], i%2)
		var want mat.Dense
		must(t, want.Solve(denseSystem(s), dense(b)))
		for _, a := range []Operator{s, opaque{s}} {
			x := randomMatrix(rng, size[0], size[1], i%3)
			stats, err := cg.Solve(t.Context(), a, x, b)
			must(t, err)
			assertClose(t, x, &want, 1e-10)
			if stats.Residual > cg.Tolerance || stats.Iterations == 0 || stats.Iterations > 80 {
				t.Errorf("size %v: %+v", size, stats)
			}
			if stats, err := new(CG).Solve(t.Context(), a, x, b); err != nil || stats.Iterations != 0 {
				t.Errorf("starting from the solution gives %+v, %v", stats, err)
			}
		}
	}
}

func TestSolveHasTheSameBitsAtAnyThreadCount(t *testing.T) {
	rng := seeded()
	const n = 6000
	s, b := randomSystem(t, rng, n, 1), randomMatrix(rng, n, 10, 0)
	solve := func(threads int) Matrix {
		x := blas.New(n, b.Cols)
		_, err := (&CG{Threads: threads}).Solve(t.Context(), s, x, b)
		must(t, err)
		return x
	}
	assertClose(t, solve(5), dense(solve(1)), 0)
}

func TestSolveUsesLentWorkIfItFits(t *testing.T) {
	rng := seeded()
	const n, cols, need = 500, 3, 3 * 500 * 3
	s, b := randomSystem(t, rng, n, 1), randomMatrix(rng, n, cols, 0)
	for _, a := range []Operator{s, opaque{s}} {
		want := blas.New(n, cols)
		_, err := new(CG).Solve(t.Context(), a, want, b)
		must(t, err)
		for _, length := range []int{need, need + 5, need - 1, 0} {
			memory := slices.Repeat([]float64{math.NaN()}, need+10)
			cg, x := CG{Work: memory[:length]}, blas.New(n, cols)
			_, err := cg.Solve(t.Context(), a, x, b)
			must(t, err)
			assertClose(t, x, dense(want), 0)
			fits := length >= need
			for i, v := range memory {
				if written := !math.IsNaN(v); written != (fits && i < need) {
					t.Fatalf("length %d: value %d has written = %v", length, i, written)
				}
			}
			if w := &cg.work; (w.own == nil) != fits || w.r.Data != nil || w.p.Data != nil || w.q.Data != nil {
				t.Errorf("length %d: the solver has %d values of its own, or holds on to the caller's", length, len(w.own))
			}
		}
	}
}

// growing adds processors during a solve, as the runtime does when a
// container's limit is raised.
type growing struct{ Operator }

func (g growing) Mul(ctx context.Context, threads int, dst, x Matrix) error {
	runtime.GOMAXPROCS(4)
	return g.Operator.Mul(ctx, threads, dst, x)
}

func TestSolveSurvivesAChangeOfGOMAXPROCS(t *testing.T) {
	rng := seeded()
	const n = 6000
	s, b := randomSystem(t, rng, n, 1), randomMatrix(rng, n, 10, 0)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	_, err := new(CG).Solve(t.Context(), growing{s}, blas.New(n, b.Cols), b)
	must(t, err)
}

func TestSolveTreatsColumnsSeparately(t *testing.T) {
	rng := seeded()
	const n = 100
	s, b, x := randomSystem(t, rng, n, 1), randomMatrix(rng, n, 3, 0), blas.New(n, 3)
	for i := range n {
		row := blas.Row(b, i)
		row[1], row[2], blas.Row(x, i)[1] = 0, row[0]*0x1p-100, 5
	}
	_, err := new(CG).Solve(t.Context(), s, x, b)
	must(t, err)
	for i := range n {
		if row := blas.Row(x, i); row[0] == 0 || row[1] != 0 || row[2] != row[0]*0x1p-100 {
			t.Fatalf("row %d is %v", i, row)
		}
	}
}

func TestSolveLeavesTheLastIterate(t *testing.T) {
	rng := seeded()
	const n = 100
	s, b, x := randomSystem(t, rng, n, 1), randomMatrix(rng, n, 1, 0), randomMatrix(rng, n, 1, 1)
	stats, err := (&CG{MaxIterations: 3}).Solve(t.Context(), s, x, b)
	if !errors.Is(err, ErrNotConverged) || stats.Iterations != 3 {
		t.Fatalf("got %+v, %v", stats, err)
	}
	var r mat.Dense
	r.Mul(denseSystem(s), dense(x))
	r.Sub(&r, dense(b))
	if want := r.Norm(2) / dense(b).Norm(2); !(math.Abs(stats.Residual-want) < 1e-12) {
		t.Errorf("residual %v, but that of x is %v", stats.Residual, want)
	}
}

func TestSolveErrors(t *testing.T) {
	solve := func(ctx context.Context, cg CG, s System, b ...float64) error {
		_, err := cg.Solve(ctx, &s, blas.New(2, 1), Matrix{Rows: len(b), Cols: 1, Stride: 1, Data: b})
		return err
	}
	ctx, ones := t.Context(), []float64{1, 1}
	must(t, solve(ctx, CG{}, System{Diagonal: []float64{1, 0}}, 1, 0)) // singular but consistent
	for cause, s := range map[string]System{
		"not positive definite": {Diagonal: []float64{-1, -1}},
		"not finite":            {Diagonal: []float64{1, math.NaN()}},
		"operator on 1 rows":    {Diagonal: ones[:1]},
		"term 0 has no graph":   {Diagonal: ones, Terms: []Term{{1, new(Graph)}}},
		"cliques have 1 rows":   {Diagonal: ones, Cliques: &Cliques{Group: []int32{0}}},
		"beyond the 2":          {Diagonal: ones, Cliques: &Cliques{Group: []int32{0, 2}, Weight: ones}},
	} {
		assertError(t, solve(ctx, CG{}, s, 1, 1), cause)
	}
	assertError(t, solve(ctx, CG{}, System{Diagonal: ones}, 1, math.Inf(1)), "not finite")
	assertError(t, solve(ctx, CG{}, System{Diagonal: ones}, 1), "do not fit")
	assertError(t, solve(ctx, CG{Tolerance: -1}, System{Diagonal: ones}, 1, 1), "must not be negative")
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	assertError(t, solve(cancelled, CG{}, System{Diagonal: ones}, 1, 1), context.Canceled.Error())
}
