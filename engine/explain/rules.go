// Package explain writes a model's rules, and its reasons for one row, as the text that
// ssimv-bench explain prints. Control characters in names are written as escapes.
package explain

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/phrase"
)

const (
	// listedFeatures is the number of a base's most telling features that are named.
	listedFeatures = 5
	// lineWidth is where lines of several parts are broken.
	lineWidth = 110
)

// Limits say how much to show. 0 means all. A compact model's rules are never cut
// short, so only Rules applies to it.
type Limits struct {
	Rules    int // per rule base or row, and for all the trees together
	Features int // per IF part, function or row
	Classes  int // functions per rule
}

// WriteRules writes the rules that [engine.Model.Describe] returned.
func WriteRules(w io.Writer, d *engine.Description, limits Limits) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "Classes: %s\n", phrase.Names(d.Classes))
	wrap(out, "", "", phrase.Guide(d))
	cut := d.Trees != nil && writeTrees(out, d, limits)
	if phrase.BasesVote(d) {
		cut = writeBases(out, d, limits) || cut
	}
	if cut {
		fmt.Fprintln(out, "\nThese rules are cut short. A compact model can be read whole.")
	}
	return out.Flush()
}

// writeBases writes the rule bases, and reports whether it cut any rule short.
func writeBases(out io.Writer, d *engine.Description, limits Limits) (cut bool) {
	for at := range d.Bases {
		p := phrase.New(d, at, phrase.Limits(limits))
		base := p.Phrase()
		fmt.Fprintf(out, "\nRule base %s: %s\n", base.Title, base.Facts)
		if len(p.Features) > 1 && !d.Compact {
			fmt.Fprintf(out, "Most telling: %s\n", phrase.Commas(phrase.First(p.Features, listedFeatures)))
		}
		for _, note := range base.Notes {
			fmt.Fprintf(out, "  %s: %s\n", note.Subject, note.Text)
		}
		for _, rule := range base.Rules {
			if cut = cut || rule.MoreIf != ""; !d.Compact {
				fmt.Fprintln(out)
			}
			fmt.Fprintf(out, "  Rule %d, for %s%s\n", rule.Number, rule.Class, covers(rule))
			writeRule(out, d, rule)
		}
		if base.Others != "" {
			fmt.Fprintf(out, "\n  %s\n", base.Others)
		}
	}
	return cut
}

func covers(r phrase.Rule) string {
	if r.Cover == "" {
		return ""
	}
	return ": covers " + r.Cover
}

// wrap writes parts with spaces between them, and breaks lines only there.
func wrap(out io.Writer, start, indent string, parts []string) {
	line := start + parts[0]
	for _, part := range parts[1:] {
		if utf8.RuneCountInString(line+part) >= lineWidth {
			fmt.Fprintln(out, line)
			line = indent + part
		} else {
			line += " " + part
		}
	}
	fmt.Fprintln(out, line)
}

// conditionsText returns the parts of an IF. more counts those that are left out.
func conditionsText(shown []phrase.Condition, more string) (conditions []string) {
	for _, c := range shown {
		if conditions = append(conditions, c.Feature+" is "+c.Term); c.About != "" {
			conditions[len(conditions)-1] += " (" + c.About + ")"
		}
	}
	if more != "" {
		conditions = append(conditions, more)
	} else if conditions == nil {
		conditions = []string{"the row has this view"}
	}
	return conditions
}

func writeRule(out io.Writer, d *engine.Description, r phrase.Rule) {
	conditions := conditionsText(r.If, r.MoreIf)
	if d.Compact {
		writeCompactRule(out, conditions, r.Then)
		return
	}
	line := func(word, text string) { fmt.Fprintf(out, "    %-4s %s\n", word, text) }
	line("IF", strings.Join(conditions, "\n    AND  "))
	word := "THEN"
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

// writeCompactRule fills its lines, so that a whole model fits on a screen or two.
func writeCompactRule(out io.Writer, conditions []string, functions []phrase.Function) {
	const indent = "         "
	for at := 1; at < len(conditions); at++ {
		conditions[at] = "AND " + conditions[at]
	}
	wrap(out, "    IF   ", indent, conditions)
	var parts []string
	for at, f := range functions {
		terms := append([]string{f.Class + " = " + f.AtCentre}, f.Terms...)
		if whole := strings.Join(terms, " "); utf8.RuneCountInString(indent+whole) < lineWidth {
			terms = []string{whole}
		}
		if parts = append(parts, terms...); at < len(functions)-1 {
			parts[len(parts)-1] += ";"
		}
	}
	wrap(out, "    THEN ", indent, parts)
}
