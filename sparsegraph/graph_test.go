package sparsegraph

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"

	"github.com/ssimv-tsk/ssimv/blas"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomLists returns lists whose neighbours are chosen by pick.
func randomLists(rng *rand.Rand, n, k int, pick func(i int) int) lists {
	l := lists{n, k, make([]int32, n*k), make([]float64, n*k)}
	for e := range l.ids {
		l.ids[e], l.weight[e] = int32(pick(e/k)), rng.Float64()
	}
	return l
}

func randomGraph(t testing.TB, rng *rand.Rand, n int) *Graph {
	var g Graph
	l := randomLists(rng, n, 7, func(int) int { return rng.IntN(n) })
	must(t, g.Symmetrise(t.Context(), 0, n, l.k, l.ids, l.weight))
	return &g
}

// randomMatrix returns normal values, with pad unused ones after each row.
func randomMatrix(rng *rand.Rand, rows, cols, pad int) Matrix {
	m := blas.New(rows, cols+pad)
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	m.Cols = cols
	return m
}

func assertGraph(t *testing.T, g *Graph, want *sparse.DOK) {
	t.Helper()
	n, _ := want.Dims()
	csr := g.CSR()
	if rows, cols := csr.Dims(); rows != n || cols != n || csr.NNZ() != want.NNZ() {
		t.Fatalf("%d×%d with %d entries, want order %d with %d", rows, cols, csr.NNZ(), n, want.NNZ())
	}
	degrees := make([]float64, n)
	want.DoNonZero(func(i, _ int, w float64) { degrees[i] += w })
	csr.DoNonZero(func(i, j int, w float64) {
		if !(math.Abs(w-want.At(i, j)) < 1e-14) {
			t.Fatalf("S[%d, %d] = %v, want %v", i, j, w, want.At(i, j))
		}
	})
	for i, d := range degrees {
		if !(math.Abs(g.Degrees()[i]-d) <= 1e-12*d) {
			t.Fatalf("degree %d is %v, want %v", i, g.Degrees()[i], d)
		}
	}
}

func TestSymmetrise(t *testing.T) {
	rng := seeded()
	const n = 3*bandRows + 17
	var g, serial Graph // reused, so that stale buffers would show
	for name, l := range map[string]lists{
		"random":       randomLists(rng, n, 7, func(int) int { return rng.IntN(n) }),
		"mutual":       randomLists(rng, n, 7, func(i int) int { return min(n-1, i+rng.IntN(9)-4) }),
		"first hubs":   randomLists(rng, n, 3, func(int) int { return rng.IntN(4) }),
		"last hubs":    randomLists(rng, n, 3, func(int) int { return n - 1 - rng.IntN(4) }),
		"same slot":    randomLists(rng, n, 5, func(int) int { return rng.IntN(6) * 1024 }),
		"many dealers": randomLists(rng, (maxDealers+3)*bandRows, 1, func(i int) int { return rng.IntN(i+1) - i%8*i }),
		"k above n":    randomLists(rng, 3, 20, func(int) int { return rng.IntN(4) - 1 }),
		"no edges":     randomLists(rng, 5, 2, func(int) int { return -1 }),
		"k is 0":       {n: 4},
		"no rows":      {k: 7},
	} {
		t.Run(name, func(t *testing.T) {
			want := sparse.NewDOK(l.n, l.n)
			for e, id := range l.ids {
				if i, j := e/l.k, int(id); j >= 0 && j != i {
					want.Set(i, j, want.At(i, j)+l.weight[e]/2)
					want.Set(j, i, want.At(i, j))
				}
			}
			must(t, g.Symmetrise(t.Context(), 4, l.n, l.k, l.ids, l.weight))
			assertGraph(t, &g, want)
			must(t, serial.Symmetrise(t.Context(), 1, l.n, l.k, l.ids, l.weight))
			if !slices.Equal(g.ind, serial.ind) || !slices.Equal(g.weight, serial.weight) {
				t.Error("the graph depends on the thread count")
			}
		})
	}
}

