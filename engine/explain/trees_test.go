package explain

import (
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
)

func TestTreesInWords(t *testing.T) {
	rule := func(rows int, output float64, conditions ...engine.TreeCondition) engine.TreeRule {
		return engine.TreeRule{If: conditions, Outputs: []float64{output, -output}, Cover: engine.Cover{Rows: rows, Purity: 0.9}}
	}
	high := func(input int, from, to float64) engine.TreeCondition {
		return engine.TreeCondition{Input: input, High: true, From: from, To: to}
	}
	low := func(input int, from, to float64) engine.TreeCondition {
		return engine.TreeCondition{Input: input, From: from, To: to}
	}
	d := &engine.Description{Classes: []string{"ill", "well"}, Bases: []engine.RuleBase{{Views: []string{"site"}, Weight: 1}}, Trees: &engine.Trees{
		Share: 0.75,
		Inputs: []engine.TreeInput{
			{Reads: "value", Feature: engine.Feature{View: "site", Name: "age", Importance: 0.1}},
			{Reads: "absent", Feature: engine.Feature{View: "scan", Importance: 0.5}},
			{Reads: "blank", Feature: engine.Feature{View: "blood", Name: "age", Importance: 0.2}},
			{Reads: "value", Feature: engine.Feature{View: "site", Name: "smoker=yes", Category: true}},
			{Reads: "value", Feature: engine.Feature{View: "scan", Name: "size", Mean: 5}},
		},
		Rules: [][]engine.TreeRule{
			{rule(100, 0.5, high(0, 40, 50), high(1, 0, 1), high(0, 44, 60), low(4, 6, 7)), rule(10, -0.1, high(0, 20, 30), low(0, 60, 70), low(2, 0, 1), low(3, 0, 1))},
			{rule(100, 0.4, high(1, 0, 1), high(0, 41, 52)), rule(5, 0.1, low(1, 0, 1))},
		},
	}}
	text := rulesText(t, d, Limits{Rules: 3, Classes: 1})
	mustHave(t, text, "Boosted trees have 75% of the vote, and the rule bases 25%.", "weight 1 within the rule bases' 25%", `
Boosted trees: 75% of the vote, 2 trees with 4 rules over 5 inputs
Read most: whether view scan is absent, whether age of blood is blank, age of site, smoker=yes, size

  Rule 1 of tree 1, for ill: covers 100 rows, 90% ill
    IF   age of site is above 52 (gradually, from 44 to 60)
    AND  view scan is absent
    THEN ill +0.5

  Rule 2 of tree 1, for well: covers 10 rows, 90% ill
    IF   age of site is between 25 and 65 (gradually, from 20 to 30 and from 60 to 70)
    AND  age of blood is not blank
    AND  smoker is not yes
    THEN well +0.1

  Rule 2 of tree 2, for ill: covers 5 rows, 90% ill
    IF   view scan is present
    THEN ill +0.1

  1 more rule
`)
	if strings.Contains(text, "--") {
		t.Errorf("the text names a flag:\n%s", text)
	}
	d.Trees.Share = 1
	text = rulesText(t, d, Limits{Features: 1})
	if mustHave(t, text, "the whole vote", "AND  2 more conditions\n    THEN well +0.1, ill −0.1"); strings.Contains(text, "Rule base site") {
		t.Errorf("a rule base with no vote is shown:\n%s", text)
	}
}

func TestTreesAreAccountedFor(t *testing.T) {
	d := enginetest.NewToy(400, 2, 0, 4)
	d.Views = append(d.Views, enginetest.NewToy(400, 2, 0, 3).Views[0])
	for i, class := range d.Truth {
		if (class == 0) != (i/2%11 == 0) {
			d.Lose(1, i)
		}
	}
	result, err := engine.Fit(t.Context(), d.Matrices(), d.Labels, engine.Options{})
	if err != nil || result.TreeShare == 0 {
		t.Fatalf("trees do not vote, and the error is %v", err)
	}
	const lacking = 2
	e, err := result.Model.Explain([]engine.View{{Name: "view1", X: d.Views[0]}, {Name: "view2", X: d.Views[1]}}, lacking)
	var out strings.Builder
	if err == nil {
		err = WriteRow(&out, result.Model.Describe(), e, lacking, "", Limits{Rules: 4, Features: 4})
	}
	if err != nil {
		t.Fatal(err)
	}
	tables, text := 3, out.String()
	if result.TreeShare == 1 {
		tables = 2
	}
	if len(ledgers(t, text, e.Scores[e.Label]-e.Scores[e.RunnerUp])) != tables || strings.Contains(text, "filled in") {
		t.Errorf("want %d tables, and no missing cell, in:\n%s", tables, text)
	}
	mustHave(t, text, "Rules of the trees that fired", "view view2 is absent", "the whole view")
}
