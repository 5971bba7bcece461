package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A regression is a ridge fit of n targets, set up to give its leave-one-out
// predictions in closed form for any λ.
type regression struct {
	*crew
	x    blas.Matrix // n×p; no rows in the dual form
	gram blas.Matrix // the lower triangle of XᵀX, or of XXᵀ in the dual form
	y    blas.Matrix // n×C
}

func (c *crew) newRegression(x, y blas.Matrix) *regression {
	if x.Rows < x.Cols {
		return &regression{crew: c, gram: c.outer(x), y: y}
	}
	gram := blas.New(x.Cols, x.Cols)
	_ = blas.Gram(c.ctx, c.threads, gram, x) // fails only if cancelled
	return &regression{c, x, gram, y}
}

// leaveOneOut returns, for each row, the prediction of the fit on the others.
func (r *regression) leaveOneOut(lambda float64) (blas.Matrix, error) {
	n, dual := r.y.Rows, r.x.Rows == 0
	factor := shape(slices.Clone(r.gram.Data), r.gram.Rows, r.gram.Rows)
	if _, err := r.factorise(factor, lambda); err != nil {
		return blas.Matrix{}, err
	}
	solution := blas.New(factor.Rows, r.y.Cols)
	if dual {
		copy(solution.Data, r.y.Data)
	} else {
		blas.Gemm(true, false, 1, r.x, r.y, 0, solution)
	}
	blas.SolveCholesky(factor, solution)
	if err := blas.InvertLower(r.ctx, r.threads, factor); err != nil {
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
		residual = shape(slices.Clone(r.y.Data), n, r.y.Cols)
		blas.Gemm(false, false, -1, r.x, solution, 1, residual)
		r.leverages(divisor, factor)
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
	return residual, r.ctx.Err()
}

// leverages adds ‖L⁻¹xᵢ‖² to h[i], given the lower triangle of L⁻¹.
func (r *regression) leverages(h []float64, inverse blas.Matrix) {
	const block = 96
	p := inverse.Rows
	for i := range p {
		clear(blas.Row(inverse, i)[i+1:])
	}
	r.each(len(h), 2*block, func(d *desk, lo, hi int) {
		for first := 0; first < p; first += block {
			last := min(first+block, p)
			x, l, t := blas.Rows(r.x, lo, hi), blas.Rows(inverse, first, last), d.wide.matrix(hi-lo, last-first)
			x.Cols, l.Cols = last, last
			blas.Gemm(false, true, 1, x, l, 0, t)
			for i := range t.Rows {
				h[lo+i] += blas.Dot(blas.Row(t, i), blas.Row(t, i))
			}
		}
	})
}
