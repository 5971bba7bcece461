package enginetest

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Dense returns a copy of m.
func Dense(m blas.Matrix) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(m)
	return mat.DenseCopyOf(&d)
}

// Mul returns the product.
func Mul(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

// Plus returns a + scale·b.
func Plus(a mat.Matrix, scale float64, b mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Scale(scale, b)
	m.Add(&m, a)
	return &m
}

// Zero returns zeros of the same shape.
func Zero(like mat.Matrix) *mat.Dense {
	rows, cols := like.Dims()
	return mat.NewDense(rows, cols, nil)
}

// Diagonal returns scale·diag(d).
func Diagonal(scale float64, d []float64) *mat.Dense {
	m := mat.NewDense(len(d), len(d), nil)
	for i, v := range d {
		m.Set(i, i, scale*v)
	}
	return m
}

// Solve returns a⁻¹·b.
func Solve(a, b mat.Matrix) *mat.Dense {
	var x mat.Dense
	if err := x.Solve(a, b); err != nil {
		panic(err)
	}
	return &x
}

// PseudoInverse leaves out singular values below cutoff times the largest.
func PseudoInverse(p *mat.Dense, cutoff float64) *mat.Dense {
	var svd mat.SVD
	var inverse mat.Dense
	svd.Factorize(p, mat.SVDThin)
	identity := Diagonal(1, slices.Repeat([]float64{1}, p.RawMatrix().Rows))
	svd.SolveTo(&inverse, identity, svd.Rank(cutoff))
	return &inverse
}

// Pick returns the matrix whose product with x is the given rows of x.
func Pick(rows []int, n int) *mat.Dense {
	m := mat.NewDense(len(rows), n, nil)
	for at, i := range rows {
		m.Set(at, i, 1)
	}
	return m
}

// SetRows copies src to the given rows of dst.
func SetRows(dst *mat.Dense, rows []int, src *mat.Dense) {
	for at, i := range rows {
		dst.SetRow(i, src.RawRowView(at))
	}
}

// Degrees returns the diagonal matrix of a graph's row sums.
func Degrees(s *mat.Dense) *mat.Dense {
	d := Zero(s)
	for i := range s.RawMatrix().Rows {
		d.Set(i, i, floats.Sum(s.RawRowView(i)))
	}
	return d
}

// Laplacian returns D − S.
func Laplacian(s *mat.Dense) *mat.Dense { return Plus(Degrees(s), -1, s) }

// Distance returns the squared distance from row i of a to row j of b.
func Distance(a *mat.Dense, i int, b *mat.Dense, j int) float64 {
	return math.Pow(floats.Distance(a.RawRowView(i), b.RawRowView(j), 2), 2)
}

// Spread returns Σ w_ij ‖a_i − b_j‖².
func Spread(w, a, b *mat.Dense) (total float64) {
	for i := range w.RawMatrix().Rows {
		for j, weight := range w.RawRowView(i) {
			if weight != 0 {
				total += weight * Distance(a, i, b, j)
			}
		}
	}
	return total
}

// Nearest returns the k rows of among that are nearest to row i.
func Nearest(x *mat.Dense, i int, among []int, k int) []int {
	others := slices.DeleteFunc(slices.Clone(among), func(j int) bool { return j == i })
	slices.SortFunc(others, func(a, b int) int { return cmp.Compare(Distance(x, i, x, a), Distance(x, i, x, b)) })
	return others[:k]
}

// Graph links each of rows to its neighbours and symmetrises. A bandwidth
// of 0 means the mean squared distance.
func Graph(x *mat.Dense, rows []int, bandwidth float64, neighbours func(i int) []int) *mat.Dense {
	if bandwidth == 0 {
		for _, i := range rows {
			near := neighbours(i)
			for _, j := range near {
				bandwidth += Distance(x, i, x, j) / float64(len(rows)*len(near))
			}
		}
	}
	n := x.RawMatrix().Rows
	w := mat.NewDense(n, n, nil)
	for _, i := range rows {
		for _, j := range neighbours(i) {
			w.Set(i, j, math.Exp(-Distance(x, i, x, j)/(2*bandwidth))/2)
		}
	}
	return Plus(w, 1, w.T())
}

// Simplex projects x onto the simplex in place, by sorting.
func Simplex(x []float64) {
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
