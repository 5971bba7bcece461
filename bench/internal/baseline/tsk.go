package baseline

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// penalties are the values of λ among which leave-one-out error chooses.
var penalties = []float64{0.01, 0.1, 1, 10}

const (
	// cooperation is β3 of equation 4. It is small beside a view's weight, so the labels count
	// for more than the other views' outputs.
	cooperation = 0.1
	// cooperationRounds is enough for the outputs to settle at that β3.
	cooperationRounds = 10
)

// supervised holds what both TSK baselines start from.
type supervised struct {
	*table
	bases   []ruleBase
	designs []*design   // of each view's labelled rows
	y       blas.Matrix // their labels
	loo     [][]float64 // leave-one-out error: views × penalties
}

func newSupervised(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) (*supervised, error) {
	t, err := newFilledTable(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	s := &supervised{table: t, y: t.oneHot(t.labelled)}
	if s.bases, err = t.placeRules(defaultRules); err != nil {
		return nil, err
	}
	for _, base := range s.bases {
		r, err := t.newDesign(base.features(t.labelled))
		if err != nil {
			return nil, err
		}
		equations, loo := ridge.NewEquations(t.pool, ridge.Dense(r.q), slices.Repeat([]float64{1}, r.q.Rows)), make([]float64, len(penalties))
		for at, lambda := range penalties {
			regression, err := equations.Clone().Factor(t.pool, lambda)
			if err != nil {
				return nil, err
			}
			predicted := blas.New(s.y.Rows, s.y.Cols)
			regression.Solve(t.pool, predicted, s.y, false)
			loo[at] = blas.SqDist(predicted.Data, s.y.Data)
		}
		s.designs, s.loo = append(s.designs, r), append(s.loo, loo)
	}
	return s, nil
}

// SingleViewTSK fits the labelled rows of one view by ridge regression on their
// fuzzy features. The view and the penalty have the least leave-one-out error.
func SingleViewTSK(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	s, err := newSupervised(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	best := 0
	for v := range s.loo {
		if floats.Min(s.loo[v]) < floats.Min(s.loo[best]) {
			best = v
		}
	}
	p, err := s.designs[best].fit(s.y, penalties[floats.MinIdx(s.loo[best])])
	if err != nil {
		return nil, err
	}
	scores := blas.New(len(labels), s.y.Cols)
	if err := s.bases[best].addOutputs(scores, 1, p); err != nil {
		return nil, err
	}
	return s.decide(scores), nil
}

// MultiViewTSK minimises the paper's equation 4 over the labelled rows:
//
//	Σ aᵥ‖Fᵥ − Y‖² + β1 Σ‖Pᵥ‖² + β3 Σ‖Fᵥ − Bᵥ‖² + β2 Σ aᵥ ln aᵥ
//
// where Fᵥ = QᵥPᵥ and Bᵥ is the mean of the other views' outputs. β2 is the number
// of labelled rows, and β1 has the least leave-one-out error summed over views.
func MultiViewTSK(ctx context.Context, views []mat.Matrix, labels []int, options engine.Options) ([]int, error) {
	s, err := newSupervised(ctx, views, labels, options)
	if err != nil {
		return nil, err
	}
	total := make([]float64, len(penalties))
	for _, loo := range s.loo {
		floats.Add(total, loo)
	}
	a, p, err := s.cooperate(penalties[floats.MinIdx(total)]/float64(len(views)), cooperationRounds)
	if err != nil {
		return nil, err
	}
	scores := blas.New(len(labels), s.y.Cols)
	for v, base := range s.bases {
		if err := base.addOutputs(scores, a[v], p[v]); err != nil {
			return nil, err
		}
	}
	return s.decide(scores), nil
}

// cooperate minimises equation 4 exactly in each Pᵥ in turn, and then in a.
func (s *supervised) cooperate(beta1 float64, rounds int) (a []float64, p []blas.Matrix, err error) {
	views := len(s.designs)
	loss, f := make([]float64, views), make([]blas.Matrix, views)
	a, p = softmin(loss), make([]blas.Matrix, views)
	pull := 0.0 // there are no outputs to agree with in the first round
	for range rounds {
		for v, r := range s.designs {
			target := blas.New(s.y.Rows, s.y.Cols)
			blas.Axpy(a[v]/(a[v]+pull), s.y.Data, target.Data)
			for other := range f {
				if other != v && pull > 0 {
					blas.Axpy(pull/(a[v]+pull)/float64(views-1), f[other].Data, target.Data)
				}
			}
			if p[v], err = r.fit(target, beta1/(a[v]+pull)); err != nil {
				return nil, nil, err
			}
			if f[v], err = s.product(false, r.q, p[v]); err != nil {
				return nil, nil, err
			}
			loss[v] = blas.SqDist(f[v].Data, s.y.Data) / float64(s.y.Rows)
		}
		if a = softmin(loss); views > 1 {
			// Fᵥ is also part of every other view's B, which adds 1/(V−1) to its pull.
			pull = cooperation * float64(views) / float64(views-1)
		}
	}
	return a, p, nil
}
