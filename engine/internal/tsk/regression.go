package tsk

import (
	"math"
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// probes is the number of random directions that estimate a leverage, to about
	// an eighth of itself.
	probes = 128
	// highLeverage is the estimate above which that error would matter, and the
	// leverage is computed exactly.
	highLeverage = 0.4
)

// A Regression solves (Qᵀ W² Q + λI) P = Qᵀ W² Y for any Y, from one factorisation:
// of that matrix, or in the dual form of the kernel W Q Qᵀ W + λI.
type Regression struct {
	q            *Fired
	weight, root []float64 // W² and W
	dual         bool
	inverse      *ridge.Inverse
	slack        []float64 // 1 − leverage, found on first use
}

// costs returns the multiply-adds of factoring n rows of p columns, in each form.
func costs(n, p float64) (primal, dual float64) { return n*p*p/2 + p*p*p/3, n * n * n / 3 }

// NewRegression factors the equations of the rows q, with positive weights W².
func NewRegression(pool *compute.Pool, q *Fired, weight []float64, lambda float64) (r *Regression, err error) {
	primal, dual := costs(float64(len(weight)), float64(q.Width()))
	r = &Regression{q: q, weight: weight, root: make([]float64, len(weight)), dual: dual < primal}
	for i, w := range weight {
		r.root[i] = math.Sqrt(w)
	}
	var gram blas.Matrix
	if r.dual {
		gram = q.Kernel(pool)
		pool.Each(gram.Rows, 64, func(_ *compute.Workspace, lo, hi int) {
			for i := lo; i < hi; i++ {
				row := blas.Row(gram, i)
				for j, root := range r.root[:i+1] {
					row[j] *= root * r.root[i]
				}
			}
		})
	} else {
		gram = q.gram(pool, r.root)
	}
	r.inverse, err = ridge.Invert(pool, gram, max(lambda, ridge.MinLambda))
	return r, err
}

// scaled returns y with each row times its factor.
func scaled(y blas.Matrix, factors []float64) blas.Matrix {
	product := blas.New(y.Rows, y.Cols)
	blas.ScaleRows(product, factors, y)
	return product
}

// Solve returns, for each row, the outputs of the fit to the other rows. If asked, it
// also returns P.
func (r *Regression) Solve(pool *compute.Pool, y blas.Matrix, consequents bool) (leftOut, p blas.Matrix) {
	if !r.dual {
		p = r.Consequents(pool, y)
		return ridge.LeaveOut(y, residuals(pool, r.q, p, y), r.Slack(pool)), p
	}
	residual := r.inverse.Mul(pool, scaled(y, r.root))
	if consequents {
		p = r.q.transposedTimes(pool, scaled(residual, r.root))
	}
	for i, root := range r.root {
		compute.Scale(blas.Row(residual, i), r.inverse.Lambda/root)
	}
	return ridge.LeaveOut(y, residual, r.Slack(pool)), p
}

// Consequents returns P.
func (r *Regression) Consequents(pool *compute.Pool, y blas.Matrix) blas.Matrix {
	if r.dual {
		return r.q.transposedTimes(pool, scaled(r.inverse.Mul(pool, scaled(y, r.root)), r.root))
	}
	return r.inverse.Mul(pool, r.q.transposedTimes(pool, scaled(y, r.weight)))
}

// residuals returns y − Q·p.
func residuals(pool *compute.Pool, q *Fired, p, y blas.Matrix) blas.Matrix {
	residual := blas.New(y.Rows, y.Cols)
	q.Mul(pool, residual, p)
	for at, target := range y.Data {
		residual.Data[at] = target - residual.Data[at]
	}
	return residual
}

// Slack returns 1 − leverage for each row.
func (r *Regression) Slack(pool *compute.Pool) []float64 {
	switch {
	case r.slack != nil:
	case r.dual:
		r.slack = r.inverse.Diagonal()
		compute.Scale(r.slack, r.inverse.Lambda)
	default:
		r.slack = r.leverages(pool)
		for i, h := range r.slack {
			r.slack[i] = max(1-h, ridge.MinSlack)
		}
	}
	return r.slack
}

// leverages returns wᵢ²·qᵢᵀ(Qᵀ W² Q + λI)⁻¹qᵢ. That costs as much as the Gram matrix,
// so for a wide Q it estimates them, and computes only the high ones.
func (r *Regression) leverages(pool *compute.Pool) []float64 {
	h, exact, p := make([]float64, len(r.weight)), compute.UpTo(len(r.weight)), r.q.Width()
	if p > 4*probes {
		signs, random := blas.New(p, probes), rand.New(rand.NewPCG(0, 0))
		for at := range signs.Data {
			signs.Data[at] = float64(2*random.IntN(2) - 1)
		}
		probed := blas.New(len(h), probes)
		r.q.Mul(pool, probed, r.inverse.Root(pool, signs))
		for i, w := range r.weight {
			h[i] = w * blas.Dot(blas.Row(probed, i), blas.Row(probed, i)) / probes
		}
		exact = compute.Filter(exact, func(i int32) bool { return h[i] > highLeverage })
	}
	pool.Each(len(exact), 192, func(ws *compute.Workspace, lo, hi int) {
		x, found := ws.Features.Matrix(hi-lo, p), ws.Work.Slice(hi-lo)
		for at, i := range exact[lo:hi] {
			r.q.expand(blas.Rows(x, at, at+1), int(i))
		}
		r.inverse.Leverages(ws, found, x)
		for at, i := range exact[lo:hi] {
			h[i] = r.weight[i] * found[at]
		}
	})
	return h
}
