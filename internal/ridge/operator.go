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

// Residuals returns y − X·p.
func Residuals(pool *compute.Pool, x Operator, p, y blas.Matrix) blas.Matrix {
	residual := blas.New(y.Rows, y.Cols)
	x.Mul(pool, residual, p)
	for at, target := range y.Data {
		residual.Data[at] = target - residual.Data[at]
	}
	return residual
}

// Scaled returns y with each row times its factor.
func Scaled(y blas.Matrix, factors []float64) blas.Matrix {
	product := blas.New(y.Rows, y.Cols)
	blas.ScaleRows(product, factors, y)
	return product
}
