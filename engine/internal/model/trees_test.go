package model_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"gonum.org/v1/gonum/floats"
)

// exportedTrees is the part of [exportedRules] for trees.
type exportedTrees struct {
	Share     float64
	Constants []float64
	Inputs    []struct {
		Reads   string
		Feature exportedFeature
	}
	Rules [][]struct {
		If []struct {
			Input    int
			High     bool
			From, To float64
		}
		Outputs []float64
	}
}

func (t *exportedTrees) outputs(row map[string][]float64) []float64 {
	outputs := slices.Clone(t.Constants)
	for _, rule := range slices.Concat(t.Rules...) {
		strength := 1.0
		for _, set := range rule.If {
			in, x, from, to := t.Inputs[set.Input], 0.0, set.From, set.To
			switch has := row[in.Feature.View] != nil; {
			case in.Reads == "value":
				x, from, to = exportedInputs([]exportedFeature{in.Feature}, row)[0], in.Feature.curve(from), in.Feature.curve(to)
			case in.Reads == "absent" && !has, in.Reads == "blank" && has && math.IsNaN(in.Feature.cell(row)):
				x = 1
			}
			if rise := min(max((x-from)/(to-from), 0), 1); set.High {
				strength *= rise
			} else {
				strength *= 1 - rise
			}
		}
		floats.AddScaled(outputs, strength, rule.Outputs)
	}
	return outputs
}

// gappyRows have three classes that look alike. The first mostly lacks view 2, the second
// mostly lacks a cell of view 1, and a skewed feature tells a little.
func gappyRows(seed uint64, rows int) blobs {
	b := newBlobs(seed, rows, 1, 4, 3)
	for i := range b.truth {
		b.truth[i] = i % 3
		b.x(0).Set(i, 2, math.Exp(b.x(0).At(i, 2)/5-40+float64(i%3)))
		if i%3 == 0 && i%10 != 0 {
			b.fill(1, i, math.NaN())
		} else if i%3 == 1 && i%10 != 0 {
			b.x(0).Set(i, 1, math.NaN())
		}
	}
	return b
}

func treeModel(t *testing.T) *engine.Model {
	t.Helper()
	m := gappyRows(0, 180).fit(t, engine.Options{})
	trees := m.Describe().Trees
	for _, reads := range []string{"value", "blank", "absent"} {
		if trees == nil || !slices.ContainsFunc(trees.Inputs, func(in engine.TreeInput) bool { return in.Reads == reads }) {
			t.Fatalf("the model has no tree that reads %q", reads)
		}
	}
	return m
}

func TestExportedTreesGiveTheModelsOutputs(t *testing.T) {
	m := savedModel(t, edited(t, treeModel(t), func(core *model.Model) { core.Trees.Share = 0.6 }))
	checkExportedRules(t, m, gappyRows(1, 60))
	if again := savedModel(t, savedBytes(t, m)); !reflect.DeepEqual(again.Describe(), m.Describe()) {
		t.Error("the trees change when they are saved")
	}
}

func TestTreesExplainARow(t *testing.T) {
	m, rows := treeModel(t), gappyRows(1, 60)
	e, trees := blobExplain(t, m, rows.views, 3), m.Describe().Trees
	if first := e.Features[0]; e.Label != 0 || first.View != "view2" || first.Name != "" || first.Contribution[0] <= 0 {
		t.Errorf("the row has class %d, mostly because of %+v; want class 0 for lack of view2", e.Label, first)
	}
	ofRules, ofTrees := make([]float64, 3), slices.Clone(trees.Constants)
	for _, rule := range e.Rules {
		floats.Add(ofRules, rule.Contribution)
	}
	for _, rule := range e.TreeRules {
		floats.AddScaled(ofTrees, 1/trees.Share, rule.Contribution)
	}
	if !blobsClose(ofRules, e.Outputs, 1e-9) || !blobsClose(ofTrees, e.TreeOutputs, 1e-9) {
		t.Errorf("the rules add up to %v and %v; want %v and %v", ofRules, ofTrees, e.Outputs, e.TreeOutputs)
	}
	for _, rules := range trees.Rules {
		covered := 0
		for _, rule := range rules {
			covered += rule.Cover.Rows
		}
		if covered != 180 {
			t.Fatalf("a tree's rules cover %d of 180 rows", covered)
		}
	}
}

func TestDamagedTreesAreRefused(t *testing.T) {
	m := treeModel(t)
	for _, c := range []struct {
		want string
		edit func(t *model.Trees)
	}{
		{"share", func(t *model.Trees) { t.Share = 2 }},
		{`section "gaps"`, func(t *model.Trees) { t.Gaps[0] = 2 }},
		{`section "gaps"`, func(t *model.Trees) { t.Gaps = append(t.Gaps, 0) }},
		{"none of the model's", func(t *model.Trees) { t.Inputs[0].View = 2 }},
		{"repeats another", func(t *model.Trees) { t.Inputs[1] = t.Inputs[0] }},
		{"no ramp", func(t *model.Trees) { t.Trees[0].Splits[0].To = t.Trees[0].Splits[0].From }},
		{"do not form a tree", func(t *model.Trees) { t.Trees[0].Splits[0].Low = 0 }},
		{"do not form a tree", func(t *model.Trees) { t.Trees[0].Splits[0].Low = t.Trees[0].Splits[0].High }},
		{"do not form a tree", func(t *model.Trees) { t.Trees[0].Splits[0].Low = ^boost.Branch(99) }},
	} {
		loadMustSay(t, edited(t, m, func(core *model.Model) { c.edit(core.Trees) }), c.want)
	}
}

func TestAcceptedTreesWork(t *testing.T) {
	m := treeModel(t)
	without := savedBody(edited(t, m, func(core *model.Model) { core.Trees = nil }))
	with := savedBody(edited(t, m, func(core *model.Model) {
		core.Trees.Trees, core.Trees.Covers = core.Trees.Trees[:1], core.Trees.Covers[:1]
	}))
	useAccepted(t, with, len(without), 3, append(extremeBits(-1), 1, 1<<32+1))
}
