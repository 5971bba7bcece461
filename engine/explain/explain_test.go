package explain

import (
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
)

func mustHave(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func rulesText(t *testing.T, d *engine.Description, limits Limits) string {
	t.Helper()
	var out strings.Builder
	if err := WriteRules(&out, d, limits); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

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
	mustHave(t, rulesText(t, d, Limits{}), "Rule base site: weight 1, 3 rules over 2 features", `
  Rule 3, for class -1
    IF   depth\t is Very low (about -1230)
    AND  time is Medium (about 1000000000.26)
    THEN output for class -1 = 0.6
           − 0.5 × (time − 1000000000.26)
           + 0.000123 × (depth\t + 1230)
    AND  output for tall = 0
`)
	mustHave(t, rulesText(t, d, Limits{Rules: 2, Features: 1, Classes: 1}), `
  Rule 2, for tall
    IF   depth\t is Very low (about -1230)
    AND  1 more condition
    THEN output for tall = 0.9
           − 0.5 × (time − 1000000000.26)
           + 1 more term
    AND  likewise for 1 more class

  Rule 3, for class -1
`, "\n  1 more rule, for tall (1)\n")

	// A heading follows the rows that the rule covers.
	d.Bases[0].Rules[2].Cover, d.Sampled = &engine.Cover{Rows: 1200, Class: 1, Purity: 0.6}, true
	mustHave(t, rulesText(t, d, Limits{}), "Rule 3, for tall: covers about 1,200 rows, 60% tall\n", "scaled up from a sample")

	r, w := io.Pipe()
	r.Close()
	if err := WriteRules(w, d, Limits{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func TestTransformsAndCategoriesInWords(t *testing.T) {
	d := &engine.Description{Classes: []string{"ill"}, Bases: []engine.RuleBase{{
		Views: []string{"site"}, Shares: []float64{1},
		Features: []engine.Feature{
			{View: "site", Name: "dose", Mean: 9, Spread: 2, Transform: &engine.FeatureTransform{Shift: 1, Size: 5}},
			{Name: "income=<=50", Mean: 0.5, Spread: 0.5, Category: true},
		},
		Rules: []engine.Rule{{
			Outputs: []float64{1}, If: []engine.Condition{{Centre: 19, Sigma: 1}, {Centre: 0.1, Sigma: 1}},
			Then: []engine.Linear{{AtCentre: 1, Slopes: []float64{0.3, -0.2}}},
		}},
	}}}
	mustHave(t, rulesText(t, d, Limits{}), "votes less on a row that lacks a view", "site: values are those of a row scaled", `
    IF   dose is Very high (about 19)
    AND  income is not <=50 (in about 90%)
    THEN output for ill = 1
           + 3 × log((dose + 1) / 20)
           − 0.2 × ([income is <=50] − 0.1)
`)
}

func TestCompactRulesAreWhole(t *testing.T) {
	ramp, yes := &engine.Ramp{From: 40, To: 61.5}, &engine.Ramp{To: 1}
	sets := []engine.Condition{{Term: "Low", Trapezoid: &engine.Trapezoid{Fall: ramp}}, {Term: "High", Trapezoid: &engine.Trapezoid{Rise: ramp}}}
	not := engine.Condition{Term: "Low", Trapezoid: &engine.Trapezoid{Feature: 1, Fall: yes}}
	flat := engine.Linear{Slopes: []float64{0, 0}}
	d := &engine.Description{Compact: true, Classes: []string{"a", "b", "c", "d"}, Bases: []engine.RuleBase{{
		Views: []string{"site"},
		Features: []engine.Feature{
			{Name: "age", Mean: 50, Sets: sets, Clip: []float64{18, 90}, Transform: &engine.FeatureTransform{Sentinels: []float64{-99}}},
			{Name: "smoker=yes", Mean: 0.3, Category: true, Sets: []engine.Condition{not}},
		},
		Rules: []engine.Rule{{
			Class: 1, Outputs: []float64{0, 1.25, 0, 0}, Pivots: []float64{1234.5, 0}, Cover: &engine.Cover{Rows: 12, Class: 1, Purity: 0.75},
			If:   []engine.Condition{sets[1], not},
			Then: []engine.Linear{flat, {AtCentre: 1.25, Slopes: []float64{-0.012, 0}}, {Slopes: []float64{0, 0.4}}, flat},
		}},
	}}}
	mustHave(t, rulesText(t, d, Limits{Features: 1, Classes: 1}), `
  age: Low up to 40, High from 61.5; 50 if missing; kept within 18 and 90; -99 means missing
  smoker=yes: holds to degree 0.3 if missing
  Rule 1, for b: covers 12 rows, 75% b
    IF   age is High AND smoker is not yes
    THEN b = 1.25 − 0.012 × (age − 1234.5); c = 0 + 0.4 × [smoker is yes]; the others = 0
`)
}

// Each table must lead with what adds most to the winner, and add up to its lead.
func TestRowsAreAccountedFor(t *testing.T) {
	d := enginetest.NewToy(150, 3, 0.8, 5, 4)
	result, err := engine.Fit(t.Context(), d.Matrices(), d.Labels, engine.Options{Settings: engine.Settings{Rules: 6, Joined: "on"}})
	if err != nil {
		t.Fatal(err)
	}
	compact, err := engine.Compact(t.Context(), d.Matrices(), d.Labels, result, engine.CompactOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for model, tables := range map[*engine.Model]int{result.Model: 2, compact.Model: 1} {
		against := 0
		for row := range 40 {
			e, err := model.Explain([]engine.View{{Name: "view1", X: d.Views[0]}, {Name: "view2", X: d.Views[1]}}, row)
			var out strings.Builder
			if err == nil {
				err = WriteRow(&out, model.Describe(), e, row, "", []Limits{{}, {Rules: 2, Features: 3}, {Rules: 8, Features: 6}, {Rules: 1, Features: 1}}[row%4])
			}
			if err != nil {
				t.Fatal(err)
			}
			var leads []float64
			for _, rule := range e.Rules {
				leads = append(leads, rule.Contribution[e.Label]-rule.Contribution[e.RunnerUp])
			}
			amounts := ledgers(t, out.String(), e.Scores[e.Label]-e.Scores[e.RunnerUp])
			if len(amounts) != tables || math.Abs(amounts[0][0]-slices.Max(leads)) > 1e-4 {
				t.Fatalf("the best rule adds %v, and there should be %d tables in:\n%s", slices.Max(leads), tables, &out)
			}
			if mustHave(t, out.String(), "Most for class "+e.Classes[e.Label]); row%4 < 3 && slices.Min(leads) < -1e-4 {
				mustHave(t, out.String(), "Most against, and for class "+e.Classes[e.RunnerUp], strconv.FormatFloat(slices.Min(leads), 'f', 4, 64))
				against++
			}
		}
		if against == 0 {
			t.Error("no row had evidence against it")
		}
	}
}

// ledgers returns the amounts in each table of a text, and checks their totals.
func ledgers(t *testing.T, text string, lead float64) (tables [][]float64) {
	t.Helper()
	var amounts []float64
	total := 0.0
	for line := range strings.Lines(text) {
		words := append(strings.Fields(line), "")
		if amount, err := strconv.ParseFloat(words[0], 64); err == nil {
			amounts, total = append(amounts, amount), total+amount
		} else if words[0] == "=" {
			if math.Abs(total-lead) > 0.001 || words[1] != strconv.FormatFloat(lead, 'f', 4, 64) {
				t.Errorf("the amounts add up to %v, and the lead is %v:\n%s", total, lead, text)
			}
			tables, amounts, total = append(tables, amounts), nil, 0
		}
	}
	return tables
}
