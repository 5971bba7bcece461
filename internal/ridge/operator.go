package ridge

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An Operator stands for the n×p matrix X of a regression.
type Operator interface {
	// Width returns p.
	Width() int
	// Mul sets the contiguous matrix f to X·p.
	Mul(pool *compute.Pool, f, p blas.Matrix)
	// MulT sets the contiguous matrix dst to Xᵀ·g.
	MulT(pool *compute.Pool, dst, g blas.Matrix)
	// Expand writes the rows from lo on to dst. It may use any of ws but Wide and Features.
	Expand(ws *compute.Workspace, dst blas.Matrix, lo int)
	// Kernel returns the lower triangle of X·Xᵀ.
	Kernel(pool *compute.Pool) blas.Matrix
}

// A structured [Operator] has a quicker way to the lower triangle of XᵀW²X than [ExpandedGram].
type structured interface {
	Gram(pool *compute.Pool, weight []float64) blas.Matrix
}

// A rounded [Operator] multiplies in less than float64.
type rounded interface {
	Exact() Operator
}

// Dense is the [Operator] of a contiguous matrix.
type Dense blas.Matrix

// Width returns p.
func (x Dense) Width() int { return x.Cols }

// Mul sets f to X·p.
func (x Dense) Mul(pool *compute.Pool, f, p blas.Matrix) {
	_ = blas.Mul(pool.Ctx, pool.Threads, false, false, f, blas.Matrix(x), p) // fails only if cancelled
}

// MulT sets dst to Xᵀ·g.
func (x Dense) MulT(pool *compute.Pool, dst, g blas.Matrix) {
	_ = blas.Mul(pool.Ctx, pool.Threads, true, false, dst, blas.Matrix(x), g) // fails only if cancelled
}

// Expand copies the rows from lo on to dst.
func (x Dense) Expand(_ *compute.Workspace, dst blas.Matrix, lo int) {
	for i := range dst.Rows {
		copy(blas.Row(dst, i), blas.Row(blas.Matrix(x), lo+i))
	}
}

// Kernel returns the lower triangle of X·Xᵀ.
func (x Dense) Kernel(pool *compute.Pool) blas.Matrix { return Outer(pool, blas.Matrix(x)) }

// TransposedTimes returns Xᵀ·g.
func TransposedTimes(pool *compute.Pool, x Operator, g blas.Matrix) blas.Matrix {
	product := blas.New(x.Width(), g.Cols)
	x.MulT(pool, product, g)
	return product
}

// scaleRows sets each row of dst to its factor times that of y.
func scaleRows(pool *compute.Pool, dst blas.Matrix, factors []float64, y blas.Matrix) {
	pool.Each(y.Rows, compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		blas.ScaleRows(blas.Rows(dst, lo, hi), factors[lo:hi], blas.Rows(y, lo, hi))
	})
}

// Scaled returns y with each row times its factor.
func Scaled(y blas.Matrix, factors []float64) blas.Matrix {
	product := blas.New(y.Rows, y.Cols)
	blas.ScaleRows(product, factors, y)
	return product
}
