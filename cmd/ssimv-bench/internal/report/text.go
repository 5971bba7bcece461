package report

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/ssimv-tsk/ssimv/engine"
)

const (
	// listedFeatures is the number of a base's most telling features that are named.
	listedFeatures = 5
	// faintStrength is the firing strength below which a rule would print as 0.
	faintStrength = 0.0005
)

// WriteRules writes a model's rules as text.
func WriteRules(w io.Writer, d *engine.Description, limits Limits) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "Classes: %s\n", names(d.Classes))
	fmt.Fprintln(out, "A row gets the mean of the rules' THEN parts, weighted by how well it meets their IF parts.")
	for at := range d.Bases {
		p := newPhraser(d, at, limits)
		base := p.phraseBase()
		fmt.Fprintf(out, "\nRule base %s: %s\n", base.Title, base.Facts)
		if len(p.features) > 1 {
			fmt.Fprintf(out, "Most telling: %s\n", commas(first(p.features, listedFeatures)))
		}
		for _, rule := range base.Rules {
			fmt.Fprintf(out, "\n  Rule %d, for %s\n", rule.Number, rule.Class)
			rule.write(out)
		}
		if base.Others != "" {
			fmt.Fprintf(out, "\n  %s\n", base.Others)
		}
	}
	return out.Flush()
}

func (r phrasedRule) write(out io.Writer) {
	line := func(word, text string) { fmt.Fprintf(out, "    %-4s %s\n", word, text) }
	if len(r.If) == 0 {
		line("IF", "the row has this view")
	}
	word := "IF"
	for _, c := range r.If {
		line(word, fmt.Sprintf("%s is %s (about %s)", c.Feature, c.Term, c.Centre))
		word = "AND"
	}
	if r.MoreIf != "" {
		line(word, r.MoreIf)
	}
	word = "THEN"
	for _, f := range r.Then {
		line(word, "output for "+f.Class+" = "+f.AtCentre)
		for _, term := range f.Terms {
			line("", "  "+term)
		}
		if word = "AND"; f.More != "" {
			line("", "  + "+f.More)
		}
	}
	if r.MoreThen != "" {
		line(word, "likewise for "+r.MoreThen)
	}
}

// WriteRow writes as text why a model predicts what it does for a row, whose id
// is empty if it has none.
func WriteRow(w io.Writer, d *engine.Description, e *engine.Explanation, row int, id string, limits Limits) error {
	out := bufio.NewWriter(w)
	if fmt.Fprintf(out, "Row %d", row); id != "" {
		fmt.Fprintf(out, " (%s)", name(id))
	}
	if e.Label == engine.NoLabel {
		fmt.Fprintln(out, " has no view, and so no prediction.")
		return out.Flush()
	}
	fmt.Fprintf(out, ": %s, confidence %.3f", className(e.Classes[e.Label]), e.Confidence)
	if !d.Calibrated {
		fmt.Fprint(out, " (uncalibrated)")
	}
	var scores []string
	for _, c := range ranked(len(e.Scores), 0, func(c int) float64 { return e.Scores[c] }) {
		scores = append(scores, fmt.Sprintf("%s = %.4f", className(e.Classes[c]), e.Scores[c]))
	}
	fmt.Fprintf(out, "\nScores: %s\nViews present: %s\nViews missing: %s\n", commas(scores), names(e.Present), names(e.Missing))
	if e.Far {
		fmt.Fprintln(out, "This row is far from all training data, so its scores are extrapolated.")
	}
	writeFiredRules(out, d, e, limits.Rules)
	writeFeatureEffects(out, e, limits.Features)
	top := e.Rules[0]
	rule := newPhraser(d, top.Base, limits).phraseRule(top.Rule)
	fmt.Fprintf(out, "\nThe weightiest rule: rule %d of %s, for %s\n", rule.Number, baseTitle(&d.Bases[top.Base]), rule.Class)
	rule.write(out)
	return out.Flush()
}

// A ledger is a table of contributions that add up to a row's top score.
type ledger struct {
	*tabwriter.Writer
	e *engine.Explanation
}

func newLedger(out io.Writer, e *engine.Explanation, heading string, columns ...string) ledger {
	fmt.Fprintf(out, "\n%s, and what each adds to the score of %s\n", heading, className(e.Classes[e.Label]))
	l := ledger{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), e}
	fmt.Fprintf(l, "     adds\t%s\n", strings.Join(columns, "\t"))
	return l
}

func (l ledger) add(amount float64, cells ...string) {
	fmt.Fprintf(l, "%+9.4f\t%s\n", amount, strings.Join(cells, "\t"))
}

// close ends the table. The bufio.Writer beneath it keeps any error.
func (l ledger) close() {
	l.add(l.e.Sharpening[l.e.Label], "sharpening and class prior")
	fmt.Fprintf(l, "= %7.4f\tscore\n", l.e.Scores[l.e.Label])
	_ = l.Flush()
}

func writeFiredRules(out io.Writer, d *engine.Description, e *engine.Explanation, most int) {
	l := newLedger(out, e, "Rules that fired", "rule base", "its vote", "rule", "strength", "class at its centre")
	others, rest := 0, 0.0
	for at, rule := range e.Rules {
		if most > 0 && (at >= most || at > 0 && rule.Strength < faintStrength) {
			others, rest = others+1, rest+rule.Contribution[e.Label]
			continue
		}
		base := &d.Bases[rule.Base]
		l.add(rule.Contribution[e.Label], baseTitle(base), percent(rule.Share), fmt.Sprint(rule.Rule+1),
			fmt.Sprintf("%.3f", rule.Strength), className(e.Classes[base.Rules[rule.Rule].Class]))
	}
	if others > 0 {
		l.add(rest, more(others, "rule"))
	}
	l.close()
}

func writeFeatureEffects(out io.Writer, e *engine.Explanation, most int) {
	const valueDigits = 12 // shows a value as it was typed
	l := newLedger(out, e, "Features", "feature", "view", "value", "mean")
	shown, rest := first(e.Features, most), 0.0
	for _, f := range shown {
		value, mean := "missing", number(f.Mean)
		if f.Value != nil {
			value, mean = rounded(*f.Value, valueDigits), measured(f.Mean, min(math.Abs(*f.Value-f.Mean), math.Abs(f.Mean)))
		}
		l.add(f.Contribution[e.Label], name(f.Name), name(f.View), value, mean)
	}
	for _, f := range e.Features[len(shown):] {
		rest += f.Contribution[e.Label]
	}
	if len(shown) < len(e.Features) {
		l.add(rest, more(len(e.Features)-len(shown), "feature"))
	}
	l.add(e.Baseline[e.Label], "the fired rules, with every feature at its mean")
	l.close()
}
