package blas

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/backend"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func randomOperand(rng *rand.Rand, trans bool, rows, cols, pad int) Matrix {
	if trans {
		rows, cols = cols, rows
	}
	return kerneltest.RandomMatrix(rng, rows, cols, pad)
}

func cloneMatrix(m Matrix) Matrix {
	m.Data = slices.Clone(m.Data)
	return m
}

// plainGemm returns alpha·op(a)·op(b) + beta·c by the definition.
func plainGemm(transA, transB bool, alpha float64, a, b Matrix, beta float64, c Matrix) Matrix {
	at := func(m *Matrix, trans bool, i, j int) float64 {
		if trans {
			i, j = j, i
		}
		return m.Data[i*m.Stride+j]
	}
	c = cloneMatrix(c)
	_, depth := opShape(&a, transA)
	for i := range c.Rows {
		for j := range c.Cols {
			var sum float64
			for k := range depth {
				sum += alpha * at(&a, transA, i, k) * at(&b, transB, k, j)
			}
			if beta != 0 {
				sum += beta * Row(c, i)[j]
			}
			Row(c, i)[j] = sum
		}
	}
	return c
}

// assertClose compares all of the data, the padding included.
func assertClose(t *testing.T, what string, got, want Matrix, tolerance float64) {
	t.Helper()
	for i, w := range want.Data {
		g := got.Data[i]
		if math.IsNaN(g) != math.IsNaN(w) || math.Abs(g-w) > tolerance*(1+math.Abs(w)) {
			t.Fatalf("%s, %d×%d: element (%d, %d) is %v, want %v", what, want.Rows, want.Cols, i/want.Stride, i%want.Stride, g, w)
		}
	}
}

func assertPanics(t *testing.T, what string, f func()) {
	t.Helper()
	defer func() {
		if recover() == nil {
			t.Errorf("%s: no panic", what)
		}
	}()
	f()
}

func TestGemm(t *testing.T) {
	shapes := [][3]int{{0, 3, 4}, {3, 0, 4}, {3, 4, 0}, {70, 230, 260}, {1030, 5, 3}, {2, 3400, 17}, {50, 101, 9}}
	for n := 1; n <= 50; n++ {
		shapes = append(shapes, [3]int{15, n, 1 + n%7}, [3]int{n, 51 - n, 4})
	}
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		for _, s := range shapes {
			for flags := range 4 {
				transA, transB := flags&1 != 0, flags&2 != 0
				a, b := randomOperand(rng, transA, s[0], s[2], rng.IntN(3)), randomOperand(rng, transB, s[2], s[1], rng.IntN(3))
				c := kerneltest.RandomMatrix(rng, s[0], s[1], rng.IntN(3))
				beta := []float64{0, 1, -0.5}[rng.IntN(3)]
				if beta == 0 {
					scaleMatrix(math.NaN(), c)
				}
				want := plainGemm(transA, transB, 1.5, a, b, beta, c)
				Gemm(transA, transB, 1.5, a, b, beta, c)
				assertClose(t, "Gemm", c, want, 1e-12)
			}
		}
	})
}

func TestGemmRowsDoNotDependOnTheBatch(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		if backend.Active.OpenBLAS {
			t.Skip("OpenBLAS picks its kernel by shape")
		}
		rng := kerneltest.Seeded()
		for _, s := range [][2]int{{10, 132}, {4, 32}, {203, 300}} {
			for _, transB := range []bool{false, true} {
				a, b := kerneltest.RandomMatrix(rng, 79, s[1], 0), randomOperand(rng, transB, s[1], s[0], 0)
				whole, single := New(a.Rows, s[0]), New(a.Rows, s[0])
				Gemm(false, transB, 0.3, a, b, 0, whole)
				for i := range a.Rows {
					Gemm(false, transB, 0.3, Rows(a, i, i+1), b, 0, Rows(single, i, i+1))
				}
				assertClose(t, "row by row", single, whole, 0)
			}
		}
	})
}

func TestAddLower(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		for _, s := range [][2]int{{0, 2}, {1, 1}, {5, 0}, {13, 7}, {33, 64}, {210, 270}} {
			a, b, c := kerneltest.RandomMatrix(rng, s[1], s[0], 1), kerneltest.RandomMatrix(rng, s[1], s[0], 2), kerneltest.RandomMatrix(rng, s[0], s[0], 3)
			want := plainGemm(true, false, 1, a, b, 1, c)
			AddLower(c, a, b)
			clearUpper(c)
			clearUpper(want)
			assertClose(t, "AddLower", c, want, 1e-12)
		}
	})
}

