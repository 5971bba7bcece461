package baseline

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// The rules are those of the engine's paper preset.
const (
	defaultRules = 4
	ruleWidth    = 0.6
	// consequentScale is the root of a view's total variance in the THEN parts.
	consequentScale = 2
)

// blockRows is the number of rows whose fuzzy features or distances a goroutine
// holds at once.
const blockRows = 64

// A ruleBase maps the rows of one view to their fuzzy features.
type ruleBase struct {
	*table
	z  blas.Matrix
	at *fuzzy.Antecedents
}

// placeRules returns a rule base for each view, placed on the rows that have it.
func (t *table) placeRules(rules int) ([]ruleBase, error) {
	bases := make([]ruleBase, len(t.views))
	for v, z := range t.views {
		at, err := fuzzy.Place(t.ctx, pick(t.rowsWith(v, true, t.all), z), fuzzy.Placement{Rules: rules, Width: ruleWidth})
		if err != nil {
			return nil, err
		}
		bases[v] = ruleBase{t, z, at}
	}
	return bases, nil
}

// features returns [1, z] ⊗ μ for the listed rows.
func (b ruleBase) features(rows []int) blas.Matrix {
	z, n := pick(rows, b.z), len(rows)
	mu, x, q := blas.New(n, b.at.Rules()), blas.New(n, z.Cols+1), blas.New(n, b.at.Rules()*(z.Cols+1))
	b.at.Fire(mu, make([]float64, n), z, make([]float64, n*z.Cols))
	for i := range n {
		row := blas.Row(x, i)
		row[0] = 1
		blas.Axpy(consequentScale/math.Sqrt(float64(z.Cols)), blas.Row(z, i), row[1:])
	}
	blas.Kron(q, x, mu)
	return q
}

// addOutputs adds weight·Q·P to the scores of all rows.
func (b ruleBase) addOutputs(scores blas.Matrix, weight float64, p blas.Matrix) error {
	return parallel.For(b.ctx, b.threads, len(b.all), blockRows, func(_, lo, hi int) {
		blas.Gemm(false, false, weight, b.features(b.all[lo:hi]), p, 1, blas.Rows(scores, lo, hi))
	})
}
