package blas

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// searchDims covers every remainder of a vector, and rows of many vectors.
var searchDims = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 32, 67, 1001}

func plainDistance(a, b []float64) (sum float64) {
	for j := range a {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return sum
}

func firstRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// movedMatrix returns random values times scale plus offset, with padded rows.
func movedMatrix(rows, cols int, scale, offset float64) Matrix {
	m := randomMatrix(seeded(), rows, cols, 3)
	for i := range rows {
		for j, v := range Row(m, i) {
			Row(m, i)[j] = offset + scale*v
		}
	}
	return m
}

func TestDistanceRows(t *testing.T) {
	forEachBackend(t, func(t *testing.T) {
		for _, dim := range searchDims {
			points, rows := movedMatrix(9, dim, 1, 1e9), []int32{8, 0, 3, 3, 1, 7, 8}
			got := slices.Repeat([]float64{-1}, len(rows)+1)
			DistanceRows(got, Row(points, 1), points, rows)
			for i, r := range rows {
				if want := plainDistance(Row(points, 1), Row(points, int(r))); !(math.Abs(got[i]-want) <= 1e-13*want) {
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

func TestDistanceStrip(t *testing.T) {
	forEachBackend(t, func(t *testing.T) {
		for _, dim := range searchDims {
			points, strip := movedMatrix(StripWidth+1, dim, 1, 1e9), New(dim, StripWidth)
			x := Row(points, StripWidth)
			Row(points, 5)[0] = math.NaN() // a spare place
			transpose(strip, Rows(points, 0, StripWidth))
			var got [StripWidth]float64
			DistanceStrip(&got, x, strip.Data, 0)
			bound := got[9]
			hits := DistanceStrip(&got, x, strip.Data, bound)
			for i, d := range got {
				want := plainDistance(x, Row(points, i))
				if i != 5 && !(math.Abs(d-want) <= 1e-13*want) || (hits>>i&1 == 1) != (i != 5 && d <= bound) {
					t.Errorf("dim %d, point %d: got %v, want %v; hits %b within %v", dim, i, d, want, hits, bound)
				}
			}
		}
	})
}

func BenchmarkDistance(b *testing.B) {
	for _, dim := range []int{4, 32, 392} {
		points, rows := randomMatrix(seeded(), StripWidth, dim, 0), firstRows(StripWidth)
		var dst [StripWidth]float64
		benchmarkFlops(b, fmt.Sprint("rows/dim=", dim), 3*StripWidth*dim, func() { DistanceRows(dst[:], Row(points, 0), points, rows) })
		benchmarkFlops(b, fmt.Sprint("strip/dim=", dim), 3*StripWidth*dim, func() { DistanceStrip(&dst, Row(points, 0), points.Data, 1) })
	}
}
