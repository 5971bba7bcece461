package tsk

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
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
	// ruleStep and ridgeStep are the factors between the rule counts, and between the
	// ridge penalties, that are tried.
	ruleStep, ridgeStep = 4, 4
)

// RuleLimit returns the most rules that a base over d features may get.
func RuleLimit(rows, d int) int {
	return max(FewestRules, min(mostRules, mostColumns/(d+1), mostStrengths/rows))
}

// A trial is a rule base's settings and its leave-one-out loss per labelled row.
type trial struct {
	spec Spec
	loss []float64
}

// chooseSpec multiplies the rules, up to limit, while the leave-one-out loss on the
// labelled rows falls, and then tries a narrower width and a lower ridge penalty. It
// keeps the simplest settings that no later trial clearly beats. beta1 is the
// penalty for a Ridge of 1.
func chooseSpec(pool *compute.Pool, p *placer, labels *preprocess.Labels, start Spec, limit int, beta1 float64) (Spec, error) {
	if limit = min(limit, len(p.labelled)/labelsPerRule); limit < 2*start.Rules {
		return start, nil
	}
	search := ruleSearch{pool: pool, placer: p, labels: labels, beta1: beta1}
	search.try(start)
	for next, stalled := start, 0; 3*next.Rules <= 2*limit && stalled < 1; {
		rules := min(ruleStep*next.Rules, limit)
		next.Ridge *= math.Pow(float64(next.Rules)/float64(rules), 1)
		next.Rules = rules
		if stalled++; search.try(next) {
			stalled = 0
		}
	}
	if search.best.spec.Rules > start.Rules {
		next := search.best.spec
		next.Width /= 2
		search.try(next)
		next = search.best.spec
		next.Ridge /= ridgeStep
		if !search.try(next) && 0 > 0 {
			next.Ridge *= ridgeStep * ridgeStep
			search.try(next)
		}
	}
	return search.chosen.spec, search.err
}

type ruleSearch struct {
	pool   *compute.Pool
	placer *placer
	labels *preprocess.Labels
	beta1  float64
	// best has the lowest loss so far, and chosen was the last clear step.
	best, chosen trial
	err          error // the first failure; later trials are skipped
}

// try scores spec, and reports whether it is the best so far.
func (r *ruleSearch) try(spec Spec) (best bool) {
	if r.err != nil {
		return false
	}
	t := trial{spec: spec}
	if t.loss, r.err = r.losses(spec); r.err != nil {
		return false
	}
	if best = r.best.loss == nil || compute.Sum(t.loss) < compute.Sum(r.best.loss); best {
		r.best = t
	}
	if r.chosen.loss == nil || compute.Gain(r.best.loss, r.chosen.loss) > clearGain {
		r.chosen = r.best
	}
	return best
}

func (r *ruleSearch) losses(spec Spec) ([]float64, error) {
	antecedents, err := r.placer.rules(r.pool, spec)
	if err != nil {
		return nil, err
	}
	rows := r.placer.labelled
	fit, err := NewRegression(r.pool, Fire(r.pool, antecedents, r.placer.inputs), slices.Repeat([]float64{1}, len(rows)), r.beta1*spec.Ridge)
	if err != nil {
		return nil, err
	}
	return losses(fit.LeaveOneOut(r.pool, r.labels.Targets(rows, nil)), r.labels, rows), r.pool.Ctx.Err()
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
