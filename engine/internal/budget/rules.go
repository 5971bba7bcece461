package budget

import "math"

const (
	// FewestRules is the number of rules that any base can afford.
	FewestRules = 4
	// mostRules bounds K, and mostColumns K(d+1), and with them the time and memory of
	// an automatic fit.
	mostRules, mostColumns = 256, 2600
	// smallColumns replaces mostColumns in small data, where the dual form serves at
	// any width.
	smallColumns = 16384
	// largeColumns is what a large fit may have at the least.
	largeColumns = 1200
	// mostConsequents bounds K(d+1)·C in large data, the cost of applying a base to a row.
	mostConsequents = 1 << 16
	// mostGramProducts bounds the cost of the labelled rows' Gram matrix, per row of the
	// data.
	mostGramProducts = 2.5e5
	// mostStrengths bounds N·K in the paper's loop, which keeps them all, and what the default
	// loop keeps of one Q.
	mostStrengths = 1 << 25
	// mostJoinedColumns bounds the matrix that the paper's loop factors for an automatic
	// joined base.
	mostJoinedColumns = 4096
)

// MostRules returns the most rules that the default loop gives a base over d features,
// with so many slopes a rule.
func (b Budget) MostRules(d, slopes int) int {
	columns, rows := float64(smallColumns), float64(b.Rows)
	if b.large() {
		worthwhile := max(largeColumns, math.Sqrt(3*rows)) // factoring then costs no more than a few passes
		gram := math.Sqrt(2 * mostGramProducts * rows / float64(b.Labelled))
		columns = min(worthwhile, gram, mostColumns, mostConsequents/float64(b.Classes))
	}
	return max(FewestRules, min(mostRules, int(columns)/(slopes+1), smallColumns/(d+1)))
}

// KeepsQ reports whether the default loop keeps the inputs and strengths of the rows that a
// dense base is fitted to, given its rules and the columns of its Q. If not, each product finds
// them again. Conjugate gradients take too many products for that.
func (l Limits) KeepsQ(rows, rules, columns int) bool {
	return rows <= mostStrengths/(rules+columns/rules) || !l.Factors(rows, columns, false)
}

// Rounds reports whether products with Q are worth taking in float32.
func (b Budget) Rounds() bool { return b.large() }

// RuleEvidence returns the standard errors by which more rules, or a lower penalty, must fit
// the labelled rows better. Less will do in a large fit. Its pseudo labels can teach more rules
// than its labels alone, and too few rules draw them toward what those can express.
func (b Budget) RuleEvidence() float64 {
	if b.large() {
		return 1
	}
	return 2
}

// MostImputedRules is MostRules for the paper's loop.
func (b Budget) MostImputedRules(d int) int {
	return max(FewestRules, min(mostRules, mostColumns/(d+1), mostStrengths/b.Rows))
}

// MayJoinImputed reports whether the paper's loop can afford a joined base of so many
// rules over d features.
func (b Budget) MayJoinImputed(d, rules int) bool {
	return min(b.Rows, max(rules, FewestRules)*(d+1)) <= mostJoinedColumns
}

// JoinsFreely reports whether a joined base costs too little to need evidence in its
// favour.
func (b Budget) JoinsFreely() bool { return !b.large() }

// ReducesSlopes reports whether slopes are worth confining to principal components.
func (b Budget) ReducesSlopes() bool { return b.large() }
