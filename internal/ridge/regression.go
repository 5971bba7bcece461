package ridge

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A Regression is a ridge fit of n targets, set up to give its leave-one-out
// predictions in closed form for any λ.
type Regression struct {
	x    blas.Matrix // n×p; no rows in the dual form
	gram blas.Matrix // the lower triangle of XᵀX, or of XXᵀ in the dual form
	y    blas.Matrix // n×C
}

// New sets up the fit of y on x. Both are contiguous, and it keeps them.
func New(pool *compute.Pool, x, y blas.Matrix) *Regression {
	if x.Rows < x.Cols {
		return FromKernel(Outer(pool, x), y)
	}
	gram := blas.New(x.Cols, x.Cols)
	_ = blas.Gram(pool.Ctx, pool.Threads, gram, x) // fails only if cancelled
	return &Regression{x, gram, y}
}

// FromKernel is New, given only the lower triangle of XXᵀ.
func FromKernel(kernel, y blas.Matrix) *Regression { return &Regression{gram: kernel, y: y} }

// solve returns the Cholesky factor for λ, and P, or in the dual form the α for
// which P = Xᵀα.
func (r *Regression) solve(pool *compute.Pool, lambda float64) (factor, solution blas.Matrix, err error) {
	factor = compute.Clone(r.gram)
	if _, err := factorise(pool, factor, lambda); err != nil {
		return factor, solution, err
	}
	solution = blas.New(factor.Rows, r.y.Cols)
	if r.x.Rows == 0 {
		copy(solution.Data, r.y.Data)
	} else {
		blas.Gemm(true, false, 1, r.x, r.y, 0, solution)
	}
	blas.SolveCholesky(factor, solution)
	return factor, solution, nil
}

// LeaveOneOut returns, for each row, the prediction of the fit on the others.
func (r *Regression) LeaveOneOut(pool *compute.Pool, lambda float64) (blas.Matrix, error) {
	n, dual := r.y.Rows, r.x.Rows == 0
	factor, solution, err := r.solve(pool, lambda)
	if err != nil {
		return blas.Matrix{}, err
	}
	if err := blas.InvertLower(pool.Ctx, pool.Threads, factor); err != nil {
		return blas.Matrix{}, err
	}
	// The left-out residual of row i is residual[i] / divisor[i].
	residual, divisor := solution, make([]float64, n)
	if dual { // α and the diagonal of the inverse
		for i := range n {
			for j, v := range blas.Row(factor, i)[:i+1] {
				divisor[j] += v * v
			}
		}
	} else { // y − Xp and 1 − leverage
		residual = compute.Clone(r.y)
		blas.Gemm(false, false, -1, r.x, solution, 1, residual)
		r.leverages(pool, divisor, factor)
		for i, h := range divisor {
			divisor[i] = max(1-h, 1e-12)
		}
	}
	for i := range n {
		row := blas.Row(residual, i)
		for c, y := range blas.Row(r.y, i) {
			row[c] = y - row[c]/divisor[i]
		}
	}
	return residual, pool.Ctx.Err()
}

// leverages adds ‖L⁻¹xᵢ‖² to h[i], given the lower triangle of L⁻¹.
func (r *Regression) leverages(pool *compute.Pool, h []float64, inverse blas.Matrix) {
	const block = 96
	p := inverse.Rows
	for i := range p {
		clear(blas.Row(inverse, i)[i+1:])
	}
	pool.Each(len(h), 2*block, func(ws *compute.Workspace, lo, hi int) {
		for first := 0; first < p; first += block {
			last := min(first+block, p)
			x, l, t := blas.Rows(r.x, lo, hi), blas.Rows(inverse, first, last), ws.Wide.Matrix(hi-lo, last-first)
			x.Cols, l.Cols = last, last
			blas.Gemm(false, true, 1, x, l, 0, t)
			for i := range t.Rows {
				h[lo+i] += blas.Dot(blas.Row(t, i), blas.Row(t, i))
			}
		}
	})
}
