package explain

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

// writeTrees writes the most important rules of a model's trees, and reports whether it left
// any out.
func writeTrees(out io.Writer, d *engine.Description, limits Limits) (cut bool) {
	p := phrase.NewTrees(d, phrase.Limits(limits))
	trees := p.Phrase()
	fmt.Fprintf(out, "\nBoosted trees: %s\nRead most: %s\n", trees.Facts, phrase.Commas(p.ReadMost(listedFeatures)))
	for _, rule := range trees.Rules {
		fmt.Fprintf(out, "\n  Rule %d of tree %d, for %s: covers %s\n", rule.Number, rule.Tree, rule.Class, rule.Cover)
		writeTreeRule(out, rule)
	}
	if trees.Others != "" {
		fmt.Fprintf(out, "\n  %s\n", trees.Others)
	}
	return trees.Others != ""
}

func writeTreeRule(out io.Writer, r phrase.TreeRule) {
	fmt.Fprintf(out, "    IF   %s\n    THEN %s\n", strings.Join(conditionsText(r.If, r.MoreIf), "\n    AND  "), r.Then)
}

// withoutTrees returns a copy of e in which the fired rules have only their own part of the vote,
// and of the outputs. share is that of the trees.
func withoutTrees(e *engine.Explanation, share float64) *engine.Explanation {
	own := *e
	own.Rules = slices.Clone(e.Rules)
	for at := range own.Rules {
		rule := &own.Rules[at]
		rule.Contribution = slices.Clone(rule.Contribution)
		for c, output := range e.TreeOutputs {
			rule.Contribution[c] -= share * rule.Share * rule.Strength * output
		}
		rule.Share *= 1 - share
	}
	return &own
}

// treesEntry is all that the trees add to the lead.
func (a account) treesEntry() entry {
	share := a.d.Trees.Share
	return entry{"the trees, with " + phrase.Percent(share) + " of the vote", share * a.lead(a.e.TreeOutputs)}
}

// writeTreeRules accounts for the lead by the rules of the trees.
func (a account) writeTreeRules() {
	trees, p := a.d.Trees, phrase.NewTrees(a.d, phrase.Limits(a.Limits))
	l := ledger{
		heading: "Rules of the trees that fired", noun: "rule", columns: []string{"tree", "rule", "strength", "if"}, most: a.Rules,
		further: []entry{{"the trees' constants", trees.Share * a.lead(trees.Constants)}},
	}
	if phrase.BasesVote(a.d) {
		l.further = append(l.further, entry{"the rule bases, with " + phrase.Percent(1-trees.Share) + " of the vote", a.lead(a.e.Outputs) - a.treesEntry().amount})
	}
	for _, fired := range a.e.TreeRules {
		l.amounts = append(l.amounts, a.lead(fired.Contribution))
	}
	l.cells = func(at int) []string {
		fired := a.e.TreeRules[at]
		rule := p.Rule(fired.Tree, fired.Rule)
		for c := range rule.If {
			rule.If[c].About = "" // the strength tells where on its ramps the row is
		}
		return []string{fmt.Sprint(rule.Tree), fmt.Sprint(rule.Number), fmt.Sprintf("%.3f", fired.Strength), strings.Join(conditionsText(rule.If, rule.MoreIf), " AND ")}
	}
	a.write(l)
}
