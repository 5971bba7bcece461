package model

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// setWords name a compact feature's fuzzy sets by where they lie about its mean.
var setWords = [MostSets]string{"Very low", "Low", "Medium", "High", "Very high"}

const medium = MostSets / 2

// sides counts the ramps that start below mean, and those that end above it.
func sides(ramps []Ramp, mean float64) (below, above int) {
	for _, r := range ramps {
		if r.From < mean {
			below++
		}
		if r.To > mean {
			above++
		}
	}
	return below, above
}

// Nameable reports whether there are words for the sets that ramps divide: at most two
// sets lie below the mean, and two above it.
func Nameable(ramps []Ramp, mean float64) bool {
	below, above := sides(ramps, mean)
	return max(below, above) <= medium
}

// word names set s. A set is Medium if the mean belongs to it wholly, so the two sets
// that share the mean on a ramp are Low and High.
func (f *CompactFeature) word(s int) string {
	below, above := sides(f.Ramps, f.Mean)
	switch {
	case f.Binary:
		return setWords[medium-1+2*s]
	case s < below:
		return setWords[medium-below+s]
	}
	return setWords[medium+above-(len(f.Ramps)-s)]
}

// condition describes a span of the feature's sets.
func (f *CompactFeature) condition(name string, s Span) Condition {
	c := Condition{Feature: name, Term: f.word(s.First), Trapezoid: &Trapezoid{Feature: s.Feature}}
	from, to := math.Inf(-1), math.Inf(1) // where membership is 1
	if s.First > 0 {
		c.Trapezoid.Rise, from = new(f.Ramps[s.First-1]), f.Ramps[s.First-1].To
	}
	if s.Last < len(f.Ramps) {
		c.Trapezoid.Fall, to = new(f.Ramps[s.Last]), f.Ramps[s.Last].From
	}
	c.Centre = min(max(f.Mean, from), to)
	// Medium reads as a middle range, so it says when it has no end.
	several := s.First < s.Last || c.Term == setWords[medium]
	switch {
	case several && c.Trapezoid.Rise == nil:
		c.Term = "at most " + f.word(s.Last)
	case several && c.Trapezoid.Fall == nil:
		c.Term = "at least " + c.Term
	case s.First < s.Last:
		c.Term += " to " + f.word(s.Last)
	}
	return c
}

func (r compactRules) describe() (bases []RuleBase) {
	for v := range r.Compact {
		bases = append(bases, r.describeCompact(v))
	}
	return bases
}

func (m *Model) describeCompact(v int) RuleBase {
	view, b := &m.Views[v], &m.Compact[v]
	base := RuleBase{Views: []string{view.Name}, Weight: 1, Features: []Feature{}}
	for at, importance := range b.Importances() {
		f := &b.Features[at]
		feature := Feature{View: view.Name, Name: view.Features[f.Column], Column: f.Column, Mean: f.Mean, Spread: f.Spread, Importance: importance}
		feature.Transform, feature.Category = describeTransform(&view.Transform, f.Column), f.Binary && namesCategory(feature.Name)
		if !math.IsInf(f.Low, 0) {
			feature.Clip = []float64{f.Low, f.High}
		}
		for s := 0; s <= len(f.Ramps) && len(f.Ramps) > 0; s++ {
			set := f.condition(feature.Name, Span{at, s, s})
			set.Term = f.word(s)
			feature.Sets = append(feature.Sets, set)
		}
		base.Features = append(base.Features, feature)
	}
	for k := range b.Rules {
		base.Rules = append(base.Rules, m.describeCompactRule(b, &b.Rules[k], base.Features))
	}
	return base
}

func (m *Model) describeCompactRule(b *CompactBase, r *CompactRule, features []Feature) Rule {
	rule := Rule{Class: compute.Argmax(r.Constants), Outputs: slices.Clone(r.Constants), If: []Condition{}, Cover: new(r.Cover)}
	for _, s := range r.If {
		rule.If = append(rule.If, b.Features[s.Feature].condition(features[s.Feature].Name, s))
	}
	for _, constant := range r.Constants {
		rule.Then = append(rule.Then, Linear{Intercept: constant, AtCentre: constant, Slopes: make([]float64, len(features))})
	}
	for _, f := range features {
		rule.Pivots = append(rule.Pivots, f.Mean)
	}
	for _, s := range r.Slopes {
		f := &rule.Then[s.Class]
		f.Slopes[s.Feature], f.Intercept, rule.Pivots[s.Feature] = s.Factor, finite(f.Intercept-finite(s.Factor*s.Pivot)), s.Pivot
	}
	return rule
}

// Importances returns, for each feature, the mean of its shares in the conditions and
// in the slopes, where a rule counts by the rows that it covers.
func (b *CompactBase) Importances() []float64 {
	conditions, slopes := make([]float64, len(b.Features)), make([]float64, len(b.Features))
	for _, r := range b.Rules {
		for _, s := range r.If {
			conditions[s.Feature] += float64(r.Cover.Rows + 1)
		}
		for _, s := range r.Slopes {
			slopes[s.Feature] += float64(r.Cover.Rows+1) * min(math.Abs(s.Factor)*b.Features[s.Feature].Spread, parameterLimit)
		}
	}
	importances := make([]float64, len(b.Features))
	for _, part := range [][]float64{conditions, slopes} {
		if compute.Sum(part) > 0 {
			for at, share := range shares(part) {
				importances[at] += share
			}
		}
	}
	return shares(importances)
}
