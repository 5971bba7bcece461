package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// An opening is what a fit learns from its labelled rows alone, before the main
// loop. A Problem keeps the last one, so that fits which differ only in the
// loop's settings share the rules and the results of their factorisations.
type opening struct {
	labels  []int
	choices openingChoices
	given   []Base // Settings.Bases as asked for

	bases    []Base
	features []features    // before any imputation
	p        []blas.Matrix // nil until the first consequents are known
	heldOut  []outcome
}

// openingChoices are the other settings that an opening depends on.
type openingChoices struct {
	rules, refine           int
	joined, start           string
	width, relevance, beta1 float64
}

// placeRules builds the rule bases, and records their settings in s.Bases.
func (s *solver) placeRules() error {
	choices := openingChoices{s.Rules, *s.Refine, s.Joined, s.Start, s.Width, *s.Relevance, *s.Beta1}
	if o := s.problem.opening; o != nil && o.choices == choices && slices.Equal(o.given, s.Bases) && slices.Equal(o.labels, s.labels) {
		s.Bases, s.heldOut = slices.Clone(o.bases), o.heldOut
		for v, q := range o.features {
			q.crew, q.spare = s.crew, &s.spare
			s.addBase(&q, o.bases[v])
		}
		return nil
	}
	s.problem.opening = nil
	o := &opening{labels: s.labels, choices: choices, given: s.Bases}
	if err := s.learnRules(); err != nil || s.ctx.Err() != nil {
		return err
	}
	o.bases, o.heldOut = slices.Clone(s.Bases), s.heldOut
	for _, b := range s.bases {
		q := *b.q
		q.crew, q.spare = nil, nil // or they would keep the whole solver alive
		o.features = append(o.features, q)
	}
	s.problem.opening = o
	return nil
}

func (s *solver) addBase(q *features, base Base) {
	s.bases = append(s.bases, &ruleBase{solver: s, q: q, ridge: base.Ridge, w2: s.rowWeights(q.views)})
}

// firstConsequents sets every base's P and F from the labelled rows.
func (s *solver) firstConsequents() error {
	o := s.problem.opening
	var fitted []blas.Matrix
	for v, b := range s.bases {
		b.a = 1 / float64(len(s.bases))
		b.p, b.f = blas.New(b.q.width(), s.y.Cols), blas.New(s.y.Rows, s.y.Cols)
		if o.p != nil {
			copy(b.p.Data, o.p[v].Data)
		} else if err := b.fitLabelled(); err != nil {
			return err
		}
		fitted = append(fitted, shape(slices.Clone(b.p.Data), b.p.Rows, b.p.Cols))
		b.q.mul(b.f, b.p)
	}
	if s.ctx.Err() == nil {
		o.p = fitted
	}
	return nil
}
