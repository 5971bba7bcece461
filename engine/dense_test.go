package engine

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// This file is plain dense linear algebra for the reference implementation.

func denseMul(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

// densePlus returns a + scale·b.
func densePlus(a mat.Matrix, scale float64, b mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Scale(scale, b)
	m.Add(&m, a)
	return &m
}

func denseZero(like mat.Matrix) *mat.Dense {
	rows, cols := like.Dims()
	return mat.NewDense(rows, cols, nil)
}

func denseDiagonal(scale float64, d []float64) *mat.Dense {
	m := mat.NewDense(len(d), len(d), nil)
	for i, v := range d {
		m.Set(i, i, scale*v)
	}
	return m
}

func denseSolve(a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	if err := x.Solve(a, b); err != nil {
		panic(err)
	}
	return &x
}

func densePseudoInverse(p *mat.Dense) *mat.Dense {
	var svd mat.SVD
	var inverse mat.Dense
	svd.Factorize(p, mat.SVDThin)
	identity := denseDiagonal(1, slices.Repeat([]float64{1}, p.RawMatrix().Rows))
	svd.SolveTo(&inverse, identity, svd.Rank(pinvCutoff))
	return &inverse
}

// densePick returns the matrix whose product with x is the given rows of x.
func densePick(rows []int, n int) *mat.Dense {
	m := mat.NewDense(len(rows), n, nil)
	for at, i := range rows {
		m.Set(at, i, 1)
	}
	return m
}

func denseSetRows(dst *mat.Dense, rows []int, src *mat.Dense) {
	for at, i := range rows {
		dst.SetRow(i, src.RawRowView(at))
	}
}

func denseDegrees(s *mat.Dense) *mat.Dense {
	d := denseZero(s)
	for i := range s.RawMatrix().Rows {
		d.Set(i, i, floats.Sum(s.RawRowView(i)))
	}
	return d
}

func denseLaplacian(s *mat.Dense) *mat.Dense { return densePlus(denseDegrees(s), -1, s) }

// denseDistance returns the squared distance from row i of a to row j of b.
func denseDistance(a *mat.Dense, i int, b *mat.Dense, j int) float64 {
	return math.Pow(floats.Distance(a.RawRowView(i), b.RawRowView(j), 2), 2)
}

// denseSpread returns Σ w_ij ‖a_i − b_j‖².
func denseSpread(w, a, b *mat.Dense) (total float64) {
	for i := range w.RawMatrix().Rows {
		for j, weight := range w.RawRowView(i) {
			if weight != 0 {
				total += weight * denseDistance(a, i, b, j)
			}
		}
	}
	return total
}

// denseNearest returns the k rows of among that are nearest to row i.
func denseNearest(x *mat.Dense, i int, among []int, k int) []int {
	others := slices.DeleteFunc(slices.Clone(among), func(j int) bool { return j == i })
	slices.SortFunc(others, func(a, b int) int { return cmp.Compare(denseDistance(x, i, x, a), denseDistance(x, i, x, b)) })
	return others[:k]
}

// denseGraph links each of rows to its neighbours and symmetrises. A bandwidth
// of 0 means the mean squared distance.
func denseGraph(x *mat.Dense, rows []int, bandwidth float64, neighbours func(i int) []int) *mat.Dense {
	if bandwidth == 0 {
		for _, i := range rows {
			near := neighbours(i)
			for _, j := range near {
				bandwidth += denseDistance(x, i, x, j) / float64(len(rows)*len(near))
			}
		}
	}
	n := x.RawMatrix().Rows
	w := mat.NewDense(n, n, nil)
	for _, i := range rows {
		for _, j := range neighbours(i) {
			w.Set(i, j, math.Exp(-denseDistance(x, i, x, j)/(2*bandwidth))/2)
		}
	}
	return densePlus(w, 1, w.T())
}

// denseSimplex projects x onto the simplex in place, by sorting.
func denseSimplex(x []float64) {
	total, threshold := 0.0, 0.0
	for i, v := range slices.Backward(slices.Sorted(slices.Values(x))) {
		if total += v; v > (total-1)/float64(len(x)-i) {
			threshold = (total - 1) / float64(len(x)-i)
		}
	}
	for c := range x {
		x[c] = max(x[c]-threshold, 0)
	}
}
