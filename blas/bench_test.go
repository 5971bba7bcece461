package blas

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

// benchmarkThreads is benchmarkFlops on one thread and on all.
func benchmarkThreads(b *testing.B, name string, flops int, f func(threads int) error) {
	for _, threads := range threadCounts() {
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("%s/threads=%d", name, threads), flops, func() {
			if err := f(threads); err != nil {
				panic(err)
			}
		})
	}
}

func threadCounts() []int { return slices.Compact([]int{1, runtime.GOMAXPROCS(0)}) }

func BenchmarkGemm(b *testing.B) {
	for _, s := range []struct {
		flags   string
		m, k, n int
	}{
		{"NN", 256, 132, 10}, {"TN", 132, 256, 10}, {"NN", 256, 33, 40}, {"NN", 256, 33, 640},
		{"TN", 33, 256, 640}, {"NT", 256, 32, 4}, {"NN", 256, 17, 3328}, {"NN", 64, 300, 300}, {"NT", 512, 512, 512},
	} {
		rng, transA, transB := kerneltest.Seeded(), s.flags[0] == 'T', s.flags[1] == 'T'
		x, y, c := randomOperand(rng, transA, s.m, s.k, 0), randomOperand(rng, transB, s.k, s.n, 0), New(s.m, s.n)
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("%s-%dx%dx%d", s.flags, s.m, s.k, s.n), 2*s.m*s.k*s.n, func() {
			Gemm(transA, transB, 1, x, y, 0, c)
		})
	}
}

func BenchmarkAddLower(b *testing.B) {
	for _, n := range []int{33, 132, 640} {
		x, y, c := kerneltest.RandomMatrix(kerneltest.Seeded(), 256, n, 0), kerneltest.RandomMatrix(kerneltest.Seeded(), 256, n, 0), New(n, n)
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("256x%d", n), 256*n*(n+1), func() { AddLower(c, x, y) })
	}
}

func BenchmarkMul(b *testing.B) {
	const n = 1000
	x, c := kerneltest.RandomMatrix(kerneltest.Seeded(), n, n, 0), New(n, n)
	benchmarkThreads(b, "1000x1000x1000", 2*n*n*n, func(threads int) error {
		return Mul(b.Context(), threads, false, false, c, x, x)
	})
}

// The Gram benchmarks count the operations of one triangle.
const (
	gramRows, gramCols = 20000, 300
	gramFlops          = gramRows * gramCols * (gramCols + 1)
)

func BenchmarkGram(b *testing.B) {
	x, c := kerneltest.RandomMatrix(kerneltest.Seeded(), gramRows, gramCols, 0), New(gramCols, gramCols)
	benchmarkThreads(b, "20000x300", gramFlops, func(threads int) error { return Gram(b.Context(), threads, c, x) })
}

// BenchmarkFactor includes copying the input, which the routines overwrite.
func BenchmarkFactor(b *testing.B) {
	for _, n := range []int{20, 132, 500, 2000} {
		l, a, work := randomFactor(n), randomFactor(n), randomFactor(n)
		Gemm(false, true, 1, l, l, 0, a)
		benchmarkThreads(b, fmt.Sprint("Cholesky-", n), n*n*n/3, func(threads int) error {
			copy(work.Data, a.Data)
			return Cholesky(b.Context(), threads, work)
		})
		benchmarkThreads(b, fmt.Sprint("InvertLower-", n), n*n*n/3, func(threads int) error {
			copy(work.Data, l.Data)
			return InvertLower(b.Context(), threads, work)
		})
		rhs, x := kerneltest.RandomMatrix(kerneltest.Seeded(), n, 10, 0), New(n, 10)
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("SolveCholesky-%dx10", n), 2*n*n*10, func() {
			copy(x.Data, rhs.Data)
			SolveCholesky(l, x)
		})
	}
}

// BenchmarkVector counts an exponential as one operation.
func BenchmarkVector(b *testing.B) {
	for _, n := range []int{10, 130, 1024} {
		m, out := kerneltest.RandomMatrix(kerneltest.Seeded(), 8, n, 0), New(8, n)
		x, y, z := Row(m, 0), Row(m, 1), Row(out, 0)
		kerneltest.BenchmarkFlops(b, fmt.Sprint("Dot-", n), 2*n, func() { Dot(x, y) })
		kerneltest.BenchmarkFlops(b, fmt.Sprint("SqDist-", n), 3*n, func() { SqDist(x, y) })
		kerneltest.BenchmarkFlops(b, fmt.Sprint("Axpy-", n), 2*n, func() { Axpy(0.5, x, z) })
		kerneltest.BenchmarkFlops(b, fmt.Sprint("MulAdd-", n), 2*n, func() { MulAdd(z, x, y, x) })
		kerneltest.BenchmarkFlops(b, fmt.Sprint("ScaleRows-8x", n), 8*n, func() { ScaleRows(out, x[:8], m) })
		kerneltest.BenchmarkFlops(b, fmt.Sprint("Exp-", n), n, func() { copy(z, x); Exp(z) })
	}
}

func BenchmarkGather(b *testing.B) {
	for _, s := range [][2]int{{20000, 10}, {1000000, 2}, {1000000, 10}, {50000, 300}} {
		x, dst := kerneltest.RandomMatrix(kerneltest.Seeded(), s[0], s[1], 0), New(s[0], s[1])
		indptr, ind, weight := randomEdges(kerneltest.Seeded(), s[0], s[0], 14)
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("%dx%d", s[0], s[1]), 2*len(ind)*s[1], func() { Gather(dst, indptr, ind, weight, x) })
	}
}
