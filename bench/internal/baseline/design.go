package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// A design is the matrix Q of many regressions, min Σ wᵢ‖qᵢP − yᵢ‖² + λ‖P‖². They share
// QᵀQ or, if Q is wider than it is tall, the smaller QQᵀ. Nil weights are all 1.
type design struct {
	*table
	q, gram blas.Matrix
	dual    bool
}

func (t *table) newDesign(q blas.Matrix) (*design, error) {
	if q.Cols > q.Rows {
		return &design{t, q, ridge.Outer(t.pool, q), true}, t.ctx.Err()
	}
	gram := blas.New(q.Cols, q.Cols)
	return &design{t, q, gram, false}, blas.Gram(t.ctx, t.threads, gram, q)
}

// regression returns P for a Q that is used once.
func (t *table) regression(q, y blas.Matrix, lambda float64) (blas.Matrix, error) {
	d, err := t.newDesign(q)
	if err != nil {
		return y, err
	}
	return d.fit(y, lambda)
}

// fit returns P for equal weights.
func (d *design) fit(y blas.Matrix, lambda float64) (blas.Matrix, error) {
	system, err := d.factor(nil, lambda)
	if err != nil {
		return y, err
	}
	return d.coefficients(system, nil, y)
}

// factor returns QᵀWQ + λI, for which it goes over only the rows that weigh more
// than the least, or in the dual form QQᵀ + λW⁻¹.
func (d *design) factor(weights []float64, lambda float64) (*ridge.System, error) {
	gram := compute.Clone(d.gram)
	switch {
	case weights == nil:
	case d.dual:
		most := floats.Max(weights)
		for i, weight := range weights {
			blas.Row(gram, i)[i] += lambda/weight - lambda/most
		}
		lambda /= most
	default:
		least := floats.Min(weights)
		heavy := slices.DeleteFunc(slices.Clone(d.all[:len(weights)]), func(i int) bool { return weights[i] == least })
		q := pick(heavy, d.q)
		for at, i := range heavy {
			floats.Scale(math.Sqrt(weights[i]-least), blas.Row(q, at))
		}
		if err := blas.Gram(d.ctx, d.threads, gram, q); err != nil {
			return nil, err
		}
		blas.Axpy(least, d.gram.Data, gram.Data)
	}
	return ridge.Primal(d.pool, gram, lambda)
}

// coefficients returns P, given the system of the same weights.
func (d *design) coefficients(system *ridge.System, weights []float64, y blas.Matrix) (blas.Matrix, error) {
	scaled := compute.Clone(y)
	if d.dual {
		if err := system.Solve(d.pool, scaled, y); err != nil {
			return y, err
		}
		return d.product(true, d.q, scaled)
	}
	if weights != nil {
		blas.ScaleRows(scaled, weights, y)
	}
	p, err := d.product(true, d.q, scaled)
	if err != nil {
		return p, err
	}
	return p, system.Solve(d.pool, p, compute.Clone(p))
}
