package tsk

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

const (
	// labelsPerRule is the fewest labelled rows that justify a rule.
	labelsPerRule = 4
	// clearImprovement is how many standard errors make a change in the loss clear.
	clearImprovement = 2
	// step is the factor between the rule counts, and between the penalties, that are tried.
	step = 4
	// mostRidgeSteps bounds the fall of the penalty on data with next to no noise.
	mostRidgeSteps = 4
)

// A search chooses the settings of one base.
type search struct {
	*Learner
	lesson
	placer *placer
	inputs design.Matrix // of the evidence
	basis  blas.Matrix   // as in Base
	// best has the lowest loss so far, and chosen was the last clear step.
	best, chosen trial
	// checked is the trial that judged the basis, which the search would otherwise repeat.
	checked trial
	err     error // the first failure; later trials are skipped
}

// A trial is a rule base's settings, and how each row of the evidence fares when left out.
type trial struct {
	spec    Spec
	outputs blas.Matrix
	loss    []float64
}

func newSearch(l *Learner, t lesson) *search {
	s := &search{Learner: l, lesson: t, inputs: t.load(t.evidence)}
	s.placer = newPlacer(t, s.inputs, l.Labels, l.Config)
	return s
}

// choose multiplies the rules, up to those allowed, while the loss falls, and then tries
// a lower penalty. It keeps the simplest settings that no later trial
// clearly beats.
func (s *search) choose(start Spec, allowed int) Spec {
	limit := min(allowed, len(s.evidence)/labelsPerRule)
	if limit < 2*start.Rules {
		return start
	}
	s.try(start)
	for next := start; 3*next.Rules <= 2*limit; {
		if next = withRules(next, min(step*next.Rules, limit)); !s.try(next) {
			break
		}
	}
	if s.best.spec.Rules <= start.Rules {
		return start
	}
	for range mostRidgeSteps {
		lower := s.best.spec
		if lower.Ridge /= step; !s.try(lower) {
			break
		}
	}
	// Labels that the sample left out can support more rules, and need less penalty.
	more := float64(len(compute.Filter(s.rows, s.Labels.Known))) / float64(len(s.evidence))
	if more >= 2 && s.chosen.spec.Rules > start.Rules {
		spec := withRules(s.best.spec, min(int(float64(s.best.spec.Rules)*more), allowed))
		spec.Ridge /= more
		return spec
	}
	return s.chosen.spec
}

// withRules returns spec with so many rules. The penalty falls as their strengths thin out.
func withRules(spec Spec, rules int) Spec {
	return Spec{rules, spec.Width, spec.Ridge * float64(spec.Rules) / float64(rules)}
}

// try scores spec, and reports whether it is the best so far.
func (s *search) try(spec Spec) (best bool) {
	t := s.run(spec)
	if s.err != nil {
		return false
	}
	if best = s.best.loss == nil || compute.Sum(t.loss) < compute.Sum(s.best.loss); best {
		s.best = t
	}
	if s.chosen.loss == nil || compute.Improvement(s.best.loss, s.chosen.loss) > s.Budget.RuleEvidence() {
		s.chosen = s.best
	}
	return best
}

// run scores spec, unless the search has failed.
func (s *search) run(spec Spec) trial {
	if s.err != nil {
		return trial{}
	}
	if spec == s.checked.spec {
		return s.checked
	}
	antecedents, err := s.placer.rules(s.Pool, spec)
	if s.err = err; err != nil {
		return trial{}
	}
	q, _ := Fire(s.Pool, antecedents, s.inputs, s.basis)
	outputs, err := s.leaveOut(q, s.evidence, slices.Repeat([]float64{1}, len(s.evidence)), s.penalty*spec.Ridge)
	if s.err = err; err != nil {
		return trial{}
	}
	return trial{spec, outputs, losses(outputs, s.Labels, s.evidence)}
}
