package solver

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A Result is where the main loop ended.
type Result struct {
	// Scores is Y, and Voted the outputs that it was sharpened from. Both are N×C.
	Scores, Voted blas.Matrix
	Bases         []Fitted
	History       []Iteration
	Converged     bool
}

// Fitted is a rule base's final unknowns.
type Fitted struct {
	Q           *tsk.Imputed
	Weight      float64     // a
	Consequents blas.Matrix // P
	Outputs     blas.Matrix // F
}

func (s *state) result() *Result {
	r := &Result{Scores: s.y, Voted: s.voted, History: s.history, Converged: s.converged()}
	for _, b := range s.bases {
		r.Bases = append(r.Bases, Fitted{b.q, b.a, b.p, b.f})
	}
	return r
}

// RuleOutputs returns what the rules alone give some rows, as a model would: the
// weighted mean of the bases whose views the row has. It differs from Voted,
// which had the graphs and imputed views too.
func (r *Result) RuleOutputs(rows []int32) blas.Matrix {
	outputs := blas.New(len(rows), r.Scores.Cols)
	for at, i := range rows {
		weight := 0.0
		for _, b := range r.Bases {
			if !slices.ContainsFunc(b.Q.Views, func(v *preprocess.View) bool { return !v.Has(i) }) {
				weight += b.Weight
				blas.Axpy(b.Weight, blas.Row(b.Outputs, int(i)), blas.Row(outputs, at))
			}
		}
		compute.Scale(blas.Row(outputs, at), 1/weight)
	}
	return outputs
}
