package phrase

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
)

// Trees are the part of a model's boosted trees that is shown, in words.
type Trees struct {
	Facts  string
	Rules  []TreeRule
	Others string // counts the rules left out
}

// A TreeRule is the part of one of the trees' rules that is shown, in words.
type TreeRule struct {
	Tree, Number int // from 1
	Class, Cover string
	If           []Condition
	MoreIf       string
	Then         string
}

// A TreePhraser puts the rules of a model's trees into words.
type TreePhraser struct {
	Limits
	model *engine.Description
	// Inputs has names that tell the trees' inputs apart.
	Inputs []string
}

// NewTrees returns the phraser of a model that has trees.
func NewTrees(d *engine.Description, limits Limits) *TreePhraser {
	p := &TreePhraser{Limits: limits, model: d}
	for _, in := range d.Trees.Inputs {
		p.Inputs = append(p.Inputs, inputName(in, d.Trees.Inputs))
	}
	return p
}

// inputName adds the view or the column to a name that another input's feature has too.
func inputName(in engine.TreeInput, inputs []engine.TreeInput) string {
	f := in.Feature
	if in.Reads == "absent" {
		return "view " + Name(f.View)
	}
	shown := Name(f.Name)
	for _, other := range inputs {
		switch g := other.Feature; {
		case other.Reads == "absent" || g.Name != f.Name:
		case g.View != f.View:
			return shown + " of " + Name(f.View)
		case g.Column != f.Column:
			return fmt.Sprintf("%s (column %d)", shown, f.Column+1)
		}
	}
	return shown
}

// BasesVote reports whether a model's rule bases have any share of its outputs.
func BasesVote(d *engine.Description) bool { return d.Trees == nil || d.Trees.Share < 1 }

// treeGuide returns the sentences that say how trees take part in an answer.
func treeGuide(t *engine.Trees) []string {
	share := fmt.Sprintf("Boosted trees have %s of the vote, and the rule bases %s.", Percent(t.Share), Percent(1-t.Share))
	if t.Share == 1 {
		share = "Boosted trees have the whole vote. The rule bases only tell which rows are far, and are not shown."
	}
	return []string{
		share,
		"Each rule of the trees adds a little to a row's outputs, as far as the row meets its IF part.",
		"The trees read a missing value as its mean.",
	}
}

// ReadMost returns the inputs that take up most of the conditions, greatest first.
func (p *TreePhraser) ReadMost(most int) (names []string) {
	inputs := p.model.Trees.Inputs
	for _, at := range Ranked(len(inputs), most, func(at int) float64 { return inputs[at].Feature.Importance }) {
		if inputs[at].Reads == "value" {
			names = append(names, p.Inputs[at])
		} else {
			names = append(names, "whether "+p.Inputs[at]+" is "+inputs[at].Reads)
		}
	}
	return names
}

// Phrase returns the trees in words.
func (p *TreePhraser) Phrase() Trees {
	trees, rules := p.model.Trees, p.rules()
	t := Trees{Facts: fmt.Sprintf("%s of the vote, %s with %s over %s",
		Percent(trees.Share), Counted(len(trees.Rules), "tree"), Counted(len(rules), "rule"), Counted(len(trees.Inputs), "input"))}
	for _, r := range First(rules, p.Rules) {
		t.Rules = append(t.Rules, p.Rule(r.tree, r.rule))
	}
	t.Others = More(len(rules)-len(t.Rules), "rule")
	return t
}

// A rankedRule is a rule's place in the trees, and its claim to be shown.
type rankedRule struct {
	tree, rule, class int
	// effect is the rows that it covers, times how far it favours its class.
	effect float64
	// repeats counts the rules of more effect that say nearly the same, and turn those of its
	// class that are shown before it.
	repeats, turn int
}

// rules returns all the rules in the order in which to show them. Classes take turns, and each
// gives first its rule of most effect. Boosting finds one rule many times over with slightly
// different ramps, so those repeats come last.
func (p *TreePhraser) rules() (ranked []rankedRule) {
	trees := p.model.Trees.Rules
	var all []rankedRule
	for tree, rules := range trees {
		for k, r := range rules {
			top := slices.Max(r.Outputs)
			all = append(all, rankedRule{tree: tree, rule: k, class: slices.Index(r.Outputs, top), effect: float64(r.Cover.Rows) * (top - slices.Min(r.Outputs))})
		}
	}
	repeats, turns := make(map[string]int), make(map[[2]int]int)
	for _, at := range Ranked(len(all), 0, func(at int) float64 { return all[at].effect }) {
		r := all[at]
		gist := gistOf(p.withoutImplied(mergeConditions(trees[r.tree][r.rule].If)), r.class)
		r.repeats = repeats[gist]
		r.turn = turns[[2]int{r.repeats, r.class}]
		repeats[gist]++
		turns[[2]int{r.repeats, r.class}]++
		ranked = append(ranked, r)
	}
	slices.SortStableFunc(ranked, func(a, b rankedRule) int { return cmp.Or(a.repeats-b.repeats, a.turn-b.turn) })
	return ranked
}

// gistOf is the same for rules that read the same inputs in the same directions, for one class.
func gistOf(ranges []inputRange, class int) string {
	var parts []string
	for _, r := range ranges {
		parts = append(parts, fmt.Sprint(r.input, r.rise != nil, r.fall != nil))
	}
	slices.Sort(parts)
	return fmt.Sprint(class, parts)
}

// Rule returns a rule of a tree in words. It is for the class to which it adds most.
func (p *TreePhraser) Rule(tree, k int) TreeRule {
	rule, classes := &p.model.Trees.Rules[tree][k], p.model.Classes
	order := Ranked(len(classes), p.Classes, func(c int) float64 { return rule.Outputs[c] })
	r := TreeRule{Tree: tree + 1, Number: k + 1, Class: ClassName(classes[order[0]]), Cover: coverText(p.model, &rule.Cover)}
	ranges := p.withoutImplied(mergeConditions(rule.If))
	for _, within := range First(ranges, p.Features) {
		r.If = append(r.If, p.condition(within))
	}
	r.MoreIf = More(len(ranges)-len(r.If), "condition")
	var amounts []string
	for _, c := range order {
		amounts = append(amounts, fmt.Sprintf("%s %s%s", ClassName(classes[c]), sign(rule.Outputs[c]), Number(math.Abs(rule.Outputs[c]))))
	}
	r.Then = strings.Join(amounts, ", ")
	return r
}
