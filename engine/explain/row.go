package explain

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

const (
	// faint is the size below which an amount would print as 0.
	faint = 0.00005
	// valueDigits shows a value as it was typed.
	valueDigits = 12
)

// WriteRow writes what [engine.Model.Explain] returned for a row, whose id is empty if it
// has none. d describes the same model. The text accounts for the lead of the winning
// class over the runner-up: first what adds most to it, then what takes most away.
func WriteRow(w io.Writer, d *engine.Description, e *engine.Explanation, row int, id string, limits Limits) error {
	out := bufio.NewWriter(w)
	if fmt.Fprintf(out, "Row %d", row); id != "" {
		fmt.Fprintf(out, " (%s)", phrase.Name(id))
	}
	if e.Label == engine.NoLabel {
		fmt.Fprintln(out, " has no view, and so no prediction.")
		return out.Flush()
	}
	a := account{out, d, e, limits}
	fmt.Fprintf(out, ": %s, confidence %.3f", a.class(e.Label), e.Confidence)
	if !d.Calibrated {
		fmt.Fprint(out, " (uncalibrated)")
	}
	var scores []string
	for _, c := range phrase.Ranked(len(e.Scores), 0, func(c int) float64 { return e.Scores[c] }) {
		if e.Scores[c] >= faint || c == e.RunnerUp {
			scores = append(scores, fmt.Sprintf("%s = %.4f", a.class(c), e.Scores[c]))
		}
	}
	fmt.Fprintf(out, "\nScores: %s\nViews present: %s\nViews missing: %s\n", phrase.Commas(scores), phrase.Names(e.Present), phrase.Names(e.Missing))
	if e.Far {
		fmt.Fprintln(out, "This row is far from all training data, so its scores are extrapolated.")
	}
	if d.Trees != nil {
		a.e = withoutTrees(e, d.Trees.Share)
		a.writeTreeRules()
	}
	if phrase.BasesVote(d) {
		a.writeRules()
	}
	if !d.Compact {
		a.writeFeatures()
	}
	return out.Flush()
}

// An account is the explanation of one row, being written.
type account struct {
	out io.Writer
	d   *engine.Description
	e   *engine.Explanation
	Limits
}

func (a account) class(c int) string { return phrase.ClassName(a.e.Classes[c]) }

// lead returns how far a list by class favours the winner over the runner-up.
func (a account) lead(values []float64) float64 { return values[a.e.Label] - values[a.e.RunnerUp] }

// A ledger is a table of amounts that add up to the lead in scores.
type ledger struct {
	heading, noun string
	columns       []string
	amounts       []float64
	cells         func(at int) []string
	most          int
	// further has the amounts that are always shown, after those.
	further []entry
}

type entry struct {
	name   string
	amount float64
}

// shown returns the entries that add most, and those that take most away, strongest
// first. The former get two thirds of the room, and whatever the latter leave.
func (l ledger) shown() (pro, con []int) {
	for _, at := range phrase.Ranked(len(l.amounts), 0, func(at int) float64 { return math.Abs(l.amounts[at]) }) {
		if l.amounts[at] >= faint {
			pro = append(pro, at)
		} else if l.amounts[at] <= -faint {
			con = append(con, at)
		}
	}
	if l.most > 0 {
		con = con[:min(len(con), max((l.most+1)/3, l.most-len(pro)))]
		pro = pro[:min(len(pro), l.most-len(con))]
	}
	return pro, con
}

