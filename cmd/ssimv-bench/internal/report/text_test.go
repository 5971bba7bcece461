package report

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
)

func TestRulesInWords(t *testing.T) {
	rule := func(class int, atCentre float64) engine.Rule {
		r := engine.Rule{Class: class, If: []engine.Condition{{Term: "Medium", Centre: 1e9 + 0.26, Sigma: 1}, {Term: "Low", Centre: -1234, Sigma: 100}}}
		r.Then = []engine.Linear{{Slopes: []float64{0, 0}}, {Slopes: []float64{0, 0}}}
		r.Then[class] = engine.Linear{AtCentre: atCentre, Slopes: []float64{-0.5, 0.00012345}}
		r.Outputs = []float64{r.Then[0].AtCentre, r.Then[1].AtCentre}
		return r
	}
	d := &engine.Description{Classes: []string{"-1", "tall"}, Bases: []engine.RuleBase{{
		Views: []string{"site"}, Weight: 1,
		Features: []engine.Feature{{Name: "time", Mean: 1e9, Spread: 1}, {Name: "depth\t", Spread: 500}},
		Rules:    []engine.Rule{rule(1, 0.8), rule(1, 0.9), rule(0, 0.6)},
	}}}
	text := func(limits Limits) string {
		var out strings.Builder
		if err := WriteRules(&out, d, limits); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	mustHave(t, text(Limits{}), "Rule base site: weight 1, 3 rules over 2 features", `
  Rule 3, for class -1
    IF   depth\t is Low (about -1230)
    AND  time is Medium (about 1000000000.26)
    THEN output for class -1 = 0.6
           − 0.5 × (time − 1000000000.26)
           + 0.000123 × (depth\t + 1230)
    AND  output for tall = 0
`)
	mustHave(t, text(Limits{Rules: 2, Features: 1, Classes: 1}), `
  Rule 2, for tall
    IF   depth\t is Low (about -1230)
    AND  1 more condition
    THEN output for tall = 0.9
           − 0.5 × (time − 1000000000.26)
           + 1 more term
    AND  likewise for 1 more class

  Rule 3, for class -1
`, "\n  1 more rule, for tall (1)\n")
}

func TestPrintedContributionsAddUp(t *testing.T) {
	d := newData(90, 3, 5, 4)
	model := fit(t, d, engine.Settings{Rules: 6, Joined: "on"}).Model
	for row, limits := range []Limits{{}, {Rules: 2, Features: 3}, {Rules: 8, Features: 6}, {Rules: 1, Features: 1}} {
		e, err := model.Explain([]engine.View{{Name: "view0", X: d.Views[0].X}, {Name: "view1", X: d.Views[1].X}}, row)
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		if err := WriteRow(&out, model.Describe(), e, row, "", limits); err != nil {
			t.Fatal(err)
		}
		total, tables := 0.0, 0
		for line := range strings.Lines(out.String()) {
			words := append(strings.Fields(line), "")
			if amount, err := strconv.ParseFloat(words[0], 64); err == nil {
				total += amount
			} else if words[0] == "=" {
				if score := e.Scores[e.Label]; math.Abs(total-score) > 0.001 || words[1] != strconv.FormatFloat(score, 'f', 4, 64) {
					t.Errorf("the amounts add up to %v, and the score is %v:\n%s", total, score, &out)
				}
				total, tables = 0, tables+1
			}
		}
		if tables != 2 {
			t.Errorf("there are %d tables in:\n%s", tables, &out)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{name("größe 長 \"a\\b\""), `größe 長 "a\b"`},
		{name("\x1b]0;\a\u009b\x7f\n\xff\u2028"), `\x1b]0;\a\u009b\x7f\n\xff\u2028`},
		{name(""), `""`},
		{shorten("abcdefghij", 6), "abc…ij"},
		{names(strings.Split("abcdefghijklmn", "")), "a, b, c, d, e, f, g, h, i, j, k, l and 2 more"},
		{counted(1234567, "class"), "1,234,567 classes"},
		{number(1694.2), "1690"},
		{number(math.MaxFloat64), "1.8e+308"},
		{measured(1e-17, 1), "0"},
		{percent(0.0001) + percent(0.9999) + percent(1), "<1%>99%100%"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s; want %s", c[0], c[1])
		}
	}
}
