package tsk

import (
	"slices"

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
	// ruleStep and ridgeStep are the factors between the rule counts, and between the
	// ridge penalties, that are tried.
	ruleStep, ridgeStep = 4, 4
	// mostRidgeSteps bounds the fall of the penalty on data with next to no noise.
	mostRidgeSteps = 4
)

// RuleLimit returns the most rules that a base over d features may get.
func RuleLimit(rows, d int) int {
	return max(FewestRules, min(mostRules, mostColumns/(d+1), mostStrengths/rows))
}

// A trial is a rule base's settings and its leave-one-out loss per labelled row.
type trial struct {
	spec    Spec
	loss    []float64
	leftOut blas.Matrix // the outputs that gave it
}

// chooseSpec multiplies the rules, up to those allowed, while the leave-one-out loss on the
// labelled rows falls, and then tries a narrower width and a lower ridge penalty. It
// keeps the simplest settings that no later trial clearly beats. beta1 is the
// penalty for a Ridge of 1.
func chooseSpec(pool *compute.Pool, p *placer, labels *preprocess.Labels, start Spec, allowed int, beta1 float64) (Spec, error) {
	limit := min(allowed, len(p.labelled)/labelsPerRule)
	if limit < 2*start.Rules {
		return start, nil
	}
	search := ruleSearch{pool: pool, placer: p, labels: labels, beta1: beta1}
	search.try(start)
	for next := start; 3*next.Rules <= 2*limit; {
		rules := min(ruleStep*next.Rules, limit)
		next.Ridge *= float64(next.Rules) / float64(rules) // as the strengths thin out
		next.Rules = rules
		if !search.try(next) {
			break
		}
	}
	if search.best.spec.Rules > start.Rules {
		next := search.best.spec
		next.Width /= 2
		search.try(next)
		for step, lower := 0, true; lower && step < mostRidgeSteps; step++ {
			next = search.best.spec
			next.Ridge /= ridgeStep
			lower = search.try(next)
		}
		// Labels that the sample left out can support more than it did.
		if p.more >= 2 && search.chosen.spec.Rules > start.Rules {
			next = search.best.spec
			next.Rules = min(int(float64(next.Rules)*p.more), allowed)
			next.Ridge *= float64(search.best.spec.Rules) / float64(next.Rules) / p.more
			return next, search.err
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
	var t trial
	if t, r.err = r.run(spec); r.err != nil {
		return false
	}
	if best = r.best.loss == nil || compute.Sum(t.loss) < compute.Sum(r.best.loss); best {
		r.best, r.placer.leftOut = t, t.leftOut
	}
	if r.chosen.loss == nil || compute.Gain(r.best.loss, r.chosen.loss) > clearGain {
		r.chosen = r.best
	}
	return best
}

func (r *ruleSearch) run(spec Spec) (trial, error) {
	antecedents, err := r.placer.rules(r.pool, spec)
	if err != nil {
		return trial{}, err
	}
	rows := r.placer.labelled
	q, _ := Fire(r.pool, antecedents, r.placer.inputs, r.placer.basis)
	fit, err := ridge.NewEquations(r.pool, q, slices.Repeat([]float64{1}, len(rows))).Factor(r.pool, r.beta1*spec.Ridge)
	if err != nil {
		return trial{}, err
	}
	leftOut, _ := fit.Solve(r.pool, r.labels.Targets(rows, nil), false)
	return trial{spec, losses(leftOut, r.labels, rows), leftOut}, r.pool.Ctx.Err()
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
