package model

// rules is what differs between a full model and a compact one. Matching the input,
// turning outputs into scores and confidence, and the file's frame are shared.
type rules interface {
	// width returns the most values that a row takes in a block's scratch space.
	width() int
	// predict fills the rows [lo, hi) of p. It reports whether no value is infinite.
	predict(b *block, inputs []matched, p *Prediction, lo, hi int) bool
	// attribute lists the views and features of row 0 in e, and shares its outputs among
	// the rules and the features.
	attribute(e *Explanation, inputs []matched)
	// describe returns the rules in the names and units of the data.
	describe() []RuleBase
}

// rules returns the model's rules, of whichever kind they are.
func (m *Model) rules() rules {
	if m.IsCompact() {
		return compactRules{m}
	}
	return newFullRules(m)
}

// IsCompact reports whether the model has compact rules, and not full ones.
func (m *Model) IsCompact() bool { return m.Compact != nil }
