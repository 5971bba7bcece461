package blas

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const badLength = "blas: vectors differ in length"

// Dot returns Σ x[i]·y[i].
func Dot(x, y []float64) float64 {
	if len(x) != len(y) {
		panic(badLength)
	}
	return dot(x, y)
}

// SqDist returns Σ (x[i]−y[i])².
func SqDist(x, y []float64) float64 {
	if len(x) != len(y) {
		panic(badLength)
	}
	return sqDist(x, y)
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	if len(x) != len(y) {
		panic(badLength)
	}
	axpy(alpha, x, y)
}

// MulAdd sets dst[i] = x[i]·y[i] + z[i]. dst may be one of the others.
func MulAdd(dst, x, y, z []float64) {
	if len(x) != len(dst) || len(y) != len(dst) || len(z) != len(dst) {
		panic(badLength)
	}
	mulAdd(dst, x, y, z)
}

// ScaleRows sets row i of dst to scale[i] times row i of x. dst may be x.
func ScaleRows(dst Matrix, scale []float64, x Matrix) {
	checkStorage(&dst)
	checkStorage(&x)
	if dst.Rows != x.Rows || dst.Cols != x.Cols || len(scale) != x.Rows {
		panic("blas: shapes differ in ScaleRows")
	}
	if x.Rows > 0 && x.Cols > 0 {
		scaleRows(dst, scale, x)
	}
}

// Exp replaces each value by its exponential, to a relative error below 1e-15.
// Results under 3.2e-308 become 0, because subnormal numbers slow down the
// arithmetic that follows. A result does not depend on its place in x.
func Exp(x []float64) { exp(x) }

// expUnderflow is where the vector kernels start to return 0.
const expUnderflow = -1021.5 * math.Ln2

func dotGo(x, y []float64) float64 { return floats.Dot(x, y) }

func sqDistGo(x, y []float64) float64 {
	var sum float64
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum
}

func axpyGo(alpha float64, x, y []float64) { floats.AddScaled(y, alpha, x) }

func mulAddGo(dst, x, y, z []float64) {
	for i := range dst {
		dst[i] = x[i]*y[i] + z[i]
	}
}

func scaleRowsGo(dst Matrix, scale []float64, x Matrix) {
	for i, s := range scale {
		floats.ScaleTo(Row(dst, i), s, Row(x, i))
	}
}

func expGo(x []float64) {
	for i, v := range x {
		if v < expUnderflow {
			x[i] = 0
		} else {
			x[i] = math.Exp(v)
		}
	}
}
