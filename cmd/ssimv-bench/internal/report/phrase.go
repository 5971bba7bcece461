package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// Limits say how much of a model to show. 0 means all.
type Limits struct {
	Rules    int // per rule base
	Features int // per IF part and per function
	Classes  int // functions per rule
}

// A phrasedBase is the part of a rule base that is shown, in words.
type phrasedBase struct {
	Title, Facts string
	Rules        []phrasedRule
	Others       string // what the rules left out favour
}

type phrasedRule struct {
	Number   int // from 1
	Class    string
	If       []phrasedCondition
	MoreIf   string
	Then     []phrasedFunction
	MoreThen string
}

type phrasedCondition struct{ Feature, Term, Centre string }

// A phrasedFunction is written about the rule's centre, so that it still means
// something with its smaller terms left out.
type phrasedFunction struct {
	Class, AtCentre string
	Terms           []string
	More            string
}

// A phraser puts the rules of one base into words.
type phraser struct {
	Limits
	classes  []string
	base     *engine.RuleBase
	features []string // names that tell the base's features apart
}

func newPhraser(d *engine.Description, base int, limits Limits) *phraser {
	p := &phraser{Limits: limits, classes: d.Classes, base: &d.Bases[base]}
	uses := make(map[string]int)
	for _, f := range p.base.Features {
		uses[f.Name]++
	}
	for _, f := range p.base.Features {
		shown := name(f.Name)
		if uses[f.Name] > 1 && len(p.base.Views) > 1 {
			shown += " of " + name(f.View)
		} else if uses[f.Name] > 1 {
			shown += fmt.Sprintf(" (column %d)", f.Column+1)
		}
		p.features = append(p.features, shown)
	}
	return p
}

func baseTitle(base *engine.RuleBase) string {
	if len(base.Views) > 1 {
		return "all views joined"
	}
	return name(base.Views[0])
}

func (p *phraser) phraseBase() phrasedBase {
	rules := p.base.Rules
	b := phrasedBase{
		Title: baseTitle(p.base),
		Facts: fmt.Sprintf("weight %s, %s over %s", number(p.base.Weight), counted(len(rules), "rule"), counted(len(p.features), "feature")),
	}
	shown, left := p.chooseRules(), make([]float64, len(p.classes))
	for k, rule := range rules {
		if _, found := slices.BinarySearch(shown, k); found {
			b.Rules = append(b.Rules, p.phraseRule(k))
		} else {
			left[rule.Class]++
		}
	}
	var tally []string
	for _, c := range ranked(len(left), 0, func(c int) float64 { return left[c] }) {
		if left[c] > 0 {
			tally = append(tally, fmt.Sprintf("%s (%.0f)", className(p.classes[c]), left[c]))
		}
	}
	if tally != nil {
		b.Others = fmt.Sprintf("%s, for %s", more(len(rules)-len(shown), "rule"), commas(tally))
	}
	return b
}

// chooseRules returns the rules to show, ascending. Classes take turns, and each
// gives first the rule that favours it most.
func (p *phraser) chooseRules() []int {
	rules := p.base.Rules
	order := ranked(len(rules), 0, func(k int) float64 { return rules[k].Outputs[rules[k].Class] })
	turn, taken := make([]int, len(rules)), make([]int, len(p.classes))
	for _, k := range order {
		turn[k] = taken[rules[k].Class]
		taken[rules[k].Class]++
	}
	slices.SortStableFunc(order, func(a, b int) int { return turn[a] - turn[b] })
	return slices.Sorted(slices.Values(first(order, p.Limits.Rules)))
}

// phraseRule leads with the conditions that most set the rule apart from an
// average row.
func (p *phraser) phraseRule(k int) phrasedRule {
	rule, features := &p.base.Rules[k], p.base.Features
	r := phrasedRule{Number: k + 1, Class: className(p.classes[rule.Class])}
	for _, j := range ranked(len(features), p.Features, func(j int) float64 { return math.Abs(rule.If[j].Centre-features[j].Mean) / rule.If[j].Sigma }) {
		r.If = append(r.If, phrasedCondition{p.features[j], rule.If[j].Term, measured(rule.If[j].Centre, features[j].Spread)})
	}
	for _, c := range ranked(len(p.classes), p.Classes, func(c int) float64 {
		if c == rule.Class {
			return math.Inf(1)
		}
		return rule.Outputs[c]
	}) {
		r.Then = append(r.Then, p.phraseFunction(rule, c))
	}
	r.MoreIf, r.MoreThen = more(len(features)-len(r.If), "condition"), more(len(p.classes)-len(r.Then), "class")
	return r
}

// phraseFunction leads with the terms that vary most over the data.
func (p *phraser) phraseFunction(rule *engine.Rule, class int) phrasedFunction {
	slopes, features := rule.Then[class].Slopes, p.base.Features
	f := phrasedFunction{Class: className(p.classes[class]), AtCentre: number(rule.Then[class].AtCentre)}
	for _, j := range ranked(len(features), p.Features, func(j int) float64 { return math.Abs(slopes[j]) * features[j].Spread }) {
		input, centre := p.features[j], rule.If[j].Centre
		if shift := measured(math.Abs(centre), features[j].Spread); shift != "0" {
			input = fmt.Sprintf("(%s %s %s)", input, sign(-centre), shift)
		}
		f.Terms = append(f.Terms, fmt.Sprintf("%s %s × %s", sign(slopes[j]), number(math.Abs(slopes[j])), input))
	}
	f.More = more(len(features)-len(f.Terms), "term")
	return f
}

func sign(x float64) string {
	if x < 0 {
		return "−"
	}
	return "+"
}

// more writes "2 more rules", or nothing for none.
func more(n int, noun string) string {
	if n == 0 {
		return ""
	}
	return counted(n, "more "+noun)
}

// ranked returns the indices below n with the greatest keys, greatest first: the
// given number of them, or all for 0.
func ranked(n, most int, key func(i int) float64) []int {
	order, keys := make([]int, n), make([]float64, n)
	for i := range order {
		order[i], keys[i] = i, key(i)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[b], keys[a]), a-b) })
	return first(order, most)
}