func (a account) write(l ledger) {
	fmt.Fprintf(a.out, "\n%s, and what each adds to the lead of %s over %s\n", l.heading, a.class(a.e.Label), a.class(a.e.RunnerUp))
	table := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0)
	add := func(amount float64, cells ...string) {
		fmt.Fprintf(table, "%+9.4f\t%s\n", amount, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	fmt.Fprintf(table, "     adds\t%s\n", strings.Join(l.columns, "\t"))
	rest := slices.Clone(l.amounts)
	for _, at := range slices.Concat(l.shown()) {
		add(rest[at], l.cells(at)...)
		rest[at] = 0
	}
	others, sum := 0, 0.0
	for _, amount := range rest {
		if amount != 0 {
			others, sum = others+1, sum+amount
		}
	}
	if others > 0 {
		add(sum, phrase.More(others, l.noun))
	}
	for _, e := range l.further {
		add(e.amount, e.name)
	}
	if change := a.lead(a.e.Sharpening); math.Abs(change) >= faint {
		add(change, "turning outputs into scores")
	}
	fmt.Fprintf(table, "= %7.4f\tlead in score\n", a.lead(a.e.Scores))
	_ = table.Flush() // the bufio.Writer beneath it keeps any error
}

func (a account) writeRules() {
	l := ledger{heading: "Rules that fired", noun: "rule", columns: []string{"rule base", "its vote", "rule", "strength"}, most: a.Rules}
	if a.d.Bases[0].Rules[0].Cover != nil {
		l.columns = append(l.columns, "covers")
	}
	if a.d.Trees != nil {
		l.heading, l.further = "Rules of the rule bases that fired", []entry{a.treesEntry()}
	}
	for _, fired := range a.e.Rules {
		l.amounts = append(l.amounts, a.lead(fired.Contribution))
	}
	l.cells = func(at int) []string {
		fired := a.e.Rules[at]
		base := &a.d.Bases[fired.Base]
		return []string{phrase.Title(base), phrase.Percent(fired.Share), fmt.Sprint(fired.Rule + 1), fmt.Sprintf("%.3f", fired.Strength), phrase.Cover(a.d, &base.Rules[fired.Rule])}
	}
	a.write(l)
	pro, con := l.shown()
	if len(pro) > 0 {
		a.writeFired("Most for", a.e.Rules[pro[0]], a.e.Label)
	}
	if len(con) > 0 {
		a.writeFired("Most against, and for", a.e.Rules[con[0]], a.e.RunnerUp)
	}
}

// writeFired writes a rule that favours a class on this row, whatever it does on others.
func (a account) writeFired(heading string, fired engine.FiredRule, class int) {
	p := phrase.New(a.d, fired.Base, phrase.Limits(a.Limits))
	fmt.Fprintf(a.out, "\n%s %s: rule %d of %s\n", heading, a.class(class), fired.Rule+1, phrase.Title(p.Base))
	writeRule(a.out, a.d, p.Rule(fired.Rule, class))
	var parts []string
	for _, j := range a.read(p.Base, fired.Rule) {
		f := p.Base.Features[j]
		// Features of one name are rare, and could be told apart only by their means.
		at := slices.IndexFunc(a.e.Features, func(e engine.FeatureEffect) bool { return e.View == f.View && e.Name == f.Name && e.Mean == f.Mean })
		parts = append(parts, p.Features[j]+" = "+value(a.e.Features[at])+",")
	}
	if parts != nil {
		parts = append(parts, "so")
	}
	output := func(c int) string {
		return a.class(c) + " " + phrase.Number(fired.Contribution[c]/fired.Share/fired.Strength)
	}
	wrap(a.out, "    Here ", "         ", append(parts, "it gives "+output(a.e.Label), "and "+output(a.e.RunnerUp)))
}

// read returns the features that a compact rule reads.
func (a account) read(base *engine.RuleBase, k int) (features []int) {
	if !a.d.Compact {
		return nil
	}
	for _, c := range base.Rules[k].If {
		features = append(features, c.Trapezoid.Feature)
	}
	for _, f := range base.Rules[k].Then {
		for j, slope := range f.Slopes {
			if slope != 0 && !slices.Contains(features, j) {
				features = append(features, j)
			}
		}
	}
	return features
}

func value(f engine.FeatureEffect) string {
	if f.Value == nil {
		return "missing"
	}
	return phrase.Rounded(*f.Value, valueDigits)
}

// isAbsence reports whether f is the effect that trees give to the absence of a view.
func (a account) isAbsence(f engine.FeatureEffect) bool { return slices.Contains(a.e.Missing, f.View) }

func (a account) writeFeatures() {
	l := ledger{
		heading: "Features", noun: "feature", columns: []string{"feature", "view", "value", "mean"}, most: a.Features,
		further: []entry{{"the fired rules, with every feature at its mean", a.lead(a.e.Baseline)}},
	}
	for _, f := range a.e.Features {
		l.amounts = append(l.amounts, a.lead(f.Contribution))
	}
	l.cells = func(at int) []string {
		f := a.e.Features[at]
		if a.isAbsence(f) {
			return []string{"the whole view", phrase.Name(f.View), "absent"}
		}
		mean := phrase.Number(f.Mean)
		if f.Value != nil {
			mean = phrase.Measured(f.Mean, min(math.Abs(*f.Value-f.Mean), math.Abs(f.Mean)))
		}
		return []string{phrase.Name(f.Name), phrase.Name(f.View), value(f), mean}
	}
	a.write(l)
	var missing []string
	for _, f := range a.e.Features {
		if f.Value == nil && !a.isAbsence(f) {
			missing = append(missing, f.Name)
		}
	}
	if missing != nil {
		fmt.Fprintf(a.out, "Cells that are missing and filled in: %s\n", phrase.Names(missing))
	}
}
