package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
)

// regression returns the P that minimises ‖Q·P − Y‖² + λ‖P‖².
func (t *table) regression(q, y blas.Matrix, lambda float64) (blas.Matrix, error) {
	r, err := t.newRidge(q)
	if err != nil {
		return y, err
	}
	return r.fit(y, lambda)
}

// factorWeighted returns the Cholesky factor of QᵀWQ + λI, or in the dual form of
// QQᵀ + λW⁻¹. It goes over only the rows that weigh more than the least.
func (r *ridge) factorWeighted(weights []float64, lambda float64) (blas.Matrix, error) {
	if r.dual {
		l := clone(r.gram)
		for i, weight := range weights {
			blas.Row(l, i)[i] += lambda / weight
		}
		return l, blas.Cholesky(r.ctx, r.threads, l)
	}
	least := floats.Min(weights)
	heavy := slices.DeleteFunc(slices.Clone(r.all), func(i int) bool { return weights[i] == least })
	q, gram := pick(heavy, r.q), blas.New(r.q.Cols, r.q.Cols)
	for at, i := range heavy {
		floats.Scale(math.Sqrt(weights[i]-least), blas.Row(q, at))
	}
	if err := blas.Gram(r.ctx, r.threads, gram, q); err != nil {
		return gram, err
	}
	blas.Axpy(least, r.gram.Data, gram.Data)
	return r.factor(gram, lambda)
}

// solveWeighted returns the P that minimises Σ wᵢ‖qᵢP − yᵢ‖² + λ‖P‖², given the factor l. It overwrites y.
func (r *ridge) solveWeighted(l blas.Matrix, weights []float64, y blas.Matrix) (blas.Matrix, error) {
	if !r.dual {
		blas.ScaleRows(y, weights, y)
	}
	return r.solveWith(l, y)
}
