package tsk

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	// FewestRules is where the search starts, and stays without clear evidence.
	FewestRules = 4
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

// gain returns how far loss lies below reference, in standard errors of the
// paired difference.
func gain(loss, reference []float64) float64 {
	n := float64(len(loss))
	mean := (compute.Sum(reference) - compute.Sum(loss)) / n
	variance := blas.SqDist(loss, reference)/n - mean*mean
	return mean / math.Sqrt(max(variance, 0)/n+1e-18)
}

// RuleLimit returns the most rules that a base over d features may get.
func RuleLimit(rows, d int) int {
	return max(FewestRules, min(mostRules, mostColumns/(d+1), mostStrengths/rows))
}

// A trial is a rule base's settings and its leave-one-out loss per labelled row.
type trial struct {
	spec Spec
	loss []float64
}

// chooseSpec doubles the rules while the leave-one-out loss on the labelled rows
// falls, and lowers the ridge penalty and the width where that helps. It keeps
// the simplest settings that no later trial clearly beats. beta1 is β1 over a
// view's weight.
func chooseSpec(pool *compute.Pool, p *placer, labels *preprocess.Labels, start Spec, beta1 float64) (Spec, error) {
	start.Rules = FewestRules
	limit := min(RuleLimit(len(labels.Class), p.views.Width()), len(p.labelled)/labelsPerRule)
	if limit < 2*FewestRules {
		return start, nil
	}
	search := ruleSearch{pool: pool, placer: p, labels: labels, beta1: beta1}
	if err := search.try(start); err != nil {
		return start, err
	}
	for rules, stalled := 2*FewestRules, 0; rules <= limit && stalled < 2; rules *= 2 {
		next := search.best.spec
		next.Rules = rules
		if err := search.try(next, next.Ridge/ridgeStep); err != nil {
			return start, err
		}
		if stalled++; search.best.spec.Rules == rules {
			stalled = 0
		}
	}
	if next := search.chosen.spec; next.Rules > FewestRules {
		next.Width /= 2
		if err := search.try(next, next.Ridge*ridgeStep); err != nil {
			return start, err
		}
	}
	return search.chosen.spec, nil
}

type ruleSearch struct {
	pool   *compute.Pool
	placer *placer
	labels *preprocess.Labels
	beta1  float64 // β1 over a view's weight
	// best has the lowest loss so far, and chosen was the last clear step.
	best, chosen trial
	// inner is [1, z]·[1, z]ᵀ of the labelled rows, made when first needed.
	inner blas.Matrix
}

// try scores spec, and spec with each other ridge penalty.
func (r *ruleSearch) try(spec Spec, otherRidges ...float64) error {
	fit, err := r.regression(spec)
	if err != nil {
		return err
	}
	for _, spec.Ridge = range append([]float64{spec.Ridge}, otherRidges...) {
		outputs, err := fit.LeaveOneOut(r.pool, max(r.beta1*spec.Ridge, ridge.MinLambda))
		if err != nil {
			return err
		}
		if t := (trial{spec, losses(outputs, r.labels, r.placer.labelled)}); r.best.loss == nil || compute.Sum(t.loss) < compute.Sum(r.best.loss) {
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
func (r *ruleSearch) regression(spec Spec) (*ridge.Regression, error) {
	antecedents, err := r.placer.rules(r.pool, spec)
	if err != nil {
		return nil, err
	}
	pool, views, rows := r.pool, r.placer.views, r.placer.labelled
	n := len(rows)
	x, mu, y := views.Extended(new(compute.Buffer), rows), blas.New(n, antecedents.Rules()), r.labels.Targets(rows, nil)
	fire(pool, mu, make([]float64, n), antecedents, views, rows)
	if p := x.Cols * mu.Cols; 2*p < n { // where the primal form is the cheaper
		q := blas.New(n, p)
		blas.Kron(q, x, mu)
		return ridge.New(pool, q, y), nil
	}
	if r.inner.Rows == 0 {
		r.inner = ridge.Outer(pool, x)
	}
	gram := ridge.Outer(pool, mu)
	pool.Each(n, 64, func(_ *compute.Workspace, lo, hi int) {
		for i := lo; i < hi; i++ {
			row := blas.Row(gram, i)
			for j, v := range blas.Row(r.inner, i)[:i+1] {
				row[j] *= v
			}
		}
	})
	return ridge.FromKernel(gram, y), nil
}

// losses returns the Brier score of the outputs for each of the labelled rows,
// after projection onto the simplex.
func losses(outputs blas.Matrix, labels *preprocess.Labels, rows []int32) []float64 {
	loss, scores := make([]float64, len(rows)), make([]float64, outputs.Cols)
	y := labels.Targets(rows, nil)
	for at := range rows {
		compute.ProjectToSimplex(scores, blas.Row(outputs, at))
		loss[at] = blas.SqDist(scores, blas.Row(y, at))
	}
	return loss
}
