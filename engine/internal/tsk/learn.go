package tsk

import (
	"cmp"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// Config decides which rules are learned. It is comparable, so that a caller can
// tell when rules may be used again.
type Config struct {
	// Rules is the number in each base; if negative, the labelled rows choose it.
	Rules int
	// Joined is "on", "off" or "auto".
	Joined                  string
	Width, Relevance, Beta1 float64
	// Beta2 evens out the weights of an [Ensemble]'s views.
	Beta2  float64
	Refine int
	// HoldOut asks for ImputedEnsemble.HeldOut.
	HoldOut bool
}

// A Spec is the settings of one rule base.
type Spec struct {
	Rules int
	Width float64
	Ridge float64 // its multiple of β1
}

// A Base is the IF parts of one TSK system, a view's or the joined one, and the penalty
// on its THEN parts.
type Base struct {
	Spec        Spec
	Lambda      float64
	Antecedents *fuzzy.Antecedents

	basis blas.Matrix // of the consequents, as from principalComponents
}

// A Learner learns the rule bases of one fit.
type Learner struct {
	Pool   *compute.Pool
	Labels *preprocess.Labels
	// Group, if not nil, has one for each row. Labelled rows are then left out a fold of
	// groups at a time, or the rules that best recognise a subject would be chosen.
	Group  []int
	Budget budget.Budget
	Config Config
	// Given, if not empty, fixes the bases' settings. It has one per view, and one more if
	// the joined base is wanted.
	Given []Spec
}

// A lesson is what one base is learned from.
type lesson struct {
	index int                              // of the base
	load  func(rows []int32) design.Matrix // [1, z]
	// rows are those on which rules are placed, and evidence a sample of the labelled ones
	// among them.
	rows, evidence []int32
	// start has the settings that hold without evidence.
	start Spec
	// mostRules bounds the search, for so many slopes a rule.
	mostRules func(slopes int) int
	// penalty is what the search takes for λ at a Ridge of 1.
	penalty float64
	// reduce allows the slopes to be confined to principal components.
	reduce bool
}

// learn returns a base, and the search that chose it.
func (l *Learner) learn(t lesson) (Base, *search, error) {
	s, spec := newSearch(l, t), t.start
	if t.reduce {
		s.reduce()
	}
	switch {
	case len(l.Given) > 0:
		spec = l.Given[t.index]
	case l.Config.Rules > 0:
		spec.Rules = l.Config.Rules
	default:
		spec = s.choose(spec, t.mostRules(cmp.Or(s.basis.Cols, s.inputs.Cols)-1))
	}
	antecedents, err := s.placer.rules(l.Pool, spec)
	return Base{spec, l.Config.Beta1 * spec.Ridge, antecedents, s.basis}, s, cmp.Or(s.err, err)
}
