package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// Describe returns the model's rules.
func (m *Model) Describe() *Description {
	core := &m.core
	return &Description{
		Classes: slices.Clone(core.Classes), Power: core.Sharpening.Power, ClassFactors: slices.Clone(core.Sharpening.Factor), Calibrated: core.Calibrated(),
		Bases: convert(core.Describe(), func(b model.RuleBase) RuleBase {
			features := convert(b.Features, func(f model.Feature) Feature { return Feature(f) })
			return RuleBase{Views: b.Views, Weight: b.Weight, Features: features, Rules: convert(b.Rules, newRule)}
		}),
	}
}

func newRule(r model.Rule) Rule {
	return Rule{
		Class: r.Class, Outputs: r.Outputs,
		If:   convert(r.If, func(c model.Condition) Condition { return Condition(c) }),
		Then: convert(r.Then, func(l model.Linear) Linear { return Linear(l) }),
	}
}

// A Description is a model's rules in the names and units of its data. It is
// complete: docs/model.md shows how to compute the model's scores from its JSON.
// Lists with a value per class are in the order of Classes.
type Description struct {
	Classes []string `json:"classes"`
	// Bases has a rule base per view, then the joined one if there is one.
	Bases []RuleBase `json:"bases"`
	// Power and ClassFactors turn the rules' outputs into scores.
	Power        float64   `json:"power"`
	ClassFactors []float64 `json:"class_factors"`
	// Calibrated is as in [Model.Calibrated].
	Calibrated bool `json:"calibrated"`
}

// A RuleBase is a set of rules that votes on the rows that have all its Views.
type RuleBase struct {
	Views []string `json:"views"`
	// Weight is the size of its vote.
	Weight float64 `json:"weight"`
	// Features has the most telling first. Those that were constant in training
	// affect nothing, and are left out.
	Features []Feature `json:"features"`
	Rules    []Rule    `json:"rules"`
}

// A Feature is an input of a rule base.
type Feature struct {
	View string `json:"view"`
	Name string `json:"name"`
	// Column is its place in the view, from 0.
	Column int `json:"column"`
	// Mean is its mean in training, which stands in for a missing cell.
	Mean float64 `json:"mean"`
	// Spread is its standard deviation in training; in a view with one shared
	// scale, the root mean square of those in the view.
	Spread float64 `json:"spread"`
	// Clip, with "clipped" scaling, is the least and greatest value that the
	// rules see.
	Clip []float64 `json:"clip,omitempty"`
	// Importance is the mean of its share in telling the rules apart and its
	// share in their slopes. A base's importances sum to 1.
	Importance float64 `json:"importance"`
}

// A Rule reads "IF every condition holds THEN the output for each class is its
// linear function".
type Rule struct {
	// Class is the index of the class with the highest of Outputs.
	Class int `json:"class"`
	// Outputs is what the whole base gives a row at the rule's centre. Rules
	// overlap and offset each other, so the rule's own functions can mislead.
	Outputs []float64 `json:"outputs"`
	// If has a condition for each of the base's Features.
	If []Condition `json:"if"`
	// Then has a function per class.
	Then []Linear `json:"then"`
}

// A Condition is a fuzzy set, with membership exp(−((x − Centre) / Sigma)² / 2).
type Condition struct {
	// Feature repeats the feature's name.
	Feature string `json:"feature"`
	// Term is "Low", "Medium", "Little High" or "High", by the rank of Centre
	// among the base's rules.
	Term   string  `json:"term"`
	Centre float64 `json:"centre"`
	Sigma  float64 `json:"sigma"`
}

// Linear is the function Intercept + Σ Slopes[j]·x[j] of a base's Features.
type Linear struct {
	Intercept float64   `json:"intercept"`
	Slopes    []float64 `json:"slopes"`
	// AtCentre is its value at the rule's centre.
	AtCentre float64 `json:"at_centre"`
}
