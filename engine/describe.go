package engine

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// Describe returns the model's rules.
func (m *Model) Describe() *Description {
	core := &m.core
	return &Description{
		Classes: slices.Clone(core.Classes), Power: core.Sharpening.Power, ClassFactors: slices.Clone(core.Sharpening.Factor), Calibrated: core.Calibrated(), DoubtsFar: core.DoubtsFar,
		Compact: core.IsCompact(), Sampled: core.Sampled, Trees: describeTrees(core),
		Bases: convert(core.Describe(), func(b model.RuleBase) RuleBase {
			return RuleBase{Views: b.Views, Weight: b.Weight, Shares: b.Shares, Features: convert(b.Features, newFeature), Rules: convert(b.Rules, newRule)}
		}),
	}
}

func newFeature(f model.Feature) Feature {
	return Feature{
		View: f.View, Name: f.Name, Column: f.Column, Mean: f.Mean, Spread: f.Spread,
		Clip: f.Clip, Importance: f.Importance, Transform: (*FeatureTransform)(f.Transform),
		Category: f.Category, Sets: convert(f.Sets, newCondition),
	}
}

func newCondition(c model.Condition) Condition {
	condition := Condition{Feature: c.Feature, Term: c.Term, Centre: c.Centre, Sigma: c.Sigma}
	if t := c.Trapezoid; t != nil {
		condition.Trapezoid = &Trapezoid{t.Feature, (*Ramp)(t.Rise), (*Ramp)(t.Fall)}
	}
	return condition
}

