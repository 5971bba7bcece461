package phrase

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// An inputRange is all that one rule asks of one input. Either ramp is nil at an open end.
type inputRange struct {
	input      int
	rise, fall *engine.Ramp
}

// mergeConditions returns a range for each input, in the order in which they are first read. The
// product of two rising ramps leaves 0 and reaches 1 where the later of them does, so the ends
// of a merged ramp are exact.
func mergeConditions(conditions []engine.TreeCondition) (ranges []inputRange) {
	for _, c := range conditions {
		at := slices.IndexFunc(ranges, func(r inputRange) bool { return r.input == c.Input })
		if at < 0 {
			at, ranges = len(ranges), append(ranges, inputRange{input: c.Input})
		}
		r, ramp := &ranges[at], &engine.Ramp{From: c.From, To: c.To}
		if c.High {
			old := cmp.Or(r.rise, ramp)
			r.rise = &engine.Ramp{From: max(old.From, c.From), To: max(old.To, c.To)}
		} else {
			old := cmp.Or(r.fall, ramp)
			r.fall = &engine.Ramp{From: min(old.From, c.From), To: min(old.To, c.To)}
		}
	}
	return ranges
}

// withoutImplied leaves out the conditions on values that always hold, because the rule also asks
// for their view to be absent, and so reads them at their means.
func (p *TreePhraser) withoutImplied(ranges []inputRange) []inputRange {
	inputs, absent := p.model.Trees.Inputs, make(map[string]bool)
	for _, r := range ranges {
		if in := inputs[r.input]; in.Reads == "absent" && r.fall == nil {
			absent[in.Feature.View] = true
		}
	}
	return slices.DeleteFunc(ranges, func(r inputRange) bool {
		in := inputs[r.input]
		holds := (r.rise == nil || in.Feature.Mean >= r.rise.To) && (r.fall == nil || in.Feature.Mean <= r.fall.From)
		return in.Reads == "value" && absent[in.Feature.View] && holds
	})
}

func (p *TreePhraser) condition(r inputRange) Condition {
	in, name := p.model.Trees.Inputs[r.input], p.Inputs[r.input]
	oneSided := r.rise == nil || r.fall == nil
	either := func(ifHigh, ifLow string) string {
		if r.rise != nil {
			return ifHigh
		}
		return ifLow
	}
	switch {
	case oneSided && in.Reads == "absent":
		return Condition{Feature: name, Term: either("absent", "present")}
	case oneSided && in.Reads == "blank":
		return Condition{Feature: name, Term: either("blank", "not blank")}
	case oneSided && in.Feature.Category:
		column, value := splitCategory(in.Feature.Name, name)
		return Condition{Feature: column, Term: either(value, "not "+value)}
	case oneSided:
		ramp := cmp.Or(r.rise, r.fall)
		return Condition{name, either("above ", "below ") + middle(ramp), "gradually, " + span(ramp)}
	}
	term := "between " + middle(r.rise) + " and " + middle(r.fall)
	if r.rise.From+r.rise.To >= r.fall.From+r.fall.To {
		term = "near " + middle(&engine.Ramp{From: r.rise.From, To: r.fall.To})
	}
	return Condition{name, term, "gradually, " + span(r.rise) + " and " + span(r.fall)}
}

// onRamp writes a value with enough digits to tell the ends of a ramp apart.
func onRamp(x float64, r *engine.Ramp) string { return Measured(x, 10*math.Abs(r.To-r.From)) }

func middle(r *engine.Ramp) string { return onRamp(r.From/2+r.To/2, r) }

func span(r *engine.Ramp) string { return "from " + onRamp(r.From, r) + " to " + onRamp(r.To, r) }
