package kerneltest

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas/blas64"
)

// Seeded returns the same generator every time.
func Seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// RandomMatrix returns normal values, with NaN in pad columns after each row
// to catch a kernel that reads or writes outside the matrix.
func RandomMatrix(rng *rand.Rand, rows, cols, pad int) blas64.General {
	m := blas64.General{Rows: rows, Stride: cols + pad, Data: make([]float64, rows*(cols+pad))}
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
		if i%m.Stride >= cols {
			m.Data[i] = math.NaN()
		}
	}
	m.Cols = cols
	return m
}

// MovedMatrix returns random values times scale plus offset, with padded rows.
func MovedMatrix(rows, cols int, scale, offset float64) blas64.General {
	m := RandomMatrix(Seeded(), rows, cols, 3)
	for i, v := range m.Data {
		m.Data[i] = offset + scale*v
	}
	return m
}

// SearchDims covers every remainder of a vector, and rows of many vectors.
var SearchDims = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 32, 67, 1001}

// PlainDistance returns the squared distance by its definition.
func PlainDistance(a, b []float64) (sum float64) {
	for j := range a {
		sum += (a[j] - b[j]) * (a[j] - b[j])
	}
	return sum
}

// FirstRows returns the row numbers 0 to n−1.
func FirstRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}
