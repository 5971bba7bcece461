package ridge

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Equations are those of a regression before its penalty is added, in whichever form
// costs less to factor.
type Equations struct {
	x            Operator
	weight, root []float64 // W² and W
	dual         bool
	gram         blas.Matrix // the lower triangle of XᵀW²X, or of WXXᵀW in the dual form
}

// Costs returns the multiply-adds of factoring n rows of p columns, in each form.
func Costs(n, p float64) (primal, dual float64) { return n*p*p/2 + p*p*p/3, n * n * n / 3 }

// NewEquations forms the equations of the rows x, with positive weights W².
func NewEquations(pool *compute.Pool, x Operator, weight []float64) Equations {
	primal, dual := Costs(float64(len(weight)), float64(x.Width()))
	e := Equations{x: x, weight: weight, root: roots(weight), dual: dual < primal}
	if e.dual {
		e.gram = weightedKernel(pool, x, e.root)
	} else if s, ok := x.(structured); ok {
		e.gram = s.Gram(pool, weight)
	} else {
		e.gram = ExpandedGram(pool, x, weight)
	}
	return e
}

func roots(weight []float64) []float64 {
	root := make([]float64, len(weight))
	for i, w := range weight {
		root[i] = math.Sqrt(w)
	}
	return root
}

// Clone returns a copy, for a caller who will try several penalties.
func (e Equations) Clone() Equations {
	e.gram = compute.Clone(e.gram)
	return e
}

// Factor adds the penalty λ. It uses the equations up.
func (e Equations) Factor(pool *compute.Pool, lambda float64) (*Regression, error) {
	lambda, err := e.cholesky(pool, lambda)
	if err != nil {
		return nil, err
	}
	return &Regression{Equations: e, inverse: &inverse{e.gram, lambda}}, blas.InvertLower(pool.Ctx, pool.Threads, e.gram)
}

// cholesky adds λ to e.gram, factors it in place, and returns λ, raised if rounding would swamp it.
//
// No pivot can be below √λ. If one of a [rounded] operator is well below, its errors have come
// near λ, and the equations are formed again in float64.
func (e *Equations) cholesky(pool *compute.Pool, lambda float64) (raised float64, err error) {
	raised, err = factorise(pool, e.gram, max(lambda, MinLambda))
	r, isRounded := e.x.(rounded)
	if !isRounded || pool.Ctx.Err() != nil || err == nil && leastDiagonal(e.gram) >= math.Sqrt(raised/2) {
		return raised, err
	}
	*e = NewEquations(pool, r.Exact(), e.weight)
	return e.cholesky(pool, lambda)
}

func leastDiagonal(m blas.Matrix) float64 {
	least := math.Inf(1)
	for i := range m.Rows {
		least = min(least, blas.Row(m, i)[i])
	}
	return least
}

// Solve returns P for the targets y and the penalty λ. It uses the equations up, and costs
// half as much as to factor a [Regression].
func (e Equations) Solve(pool *compute.Pool, y blas.Matrix, lambda float64) (blas.Matrix, error) {
	if _, err := e.cholesky(pool, lambda); err != nil {
		return blas.Matrix{}, err
	}
	if e.dual {
		dual := Scaled(y, e.root)
		blas.SolveCholesky(e.gram, dual)
		return TransposedTimes(pool, e.x, Scaled(dual, e.root)), nil
	}
	p := TransposedTimes(pool, e.x, Scaled(y, e.weight))
	blas.SolveCholesky(e.gram, p)
	return p, nil
}

// weightedKernel returns the lower triangle of W·X·Xᵀ·W.
func weightedKernel(pool *compute.Pool, x Operator, root []float64) blas.Matrix {
	kernel := x.Kernel(pool)
	pool.Each(kernel.Rows, 64, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := blas.Row(kernel, i)[:i+1]
			compute.Multiply(row, root)
			compute.Scale(row, root[i])
		}
	})
	return kernel
}

// ExpandedGram returns the lower triangle of XᵀW²X. It expands a few rows at a time,
// and the workers share out bands of the product.
func ExpandedGram(pool *compute.Pool, x Operator, weight []float64) blas.Matrix {
	const depth, band = 512, 192
	p, root := x.Width(), roots(weight)
	gram, space := blas.New(p, p), blas.New(min(depth, len(root)), p)
	for first := 0; first < len(root) && pool.Ctx.Err() == nil; first += depth {
		rows := blas.Rows(space, 0, min(depth, len(root)-first))
		pool.Each(rows.Rows, 64, func(ws *compute.Workspace, lo, hi int) {
			part := blas.Rows(rows, lo, hi)
			x.Expand(ws, part, first+lo)
			blas.ScaleRows(part, root[first+lo:first+hi], part)
		})
		pool.Each(p, band, func(_ *compute.Workspace, lo, hi int) {
			lo, hi = p-hi, p-lo // the longest rows first, to share out evenly
			own, before, out := compute.ColumnsFrom(rows, lo), rows, blas.Rows(gram, lo, hi)
			diagonal := compute.ColumnsFrom(out, lo)
			own.Cols, diagonal.Cols, before.Cols, out.Cols = hi-lo, hi-lo, lo, lo
			blas.Gemm(true, false, 1, own, before, 1, out)
			blas.AddLower(diagonal, own, own)
		})
	}
	return gram
}
