package compact

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// logitsPerOutput scales logits to outputs, on which a lead of 1 is a score of 1.
const logitsPerOutput = 5

// write returns a view's rules in the data's units, with their numbers rounded.
func (l *learner) write(v *view) (base model.CompactBase) {
	var used []int
	place := func(j int) int {
		if !slices.Contains(used, j) {
			used, base.Features = append(used, j), append(base.Features, v.features[j].CompactFeature)
		}
		return slices.Index(used, j)
	}
	for _, t := range l.trees {
		for at := 0; t.view == v && at < len(t.leaves); at++ {
			f := t.leaves[at]
			rule := model.CompactRule{Constants: f.constants(l.parameters[f.first:], l.classes), Cover: model.NewCover(f.covered, f.class)}
			for _, b := range f.bounds {
				ramps := t.ramps[b.feature]
				span := model.Span{Feature: place(b.feature), First: slices.Index(ramps, b.above) + 1, Last: len(ramps)}
				if b.below != openAbove {
					span.Last = slices.Index(ramps, b.below)
				}
				rule.If, base.Features[span.Feature].Ramps = append(rule.If, span), ramps
			}
			for n, s := range f.slopes {
				logits := l.parameters[f.first+len(f.classes)+n]
				factor := logits / logitsPerOutput / v.features[s.feature].Spread
				if l.classes == 2 && s.class != f.class { // what adds to one class takes from the other
					factor, s.class = -factor, f.class
				}
				if factor = round(factor, math.Abs(factor)/10); factor != 0 {
					rule.Slopes = append(rule.Slopes, model.Slope{Feature: place(s.feature), Class: s.class, Factor: factor, Pivot: s.pivot})
				}
			}
			base.Rules = append(base.Rules, rule)
		}
	}
	orderFeatures(&base)
	return base
}

// orderFeatures puts a base's features in order of importance, and stops clipping those that have
// no slope, since conditions are flat beyond the knots.
func orderFeatures(base *model.CompactBase) {
	features, importances := slices.Clone(base.Features), base.Importances()
	order := compute.UpTo(len(features))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(importances[b], importances[a]) })
	for at, j := range order {
		base.Features[at] = features[j]
		base.Features[at].Low, base.Features[at].High = math.Inf(-1), math.Inf(1)
	}
	for _, rule := range base.Rules {
		for at, s := range rule.If {
			rule.If[at].Feature = slices.Index(order, int32(s.Feature))
		}
		for at, s := range rule.Slopes {
			place := slices.Index(order, int32(s.Feature))
			rule.Slopes[at].Feature, base.Features[place] = place, features[s.Feature]
		}
	}
}

// constants returns the rule's constant for each class. Its own class has the greatest.
func (f *leaf) constants(parameters []float64, classes int) []float64 {
	const unit = 0.01
	constants, floor := make([]float64, classes), 0.0
	if len(f.classes) == classes { // only differences matter, so one constant can be 0
		floor = slices.Min(parameters[:classes])
	}
	for at, c := range f.classes {
		constants[c] = round((parameters[at]-floor)/logitsPerOutput, unit)
	}
	own := constants[f.class]
	constants[f.class] = math.Inf(-1)
	constants[f.class] = max(own, round(slices.Max(constants)+unit, unit))
	return constants
}
