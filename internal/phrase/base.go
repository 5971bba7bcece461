package phrase

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine"
)

// Limits say how much of a rule base to show, as in package explain.
type Limits struct{ Rules, Features, Classes int }

// A Base is the part of a rule base that is shown, in words.
type Base struct {
	Title, Facts string
	// Notes say how to read its numbers: a compact base's fuzzy sets and limits, and
	// what is done to a row before the rules see it.
	Notes  []Note
	Rules  []Rule
	Others string // what the rules left out favour
}

// A Note is about a feature or a view.
type Note struct{ Subject, Text string }

// A Phraser puts the rules of one base into words.
type Phraser struct {
	Limits
	Model *engine.Description
	Base  *engine.RuleBase
	// Features has names that tell the base's features apart.
	Features []string
}

// New returns the phraser of one of a model's bases.
func New(d *engine.Description, base int, limits Limits) *Phraser {
	p := &Phraser{Limits: limits, Model: d, Base: &d.Bases[base]}
	uses := make(map[string]int)
	for _, f := range p.Base.Features {
		uses[f.Name]++
	}
	for _, f := range p.Base.Features {
		shown := Name(f.Name)
		if uses[f.Name] > 1 && len(p.Base.Views) > 1 {
			shown += " of " + Name(f.View)
		} else if uses[f.Name] > 1 {
			shown += fmt.Sprintf(" (column %d)", f.Column+1)
		}
		p.Features = append(p.Features, shown)
	}
	return p
}

// Title names a rule base.
func Title(base *engine.RuleBase) string {
	if len(base.Views) > 1 {
		return "all views joined"
	}
	return Name(base.Views[0])
}

// Guide returns the sentences that say how a model's rules give an answer.
func Guide(d *engine.Description) []string {
	guide := []string{"A row gets the mean of the rules' THEN parts, weighted by how well it meets their IF parts."}
	if d.Compact {
		guide = []string{
			"Between two words, membership passes linearly from one to the other.",
			"A view's points are the mean of its THEN parts, each weighted by the product of its IF memberships.",
			"The class with most points over a row's views wins.",
			"A THEN term on a missing cell is 0.",
		}
	}
	if d.Trees != nil {
		guide = treeGuide(d.Trees)
		if BasesVote(d) {
			guide = append(guide, "A rule base gives the mean of its rules' THEN parts, weighted in the same way.")
		}
	}
	if d.Sampled {
		guide = append(guide, "Counts of rows are scaled up from a sample.")
	}
	return guide
}

// Phrase returns the base in words.
func (p *Phraser) Phrase() Base {
	rules := p.Base.Rules
	b := Base{Title: Title(p.Base), Facts: Counted(len(rules), "rule") + " over " + Counted(len(p.Features), "feature"), Notes: p.notes()}
	if trees := p.Model.Trees; trees != nil {
		b.Facts = fmt.Sprintf("weight %s within the rule bases' %s, %s", Number(p.Base.Weight), Percent(1-trees.Share), b.Facts)
	} else if !p.Model.Compact {
		b.Facts = "weight " + Number(p.Base.Weight) + ", " + b.Facts
	}
	if p.Base.Shares != nil {
		b.Facts += "; votes less on a row that lacks a view"
	}
	shown, left := p.ChooseRules(), make([]float64, len(p.Model.Classes))
	for k := range rules {
		if _, found := slices.BinarySearch(shown, k); found {
			b.Rules = append(b.Rules, p.Rule(k, Heading(&rules[k])))
		} else {
			left[Heading(&rules[k])]++
		}
	}
	var tally []string
	for _, c := range Ranked(len(left), 0, func(c int) float64 { return left[c] }) {
		if left[c] > 0 {
			tally = append(tally, fmt.Sprintf("%s (%.0f)", ClassName(p.Model.Classes[c]), left[c]))
		}
	}
	if tally != nil {
		b.Others = fmt.Sprintf("%s, for %s", More(len(rules)-len(shown), "rule"), Commas(tally))
	}
	return b
}

// ChooseRules returns the rules to show, ascending. Classes take turns, and each gives
// first the rule that covers most of its rows or, without covers, favours it most.
func (p *Phraser) ChooseRules() []int {
	rules := p.Base.Rules
	order := Ranked(len(rules), 0, func(k int) float64 {
		if cover := rules[k].Cover; cover != nil {
			return float64(cover.Rows) * cover.Purity
		}
		return rules[k].Outputs[rules[k].Class]
	})
	turn, taken := make([]int, len(rules)), make([]int, len(p.Model.Classes))
	for _, k := range order {
		turn[k] = taken[Heading(&rules[k])]
		taken[Heading(&rules[k])]++
	}
	slices.SortStableFunc(order, func(a, b int) int { return turn[a] - turn[b] })
	return slices.Sorted(slices.Values(First(order, p.Rules)))
}

func (p *Phraser) notes() (notes []Note) {
	for j, f := range p.Base.Features {
		var note Note
		switch t := f.Transform; {
		case p.Model.Compact:
			note = Note{p.Features[j], compactNote(f)}
		case t != nil && t.Size > 0:
			note = Note{Name(f.View), "values are those of a row scaled to the typical size"}
		case t != nil && t.Length > 0:
			note = Note{Name(f.View), "values are the counts of a row scaled to the typical tf-idf length"}
		}
		if note.Text != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

// compactNote has every number of a feature that a compact model computes with.
func compactNote(f engine.Feature) string {
	var sets, parts []string
	for _, set := range f.Sets {
		switch rise, fall := set.Trapezoid.Rise, set.Trapezoid.Fall; {
		case rise == nil:
			sets = append(sets, set.Term+" up to "+exact(fall.From))
		case fall == nil:
			sets = append(sets, set.Term+" from "+exact(rise.To))
		case rise.To == fall.From:
			sets = append(sets, set.Term+" at "+exact(rise.To))
		default:
			sets = append(sets, set.Term+" from "+exact(rise.To)+" to "+exact(fall.From))
		}
	}
	if sets != nil && f.Category {
		parts = append(parts, "holds to degree "+exact(f.Mean)+" if missing")
	} else if sets != nil {
		parts = append(parts, strings.Join(sets, ", "), exact(f.Mean)+" if missing")
	}
	if f.Clip != nil && !f.Category {
		parts = append(parts, "kept within "+exact(f.Clip[0])+" and "+exact(f.Clip[1]))
	}
	if f.Transform != nil && !f.Category {
		for _, value := range f.Transform.Sentinels {
			parts = append(parts, exact(value)+" means missing")
		}
	}
	return strings.Join(parts, "; ")
}

func exact(x float64) string { return Rounded(x, -1) }