func newRule(r model.Rule) Rule {
	return Rule{
		Class: r.Class, Outputs: r.Outputs, Pivots: r.Pivots, Cover: (*Cover)(r.Cover),
		If:   convert(r.If, newCondition),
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
	// Trees is nil unless boosted trees have a share of the outputs.
	Trees *Trees `json:"trees,omitempty"`
	// Power and ClassFactors turn the rules' outputs into scores.
	Power        float64   `json:"power"`
	ClassFactors []float64 `json:"class_factors"`
	// Calibrated is as in [Model.Calibrated].
	Calibrated bool `json:"calibrated"`
	// DoubtsFar says that a far row gets the confidence of a guess, 1/C.
	DoubtsFar bool `json:"doubts_far,omitempty"`
	// Compact says that the model was made by [Compact].
	Compact bool `json:"compact,omitempty"`
	// Sampled says that the rules' covers are scaled up from a sample of the rows.
	Sampled bool `json:"sampled,omitempty"`
}

// A RuleBase is a set of rules that votes on the rows that have all its Views,
// unless it has Shares.
type RuleBase struct {
	Views []string `json:"views"`
	// Weight is the size of its vote.
	Weight float64 `json:"weight"`
	// Shares, if not empty, has a share for each of Views. The base then votes on every
	// row, with Weight times the square of the sum of the shares of the row's views. It
	// reads the features of the other views at their Mean.
	Shares []float64 `json:"shares,omitempty"`
	// Features has the most telling first. Those that were constant in training
	// affect nothing, and are left out. A compact model lists only those that it reads.
	Features []Feature `json:"features"`
	Rules    []Rule    `json:"rules"`
}

// A Feature is an input of a rule base.
type Feature struct {
	View string `json:"view"`
	Name string `json:"name"`
	// Column is its place in the view, from 0.
	Column int `json:"column"`
	// Mean is its mean in training, which stands in for a missing cell. For a
	// logged feature it is the value at the mean logarithm, and for one that is mostly
	// 0 in a sparse view it is 0.
	Mean float64 `json:"mean"`
	// Spread is its standard deviation in training; in a view with one shared
	// scale, the root mean square of those in the view.
	Spread float64 `json:"spread"`
	// Clip, if not empty, is the least and greatest value that the rules see.
	Clip []float64 `json:"clip,omitempty"`
	// Importance is the mean of its share in telling the rules apart and its
	// share in their slopes. A base's importances sum to 1.
	Importance float64 `json:"importance"`
	// Transform, if not nil, has what else happens to a value before the rules read it.
	Transform *FeatureTransform `json:"transform,omitempty"`
	// Category says that Name is column=value, and that the feature is 1 or 0 as the
	// column has that value or not.
	Category bool `json:"category,omitempty"`
	// Sets, in a compact model, has the fuzzy sets that all rules share, ascending.
	Sets []Condition `json:"sets,omitempty"`
}

// A FeatureTransform lists the steps that a value x takes, in order. A zero field
// skips its step. A feature's Clip applies just before Shift.
type FeatureTransform struct {
	// Sentinels are values that mean a missing cell.
	Sentinels []float64 `json:"sentinels,omitempty"`
	// Size multiplies x by Size / (exp(m) − 1), where m, unless it is 0, is the mean of
	// log(1 + x) over the row's cells in the view's features.
	Size float64 `json:"size,omitempty"`
	// Length raises 1 + x to the power Length / n, where n, unless it is 0, is the
	// Euclidean length of IDF·log(1 + x) over the row's cells in the view's features.
	Length float64 `json:"length,omitempty"`
	IDF    float64 `json:"idf,omitempty"`
	// Fill stands in for a missing cell, in place of the mean, in a row that has the view.
	Fill *float64 `json:"fill,omitempty"`
	// Shift makes the rules read a logarithm: see [Feature.Curve].
	Shift float64 `json:"shift,omitempty"`
}

// Curve returns what memberships and slopes read for the value x: x itself or, with
// a Shift of c, Mean + (Mean + c)·log((max(x, 0) + c) / (Mean + c)). That is close to
// x near the mean, so spreads, sigmas and slopes are in the data's units there.
func (f Feature) Curve(x float64) float64 {
	if f.Transform == nil || f.Transform.Shift == 0 {
		return x
	}
	c := f.Transform.Shift
	return f.Mean + (f.Mean+c)*(math.Log(max(x, 0)+c)-math.Log(f.Mean+c))
}

// A Rule reads "IF every condition holds THEN the output for each class is its
// linear function".
type Rule struct {
	// Class is the index of the class with the highest of Outputs.
	Class int `json:"class"`
	// Outputs is what the whole base gives a row at the rule's centre. Rules
	// overlap and offset each other, so the rule's own functions can mislead. In a
	// compact model, it is the rule's constants.
	Outputs []float64 `json:"outputs"`
	// If has a condition for each of the base's Features; in a compact model, for at
	// most four of them.
	If []Condition `json:"if"`
	// Then has a function per class.
	Then []Linear `json:"then"`
	// Pivots, in a compact model, has for each of the base's Features the value about
	// which Then is written. Its slopes read that for a missing cell.
	Pivots []float64 `json:"pivots,omitempty"`
	// Cover is nil in a model that an earlier release saved.
	Cover *Cover `json:"cover,omitempty"`
}

// A Cover counts the training rows that meet a rule better than its alternatives.
type Cover struct {
	Rows int `json:"rows"`
	// Class is the commonest label that the fit gave them, and Purity its share. With no
	// rows, Class is the rule's.
	Class  int     `json:"class"`
	Purity float64 `json:"purity"`
}

// A Condition is a fuzzy set, with membership exp(−((x − Centre) / Sigma)² / 2),
// where both x and Centre first pass through [Feature.Curve]. In a compact model it is
// a Trapezoid, Centre is the value nearest the mean that has membership 1, and Sigma is 0.
type Condition struct {
	// Feature repeats the feature's name.
	Feature string `json:"feature"`
	// Term is "Low", "Medium", "Little High" or "High", by the rank of Centre
	// among the base's rules. A compact model has "Very low" to "Very high", and for
	// several adjacent sets such terms as "at least Medium" and "Low to Medium".
	Term      string     `json:"term"`
	Centre    float64    `json:"centre"`
	Sigma     float64    `json:"sigma"`
	Trapezoid *Trapezoid `json:"trapezoid,omitempty"`
}

// A Trapezoid is a membership that goes from 0 to 1 along Rise, and back to 0 along
// Fall. Either is nil at an open end.
type Trapezoid struct {
	// Feature is an index into the base's Features.
	Feature int   `json:"feature"`
	Rise    *Ramp `json:"rise,omitempty"`
	Fall    *Ramp `json:"fall,omitempty"`
}

// A Ramp is a range of values over which a membership changes linearly.
type Ramp struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
}

// Linear is the function Intercept + Σ Slopes[j]·x[j] of a base's Features, each
// passed through [Feature.Curve].
type Linear struct {
	Intercept float64   `json:"intercept"`
	Slopes    []float64 `json:"slopes"`
	// AtCentre is its value at the rule's centre; in a compact model, at its Pivots.
	AtCentre float64 `json:"at_centre"`
}
