package engine

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// fewestRules is where the search starts, and stays without clear evidence.
	fewestRules = 4
	// mostRules, mostColumns and mostStrengths bound K, K(d+1) and N·K, and with
	// them the time and memory of an automatic fit.
	mostRules     = 256
	mostColumns   = 2600
	mostStrengths = 1 << 25
	// labelsPerRule is the fewest labelled rows that justify a rule.
	labelsPerRule = 4
	// clearGain is how many standard errors a change must gain to be taken.
	clearGain = 2
	// ridgeStep is the factor between the ridge penalties tried.
	ridgeStep = 4
)

// A trial is a rule base's settings and its leave-one-out loss per labelled row.
type trial struct {
	Base
	loss []float64
}

// gain returns how far loss lies below reference, in standard errors of the
// paired difference.
func gain(loss, reference []float64) float64 {
	n := float64(len(loss))
	mean := (sum(reference) - sum(loss)) / n
	variance := blas.SqDist(loss, reference)/n - mean*mean
	return mean / math.Sqrt(max(variance, 0)/n+1e-18)
}

// ruleLimit returns the most rules that a base over d features may get.
func ruleLimit(rows, d int) int {
	return max(fewestRules, min(mostRules, mostColumns/(d+1), mostStrengths/rows))
}

// chooseBase doubles the rules while the leave-one-out loss on the labelled rows
// falls, and lowers the ridge penalty and the width where that helps. It keeps
// the simplest settings that no later trial clearly beats. bases is the number
// of rule bases that share the view weights.
func (g *ground) chooseBase(start Base, bases int) (Base, error) {
	start.Rules = fewestRules
	limit := min(ruleLimit(len(g.labels), featureCount(g.views)), len(g.taught)/labelsPerRule)
	if limit < 2*fewestRules {
		return start, nil
	}
	search := ruleSearch{ground: g, beta1: *g.Beta1 * float64(bases)}
	if err := search.try(start); err != nil {
		return start, err
	}
	for rules, stalled := 2*fewestRules, 0; rules <= limit && stalled < 2; rules *= 2 {
		next := search.best.Base
		next.Rules = rules
		if err := search.try(next, next.Ridge/ridgeStep); err != nil {
			return start, err
		}
		if stalled++; search.best.Rules == rules {
			stalled = 0
		}
	}
	if next := search.chosen.Base; next.Rules > fewestRules {
		next.Width /= 2
		if err := search.try(next, next.Ridge*ridgeStep); err != nil {
			return start, err
		}
	}
	return search.chosen.Base, nil
}

type ruleSearch struct {
	*ground
	beta1 float64 // β1 over a view's weight
	// best has the lowest loss so far, and chosen was the last clear step.
	best, chosen trial
	// inner is [1, z]·[1, z]ᵀ of the labelled rows, made when first needed.
	inner blas.Matrix
}

// try scores base, and base with each other ridge penalty.
func (r *ruleSearch) try(base Base, otherRidges ...float64) error {
	fit, err := r.regression(base)
	if err != nil {
		return err
	}
	for _, base.Ridge = range append([]float64{base.Ridge}, otherRidges...) {
		outputs, err := fit.leaveOneOut(max(r.beta1*base.Ridge, minRidge))
		if err != nil {
			return err
		}
		if t := (trial{base, r.losses(outputs, r.taught)}); r.best.loss == nil || sum(t.loss) < sum(r.best.loss) {
			r.best = t
		}
	}
	if r.chosen.loss == nil || gain(r.best.loss, r.chosen.loss) > clearGain {
		r.chosen = r.best
	}
	return nil
}

// regression sets up the fit of the labelled rows. In the dual form it uses
// qᵢ·qⱼ = (μᵢ·μⱼ)(1 + zᵢ·zⱼ), which costs K + d and not K·d.
func (r *ruleSearch) regression(base Base) (*regression, error) {
	antecedents, err := r.antecedents(base)
	if err != nil {
		return nil, err
	}
	n := len(r.taught)
	x, mu, y := extended(new(desk), r.views, r.taught), blas.New(n, antecedents.Rules()), blas.New(n, r.y.Cols)
	r.fire(mu, make([]float64, n), antecedents, r.views, r.taught)
	r.gather(y, r.y, r.taught)
	if p := x.Cols * mu.Cols; 2*p < n { // where the primal form is the cheaper
		q := blas.New(n, p)
		blas.Kron(q, x, mu)
		return r.newRegression(q, y), nil
	}
	if r.inner.Rows == 0 {
		r.inner = r.outer(x)
	}
	gram := r.outer(mu)
	r.each(n, 64, func(_ *desk, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := blas.Row(gram, i)
			for j, v := range blas.Row(r.inner, i)[:i+1] {
				row[j] *= v
			}
		}
	})
	return &regression{crew: r.crew, gram: gram, y: y}, nil
}

// losses returns the Brier score of the outputs for each of the labelled rows,
// after projection onto the simplex.
func (s *solver) losses(outputs blas.Matrix, rows []int32) []float64 {
	loss, scores := make([]float64, len(rows)), make([]float64, outputs.Cols)
	for at, i := range rows {
		projectToSimplex(scores, blas.Row(outputs, at))
		loss[at] = blas.SqDist(scores, blas.Row(s.y, int(i)))
	}
	return loss
}
