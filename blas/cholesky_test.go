package blas

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

var factorOrders = []int{0, 1, 2, 8, 9, 20, 120, 131, 345}

// randomFactor returns a well-conditioned lower triangular matrix.
func randomFactor(n int) Matrix {
	l := kerneltest.RandomMatrix(kerneltest.Seeded(), n, n, 1)
	scaleMatrix(0.5/math.Sqrt(float64(n)), l)
	clearUpper(l)
	for i := range n {
		Row(l, i)[i] = 1 + float64(i%3)
	}
	return l
}

// spoilUpper returns m with NaN above the diagonal.
func spoilUpper(m Matrix) Matrix {
	m = cloneMatrix(m)
	for i := range m.Rows {
		scaleMatrix(math.NaN(), window(m, i, i+1, 1, m.Cols-i-1))
	}
	return m
}

func TestCholesky(t *testing.T) {
	for _, n := range factorOrders {
		l := randomFactor(n)
		assertAtAnyThreadCount(t, spoilUpper(plainGemm(false, true, 1, l, l, 0, l)), l, Cholesky)
	}
}

func TestCholeskyNamesTheBadPivot(t *testing.T) {
	l := randomFactor(140)
	good := plainGemm(false, true, 1, l, l, 0, l)
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, bad := range []float64{1e3, math.NaN(), math.Inf(1)} {
			a := cloneMatrix(good)
			Row(a, 132)[3] = bad
			if err := Cholesky(t.Context(), 2, a); !errors.Is(err, ErrNotPositiveDefinite) || !strings.Contains(err.Error(), "133 of 140") {
				t.Errorf("element %v gives %v", bad, err)
			}
		}
	})
}

func TestCholeskyIsBackwardStable(t *testing.T) {
	const n = 150
	hilbert := New(n, n) // with a ridge that leaves a condition number near 1e13
	for i := range n {
		for j := range n {
			Row(hilbert, i)[j] = 1 / float64(i+j+1)
		}
		Row(hilbert, i)[i] += 1e-13
	}
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		l := cloneMatrix(hilbert)
		if err := Cholesky(t.Context(), 2, l); err != nil {
			t.Fatal(err)
		}
		assertClose(t, "L·Lᵀ", plainGemm(false, true, 1, l, l, 0, l), hilbert, 1e-15)
	})
}

func TestSolveCholesky(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, n := range factorOrders {
			for _, cols := range []int{0, 1, 10, 29} {
				l, x := randomFactor(n), kerneltest.RandomMatrix(kerneltest.Seeded(), n, cols, 1)
				b := plainGemm(false, false, 1, l, plainGemm(true, false, 1, l, x, 0, x), 0, x)
				SolveCholesky(spoilUpper(l), b)
				assertClose(t, "solution", b, x, 1e-12)
			}
		}
	})
}

func TestInvertLower(t *testing.T) {
	for _, n := range factorOrders {
		l := randomFactor(n)
		want := cloneMatrix(l)
		for i := range n {
			clear(Row(want, i))
			Row(want, i)[i] = 1 / Row(l, i)[i]
			for k := range i {
				for j := range k + 1 {
					Row(want, i)[j] -= Row(l, i)[k] * Row(want, k)[j] / Row(l, i)[i]
				}
			}
		}
		assertAtAnyThreadCount(t, spoilUpper(l), want, InvertLower)
	}
	if err := InvertLower(t.Context(), 1, New(2, 2)); err == nil {
		t.Error("a zero matrix was inverted")
	}
}
