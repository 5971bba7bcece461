package decide

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// penalty is that of the kernel ridge fit, whose kernel has a diagonal of 1.
const penalty = 0.1

// LeftOut returns the class that each row of x gets from a kernel ridge fit to the probabilities
// of the other rows.
//
// That fit stands in for a view's rules. The rules themselves have learned these rows, and in a wide
// view would repeat their classes even if the view were noise.
func LeftOut(pool *compute.Pool, x design.Matrix, chances blas.Matrix) ([]int, error) {
	if x.Rows < 2 {
		return nil, nil
	}
	factor := gaussianKernel(pool, x)
	if err := blas.Cholesky(pool.Ctx, pool.Threads, factor); err != nil {
		return nil, err
	}
	dual, mean := compute.Clone(chances), make([]float64, chances.Cols)
	for i := range x.Rows {
		blas.Axpy(1/float64(x.Rows), blas.Row(chances, i), mean)
	}
	for i := range x.Rows {
		blas.Axpy(-1, mean, blas.Row(dual, i))
	}
	blas.SolveCholesky(factor, dual)
	if err := blas.InvertLower(pool.Ctx, pool.Threads, factor); err != nil {
		return nil, err
	}
	diagonal := make([]float64, x.Rows) // of the kernel's inverse
	for i := range x.Rows {
		row := blas.Row(factor, i)[:i+1]
		blas.MulAdd(diagonal[:i+1], row, row, diagonal[:i+1])
	}
	outputs, classes := make([]float64, chances.Cols), make([]int, x.Rows)
	for i := range classes {
		copy(outputs, blas.Row(chances, i))
		blas.Axpy(-1/diagonal[i], blas.Row(dual, i), outputs)
		classes[i] = compute.Argmax(outputs)
	}
	return classes, nil
}

// gaussianKernel returns the lower triangle of exp(−d / mean d), for the squared distances d between
// the rows, with the penalty on its diagonal.
func gaussianKernel(pool *compute.Pool, x design.Matrix) blas.Matrix {
	const leastMean = 1e-6 // below which the distances are rounding errors
	kernel, squares, total := x.Outer(pool), make([]float64, x.Rows), 0.0
	for i := range x.Rows {
		row := blas.Row(kernel, i)
		squares[i], row[i] = row[i], 1+penalty
		for j, product := range row[:i] {
			row[j] = max(squares[i]+squares[j]-2*product, 0)
			total += row[j]
		}
	}
	mean := max(2*total/float64(x.Rows*x.Rows), leastMean)
	pool.Each(x.Rows, 64, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := blas.Row(kernel, i)[:i]
			compute.Scale(row, -1/mean)
			blas.Exp(row)
		}
	})
	return kernel
}
