package baseline

import (
	"github.com/ssimv-tsk/ssimv/blas"
)

// A ridge solves min ‖Q·P − Y‖² + λ‖P‖² for one Q and any Y and λ. It works
// with QᵀQ or, if Q is wider than it is tall, with the smaller QQᵀ.
type ridge struct {
	*table
	q, gram blas.Matrix
	dual    bool
}

func (t *table) newRidge(q blas.Matrix) (*ridge, error) {
	size := min(q.Rows, q.Cols)
	r := &ridge{table: t, q: q, gram: blas.New(size, size), dual: q.Cols > q.Rows}
	if r.dual {
		return r, blas.Mul(t.ctx, t.threads, false, true, r.gram, q, q)
	}
	return r, blas.Gram(t.ctx, t.threads, r.gram, q)
}

// factor returns the Cholesky factor of gram + λI.
func (t *table) factor(gram blas.Matrix, lambda float64) (blas.Matrix, error) {
	l := clone(gram)
	for i := range l.Rows {
		blas.Row(l, i)[i] += lambda
	}
	return l, blas.Cholesky(t.ctx, t.threads, l)
}

// fit returns P.
func (r *ridge) fit(y blas.Matrix, lambda float64) (blas.Matrix, error) {
	l, err := r.factor(r.gram, lambda)
	if err != nil {
		return l, err
	}
	return r.solveWith(l, y)
}

// solveWith returns P, given the factor l.
func (r *ridge) solveWith(l, y blas.Matrix) (blas.Matrix, error) {
	if r.dual {
		y = clone(y)
		blas.SolveCholesky(l, y)
	}
	p, err := r.product(true, r.q, y)
	if err == nil && !r.dual {
		blas.SolveCholesky(l, p)
	}
	return p, err
}

// leaveOneOut returns the mean squared error of each row under the fit of the
// others, which is its residual in the fit of all, divided by 1 − its leverage.
func (r *ridge) leaveOneOut(y blas.Matrix, lambda float64) (float64, error) {
	l, err := r.factor(r.gram, lambda)
	if err != nil {
		return 0, err
	}
	p, err := r.solveWith(l, y)
	if err != nil {
		return 0, err
	}
	f, err := r.product(false, r.q, p)
	if err != nil {
		return 0, err
	}
	slack, err := r.slack(l, lambda)
	if err != nil {
		return 0, err
	}
	sum := 0.0
	for i, s := range slack {
		sum += blas.SqDist(blas.Row(f, i), blas.Row(y, i)) / (s * s)
	}
	return sum / float64(y.Rows), nil
}

// slack returns 1 − leverage for each row: 1 − ‖L⁻¹qᵢ‖², or in the dual form
// λ times the diagonal of (LLᵀ)⁻¹. It overwrites the factor l.
func (r *ridge) slack(l blas.Matrix, lambda float64) ([]float64, error) {
	if err := blas.InvertLower(r.ctx, r.threads, l); err != nil {
		return nil, err
	}
	slack := make([]float64, r.q.Rows)
	if r.dual {
		for i := range l.Rows {
			blas.MulAdd(slack, blas.Row(l, i), blas.Row(l, i), slack)
		}
		for i := range slack {
			slack[i] *= lambda
		}
		return slack, nil
	}
	w := blas.New(r.q.Rows, r.q.Cols)
	err := blas.Mul(r.ctx, r.threads, false, true, w, r.q, l)
	for i := range slack {
		slack[i] = 1 - blas.Dot(blas.Row(w, i), blas.Row(w, i))
	}
	return slack, err
}
