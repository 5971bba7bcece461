package phrase

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
)

// A centre is Low or High beyond someSpreads from the mean, and very much so beyond
// manySpreads.
const someSpreads, manySpreads = 0.35, 1.5

// A Rule is the part of a rule that is shown, in words.
type Rule struct {
	Number       int // from 1
	Class, Cover string
	If           []Condition
	MoreIf       string
	Then         []Function
	MoreThen     string
}

// A Condition reads "Feature is Term (About)".
type Condition struct{ Feature, Term, About string }

// A Function is written about the rule's centre, so that it still means something with
// its smaller terms left out.
type Function struct {
	Class, AtCentre string
	Terms           []string
	More            string
}

// Heading returns the class that a rule is for: the commonest among the rows it covers.
func Heading(rule *engine.Rule) int {
	if rule.Cover != nil {
		return rule.Cover.Class
	}
	return rule.Class
}

// Cover writes "120 rows, 94% benign", or nothing if the model has no covers.
func Cover(d *engine.Description, rule *engine.Rule) string { return coverText(d, rule.Cover) }

func coverText(d *engine.Description, cover *engine.Cover) string {
	switch {
	case cover == nil:
		return ""
	case cover.Rows == 0:
		return "no rows"
	case d.Sampled:
		return fmt.Sprintf("about %s, %s %s", Counted(cover.Rows, "row"), Percent(cover.Purity), ClassName(d.Classes[cover.Class]))
	}
	return fmt.Sprintf("%s, %s %s", Counted(cover.Rows, "row"), Percent(cover.Purity), ClassName(d.Classes[cover.Class]))
}

// Word names a full model's fuzzy set by how far its centre is from the feature's mean.
func Word(f engine.Feature, centre float64) string {
	switch spreads := (f.Curve(centre)/2 - f.Mean/2) / f.Spread * 2; {
	case spreads < -manySpreads:
		return "Very low"
	case spreads < -someSpreads:
		return "Low"
	case spreads > manySpreads:
		return "Very high"
	case spreads > someSpreads:
		return "High"
	}
	return "Medium"
}

// Rule returns rule k in words, with the function of the given class first. A compact
// rule is always whole. Another leads with the conditions that most set it apart from an
// average row.
func (p *Phraser) Rule(k, class int) Rule {
	rule, features, classes := &p.Base.Rules[k], p.Base.Features, p.Model.Classes
	r := Rule{Number: k + 1, Class: ClassName(classes[Heading(rule)]), Cover: Cover(p.Model, rule)}
	order := Ranked(len(classes), 0, func(c int) float64 {
		if c == class {
			return math.Inf(1)
		}
		return rule.Outputs[c]
	})
	if p.Model.Compact {
		p.compactRule(&r, rule, order)
		return r
	}
	for _, j := range Ranked(len(features), p.Limits.Features, func(j int) float64 {
		return math.Abs(features[j].Curve(rule.If[j].Centre)-features[j].Mean) / rule.If[j].Sigma
	}) {
		r.If = append(r.If, p.condition(j, rule.If[j].Centre))
	}
	for _, c := range First(order, p.Classes) {
		r.Then = append(r.Then, p.function(rule, c))
	}
	r.MoreIf, r.MoreThen = More(len(features)-len(r.If), "condition"), More(len(classes)-len(r.Then), "class")
	return r
}

// category returns the column and the value of a feature that is one.
func (p *Phraser) category(j int) (column, value string) {
	return splitCategory(p.Base.Features[j].Name, p.Features[j])
}

// splitCategory splits a feature's name. The column keeps whatever the name as shown adds to it.
func splitCategory(name, shown string) (column, value string) {
	column, value, _ = strings.Cut(name, "=")
	return Name(column) + strings.TrimPrefix(shown, Name(name)), Name(value)
}

func (p *Phraser) condition(j int, centre float64) Condition {
	const seldom, mostly = 0.25, 0.75
	f := p.Base.Features[j]
	if !f.Category {
		return Condition{p.Features[j], Word(f, centre), "about " + Measured(centre, f.Spread)}
	}
	column, value := p.category(j)
	if centre <= seldom {
		value, centre = "not "+value, 1-centre
	} else if centre < mostly {
		value = "sometimes " + value
	}
	return Condition{column, value, "in about " + Percent(min(math.Round(centre*100)/100, 1))}
}

// function leads with the terms that vary most over the data.
func (p *Phraser) function(rule *engine.Rule, class int) Function {
	slopes, features := rule.Then[class].Slopes, p.Base.Features
	f := Function{Class: ClassName(p.Model.Classes[class]), AtCentre: Number(rule.Then[class].AtCentre)}
	for _, j := range Ranked(len(features), p.Limits.Features, func(j int) float64 { return math.Abs(slopes[j]) * features[j].Spread }) {
		centre, slope := rule.If[j].Centre, slopes[j]
		input := p.input(j, centre, Measured(math.Abs(centre), features[j].Spread))
		if t := features[j].Transform; t != nil && t.Shift > 0 {
			input, slope = fmt.Sprintf("log((%s + %s) / %s)", p.Features[j], Number(t.Shift), Number(centre+t.Shift)), slope*(features[j].Mean+t.Shift)
		}
		f.Terms = append(f.Terms, fmt.Sprintf("%s %s × %s", sign(slope), Number(math.Abs(slope)), input))
	}
	f.More = More(len(features)-len(f.Terms), "term")
	return f
}

// input writes a feature less its origin, whose size is given as text. A category in
// brackets is 1 or 0.
func (p *Phraser) input(j int, origin float64, size string) string {
	input := p.Features[j]
	if p.Base.Features[j].Category {
		column, value := p.category(j)
		input = fmt.Sprintf("[%s is %s]", column, value)
	}
	if size == "0" {
		return input
	}
	return fmt.Sprintf("(%s %s %s)", input, sign(-origin), size)
}

func (p *Phraser) compactRule(r *Rule, rule *engine.Rule, order []int) {
	for _, c := range rule.If {
		j := c.Trapezoid.Feature
		condition := Condition{Feature: p.Features[j], Term: c.Term}
		if p.Base.Features[j].Category {
			if condition.Feature, condition.Term = p.category(j); c.Trapezoid.Rise == nil {
				condition.Term = "not " + condition.Term
			}
		}
		r.If = append(r.If, condition)
	}
	var zeros []Function
	for _, c := range order {
		f := Function{Class: ClassName(p.Model.Classes[c]), AtCentre: exact(rule.Then[c].AtCentre)}
		for j, slope := range rule.Then[c].Slopes {
			if pivot := rule.Pivots[j]; slope != 0 {
				f.Terms = append(f.Terms, fmt.Sprintf("%s %s × %s", sign(slope), exact(math.Abs(slope)), p.input(j, pivot, exact(math.Abs(pivot)))))
			}
		}
		if f.Terms == nil && rule.Then[c].AtCentre == 0 && c != order[0] {
			zeros = append(zeros, f)
		} else {
			r.Then = append(r.Then, f)
		}
	}
	if len(zeros) > 1 {
		zeros = []Function{{Class: "the others", AtCentre: "0"}}
	}
	r.Then = slices.Concat(r.Then, zeros)
}

func sign(x float64) string {
	if x < 0 {
		return "−"
	}
	return "+"
}