func TestRestrict(t *testing.T) {
	rng := seeded()
	from := randomGraph(t, rng, 3*bandRows)
	var g Graph
	for _, share := range []float64{0.8, 0, 1, 0.1} {
		var keep []int32
		for i := range from.Degrees() {
			if rng.Float64() < share {
				keep = append(keep, int32(i))
			}
		}
		want := sparse.NewDOK(len(keep), len(keep))
		from.CSR().DoNonZero(func(i, j int, w float64) {
			row, rowKept := slices.BinarySearch(keep, int32(i))
			if col, colKept := slices.BinarySearch(keep, int32(j)); rowKept && colKept {
				want.Set(row, col, w)
			}
		})
		must(t, g.Restrict(t.Context(), 3, from, keep))
		assertGraph(t, &g, want)
	}
}

// A band that waited for one that is never built would hang this test.
func TestAssembleCanBeCancelledInAnyBand(t *testing.T) {
	const bands = 12
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, procs := range []int{1, 4} {
		runtime.GOMAXPROCS(procs)
		for last := range bands {
			ctx, cancel := context.WithCancel(t.Context())
			var g Graph
			err := g.assemble(ctx, 5, bands*bandRows, func(_ *builder, lo, _ int) {
				if runtime.Gosched(); lo == last*bandRows {
					cancel()
				}
			})
			cancel()
			if !errors.Is(err, context.Canceled) || len(g.Degrees()) != 0 {
				t.Fatalf("cancelled in band %d: got %v and %d rows", last, err, len(g.Degrees()))
			}
		}
	}
}

func TestMulAdd(t *testing.T) {
	rng := seeded()
	const n = 2500
	g := randomGraph(t, rng, n)
	x, dst := randomMatrix(rng, n, 10, 1), randomMatrix(rng, n, 10, 2)
	want := dense(dst)
	var product sparse.CSR
	product.Mul(g.CSR(), dense(x))
	product.DoNonZero(func(i, j int, v float64) { want.Set(i, j, want.At(i, j)-0.5*v) })
	must(t, g.MulAdd(t.Context(), 3, dst, -0.5, x))
	assertClose(t, dst, want, 1e-13)
}

func assertError(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want an error with %q", err, cause)
	}
}

func TestGraphErrors(t *testing.T) {
	ctx, from, g := t.Context(), randomGraph(t, seeded(), 4), randomGraph(t, seeded(), 4)
	assertError(t, g.Symmetrise(ctx, 1, 2, 2, []int32{1, 0}, []float64{1, 1}), "not 2 lists of 2")
	assertError(t, g.Symmetrise(ctx, 1, 2, 1, []int32{1, 2}, []float64{1, 1}), "row 1 has neighbour 2")
	for _, w := range []float64{-1, math.NaN(), math.Inf(1)} {
		assertError(t, g.Symmetrise(ctx, 1, 2, 1, []int32{1, 0}, []float64{1, w}), "from row 1 to row 0 has weight")
	}
	for _, keep := range [][]int32{{-1}, {4}, {1, 1}, {2, 0}} {
		assertError(t, g.Restrict(ctx, 1, from, keep), "must ascend")
	}
	assertError(t, from.Restrict(ctx, 1, from, nil), "onto itself")
	assertError(t, from.MulAdd(ctx, 1, blas.New(4, 2), 1, blas.New(3, 2)), "do not fit")
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := g.Restrict(cancelled, 2, from, []int32{0, 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled build gives %v", err)
	}
	assertGraph(t, g, sparse.NewDOK(0, 0))
}

func TestAGraphGrowsAsItsLaterRowsHaveMoreEdges(t *testing.T) {
	const n, k = 5 * bandRows, 5
	ids, weight := slices.Repeat([]int32{-1}, n*k), slices.Repeat([]float64{2}, n*k)
	for i := range n {
		for e := range i/bandRows + 1 {
			ids[i*k+e] = int32(i - 1 - e)
		}
	}
	var g Graph
	if err := g.Symmetrise(t.Context(), 3, n, k, ids, weight); err != nil {
		t.Fatal(err)
	}
	s := g.CSR()
	for e, j := range ids {
		if j >= 0 && (s.At(e/k, int(j)) != 1 || s.At(int(j), e/k) != 1) {
			t.Fatalf("the edge from %d to %d is lost", e/k, j)
		}
	}
}
