package blas

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func TestVectorKernels(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		for n := range 135 {
			m := kerneltest.RandomMatrix(rng, 4, n, 1)
			want := cloneMatrix(m)
			x, y := Row(m, 0), Row(m, 1)
			var product, distance float64
			for i := range n {
				product += x[i] * y[i]
				distance += (x[i] - y[i]) * (x[i] - y[i])
				Row(want, 2)[i] += 0.7 * x[i]
				Row(want, 3)[i] += x[i] * y[i]
			}
			if d, s := Dot(x, y), SqDist(x, y); !(math.Abs(d-product) < 1e-12 && math.Abs(s-distance) < 1e-12) {
				t.Fatalf("length %d: Dot %v, SqDist %v; want %v, %v", n, d, s, product, distance)
			}
			Axpy(0.7, x, Row(m, 2))
			MulAdd(Row(m, 3), x, y, Row(m, 3))
			assertClose(t, "Axpy and MulAdd", m, want, 1e-15)
		}
	})
}

func TestScaleRows(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		diagonal := Matrix{Rows: 3, Cols: 3, Stride: 3, Data: []float64{2, 0, 0, 0, -3, 0, 0, 0, 0.1}}
		for n := range 35 {
			x, dst := kerneltest.RandomMatrix(rng, 3, n, 1), kerneltest.RandomMatrix(rng, 3, n, 2)
			want := plainGemm(false, false, 1, diagonal, x, 0, dst)
			ScaleRows(dst, []float64{2, -3, 0.1}, x)
			assertClose(t, "ScaleRows", dst, want, 0)
		}
	})
}

func TestExp(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		for n := range 400 {
			x := make([]float64, n+1)
			for i := range x {
				x[i] = (2*rng.Float64() - 1) * []float64{1, 30, 708}[n%3]
			}
			got := append([]float64(nil), x...)
			Exp(got[:n])
			for i, v := range x[:n] {
				alone := []float64{v}
				if Exp(alone); !(math.Abs(got[i]/math.Exp(v)-1) < 1e-15) || alone[0] != got[i] {
					t.Fatalf("exp(%v) = %v, alone %v; want %v", v, got[i], alone[0], math.Exp(v))
				}
			}
			if got[n] != x[n] {
				t.Fatalf("length %d: wrote past the end", n)
			}
		}
		inf := math.Inf(1)
		for x, want := range map[float64]float64{0: 1, -708.1: 0, -750: 0, -1e300: 0, -inf: 0, 710: inf, inf: inf, math.NaN(): math.NaN()} {
			got := []float64{x}
			if Exp(got); got[0] != want && !(math.IsNaN(got[0]) && math.IsNaN(want)) {
				t.Errorf("exp(%v) = %v, want %v", x, got[0], want)
			}
		}
	})
}

// randomEdges returns a CSR matrix with 0 to 2·degree entries in a row.
func randomEdges(rng *rand.Rand, rows, cols, degree int) (indptr, ind []int, weight []float64) {
	indptr = make([]int, rows+1)
	for i := range rows {
		for range rng.IntN(2*degree + 1) {
			ind, weight = append(ind, rng.IntN(cols)), append(weight, rng.Float64())
		}
		indptr[i+1] = len(ind)
	}
	return indptr, ind, weight
}

func TestGather(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		for cols := range 135 {
			x, dst := kerneltest.RandomMatrix(rng, 11, cols, cols%2), kerneltest.RandomMatrix(rng, 30, cols, cols%3)
			indptr, ind, weight := randomEdges(rng, dst.Rows, x.Rows, 4)
			dense := New(dst.Rows, x.Rows)
			for i := range dst.Rows {
				for e := indptr[i]; e < indptr[i+1]; e++ {
					Row(dense, i)[ind[e]] += weight[e]
				}
			}
			want := plainGemm(false, false, 1, dense, x, 1, dst)
			Gather(Rows(dst, 0, 9), indptr[:10], ind, weight, x)
			for _, alpha := range []float64{1.25, -0.25} {
				GatherScaled(Rows(dst, 9, 30), alpha, indptr[9:], ind, weight, x)
			}
			assertClose(t, "Gather", dst, want, 1e-14)
		}
	})
}

func TestGatherChecksItsIndices(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for what, c := range map[string]struct{ indptr, ind []int }{
			"row past the end":  {[]int{0, 1}, []int{3}},
			"negative row":      {[]int{0, 1}, []int{-1}},
			"edge past the end": {[]int{0, 2}, []int{0}},
			"negative edge":     {[]int{-1, 1}, []int{0}},
		} {
			assertPanics(t, what, func() { Gather(New(1, 2), c.indptr, c.ind, []float64{1}, New(3, 2)) })
		}
	})
}
