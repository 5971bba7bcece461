package blas

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func TestDistanceRows(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, dim := range kerneltest.SearchDims {
			points, rows := kerneltest.MovedMatrix(9, dim, 1, 1e9), []int32{8, 0, 3, 3, 1, 7, 8}
			got := slices.Repeat([]float64{-1}, len(rows)+1)
			DistanceRows(got, Row(points, 1), points, rows)
			for i, r := range rows {
				if want := kerneltest.PlainDistance(Row(points, 1), Row(points, int(r))); !(math.Abs(got[i]-want) <= 1e-13*want) {
					t.Errorf("dim %d, row %d: got %v, want %v", dim, r, got[i], want)
				}
			}
			if got[0] != got[6] || got[7] != -1 {
				t.Errorf("dim %d: a row's place matters, or too much was written: %v", dim, got)
			}
		}
		points := New(2, 3)
		for _, row := range []int32{2, -1} {
			assertPanics(t, "a row out of range", func() { DistanceRows(make([]float64, 1), Row(points, 0), points, []int32{row}) })
		}
	})
}

func BenchmarkDistanceRows(b *testing.B) {
	const n = 32
	for _, dim := range []int{4, 32, 392} {
		points, rows := kerneltest.RandomMatrix(kerneltest.Seeded(), n, dim, 0), kerneltest.FirstRows(n)
		var dst [n]float64
		kerneltest.BenchmarkFlops(b, fmt.Sprint("dim=", dim), 3*n*dim, func() { DistanceRows(dst[:], Row(points, 0), points, rows) })
	}
}