// assertAtAnyThreadCount checks that run turns a copy of start into want, with
// the same bits on one thread and on several, and that it can be cancelled.
func assertAtAnyThreadCount(t *testing.T, start, want Matrix, run func(ctx context.Context, threads int, m Matrix) error) {
	t.Helper()
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		one, many := cloneMatrix(start), cloneMatrix(start)
		if err := errors.Join(run(t.Context(), 1, one), run(t.Context(), 5, many)); err != nil {
			t.Fatal(err)
		}
		assertClose(t, "one thread", one, want, 1e-11)
		assertClose(t, "five threads", many, one, 0)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := run(ctx, 2, cloneMatrix(start)); start.Rows > 0 && !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled run gives %v", err)
		}
	})
}

func TestMul(t *testing.T) {
	rng := kerneltest.Seeded()
	for i, s := range [][3]int{{400, 390, 14}, {30, 21, 4500}, {200, 3, 1100}, {9, 50, 2100}, {4, 4, 0}, {0, 4, 3000}} {
		transA, transB := i&1 != 0, i&2 != 0
		a, b := randomOperand(rng, transA, s[0], s[2], 1), randomOperand(rng, transB, s[2], s[1], 1)
		dst := kerneltest.RandomMatrix(rng, s[0], s[1], 1)
		assertAtAnyThreadCount(t, dst, plainGemm(transA, transB, 1, a, b, 0, dst), func(ctx context.Context, threads int, dst Matrix) error {
			return Mul(ctx, threads, transA, transB, dst, a, b)
		})
	}
}

func TestGram(t *testing.T) {
	rng := kerneltest.Seeded()
	for _, s := range [][2]int{{0, 3}, {7, 1}, {4200, 53}, {20, 421}, {270, 205}} {
		a, dst := kerneltest.RandomMatrix(rng, s[0], s[1], 1), kerneltest.RandomMatrix(rng, s[1], s[1], 2)
		assertAtAnyThreadCount(t, dst, plainGemm(true, false, 1, a, a, 0, dst), func(ctx context.Context, threads int, dst Matrix) error {
			return Gram(ctx, threads, dst, a)
		})
	}
}

func TestBadShapesPanic(t *testing.T) {
	short := Matrix{Rows: 3, Cols: 3, Stride: 3, Data: make([]float64, 8)}
	x, y := make([]float64, 2), make([]float64, 3)
	for what, f := range map[string]func(){
		"inner sizes": func() { Gemm(false, false, 1, New(2, 3), New(4, 2), 0, New(2, 2)) },
		"short data":  func() { Gemm(false, false, 1, New(3, 3), New(3, 3), 0, short) },
		"not square":  func() { AddLower(New(2, 3), New(4, 2), New(4, 3)) },
		"solve":       func() { SolveCholesky(New(2, 2), New(3, 1)) },
		"rows":        func() { Rows(Rows(New(4, 2), 0, 2), 1, 3) },
		"dot":         func() { Dot(y, x) },
		"distance":    func() { SqDist(y, x) },
		"axpy":        func() { Axpy(1, y, x) },
		"mulAdd":      func() { MulAdd(y, y, y, x) },
		"scale":       func() { ScaleRows(New(3, 1), x, New(3, 1)) },
	} {
		assertPanics(t, what, f)
	}
}

func TestSerialKernelsDoNotAllocate(t *testing.T) {
	x, c := kerneltest.RandomMatrix(kerneltest.Seeded(), 200, 70, 0), New(200, 200)
	indptr, ind, weight := randomEdges(kerneltest.Seeded(), 10, x.Rows, 3)
	l := randomFactor(20)
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for what, f := range map[string]func(){
			"Gemm":          func() { Gemm(false, true, 1, x, x, 0, c) },
			"AddLower":      func() { AddLower(window(c, 0, 0, 70, 70), x, x) },
			"SolveCholesky": func() { SolveCholesky(l, window(c, 0, 0, 20, 3)) },
			"Gather":        func() { Gather(window(c, 0, 0, 10, 70), indptr, ind, weight, x) },
		} {
			if n := testing.AllocsPerRun(40, f); n > 0 {
				t.Errorf("%s allocates %v times", what, n)
			}
		}
	})
}
