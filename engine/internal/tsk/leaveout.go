package tsk

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// leaveOut returns the outputs of some labelled rows, whose fuzzy features are q, from ridge
// fits to the others: without the row itself, or if rows have groups, without its fold.
func (l *Learner) leaveOut(q *Q, rows []int32, weights []float64, lambda float64) (blas.Matrix, error) {
	outputs := blas.New(len(rows), l.Labels.Classes())
	if l.Group == nil {
		fit, err := Equations(l.Pool, l.Budget, q.Operator(l.Pool), weights).Factor(l.Pool, lambda)
		if err != nil {
			return blas.Matrix{}, err
		}
		fit.Solve(l.Pool, outputs, l.Labels.Targets(rows), false)
		return outputs, l.Pool.Ctx.Err()
	}
	all := compute.UpTo(len(rows))
	dealt := holdout.Deal(compute.Pick(l.Labels.Class, rows), compute.Pick(l.Group, rows), budget.Folds)
	for fold := range budget.Folds {
		hidden := compute.Filter(all, func(at int32) bool { return dealt[at] == fold })
		if len(hidden) == 0 || len(hidden) == len(all) {
			continue
		}
		seen := compute.Without(all, hidden)
		equations := Equations(l.Pool, l.Budget, q.Select(l.Pool, seen).Operator(l.Pool), compute.Pick(weights, seen))
		p, err := equations.Solve(l.Pool, l.Labels.Targets(compute.Pick(rows, seen)), lambda)
		if err != nil {
			return blas.Matrix{}, err
		}
		predicted := blas.New(len(hidden), outputs.Cols)
		q.Select(l.Pool, hidden).Mul(l.Pool, predicted, p)
		compute.Scatter(outputs, hidden, predicted)
	}
	return outputs, l.Pool.Ctx.Err()
}

// losses returns the Brier score of the outputs for each of the labelled rows,
// after projection onto the simplex.
func losses(outputs blas.Matrix, labels *preprocess.Labels, rows []int32) []float64 {
	loss, scores := make([]float64, len(rows)), make([]float64, outputs.Cols)
	y := labels.Targets(rows)
	for at := range rows {
		kernel.ProjectToSimplex(scores, blas.Row(outputs, at))
		loss[at] = blas.SqDist(scores, blas.Row(y, at))
	}
	return loss
}
