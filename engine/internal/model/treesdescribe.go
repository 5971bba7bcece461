package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// The parts of the description of trees, and of their part in the explanation of a row.
type (
	TreeInput struct {
		Kind    boost.Kind
		Feature Feature
	}
	TreeRule struct {
		If      []TreeCondition
		Outputs []float64
		Cover   Cover
	}
	TreeCondition struct {
		Input    int
		High     bool
		From, To float64
	}
	FiredTreeRule struct {
		Tree, Rule   int
		Strength     float64
		Contribution []float64
	}
)

// DescribeTrees returns the trees' inputs, and the rules of each, in the names and units of
// the data.
func (m *Model) DescribeTrees() (inputs []TreeInput, rules [][]TreeRule) {
	importances := m.Trees.importances()
	for at, in := range m.Trees.Inputs {
		inputs = append(inputs, TreeInput{in.Kind, m.treeFeature(in)})
		inputs[at].Feature.Importance = importances[at]
	}
	for at := range m.Trees.Trees {
		tree := &m.Trees.Trees[at]
		own := make([]TreeRule, tree.Leaves.Rows)
		for k, path := range tree.Paths() {
			own[k] = TreeRule{Outputs: slices.Clone(blas.Row(tree.Leaves, k)), Cover: m.Trees.Covers[at][k]}
			for _, step := range path {
				own[k].If = append(own[k].If, m.treeCondition(step))
			}
		}
		rules = append(rules, own)
	}
	return inputs, rules
}

// treeFeature describes the feature that an input reads, or only the view if it reads none.
func (m *Model) treeFeature(in boost.Input) Feature {
	view := &m.Views[in.View]
	if in.Kind == boost.Absent {
		return Feature{View: view.Name}
	}
	f, varying := describeFeature(view, in.Column), 0
	for _, factor := range view.Transform.Factor {
		if factor > 0 {
			varying++
		}
	}
	f.Spread = finite(math.Sqrt(preprocess.ViewVariance/float64(varying)) / view.Transform.Slope(in.Column))
	f.Category = namesCategory(f.Name) && 0 <= f.Mean && f.Mean <= 1
	return f
}

func (m *Model) treeCondition(step boost.Step) TreeCondition {
	c := TreeCondition{step.Input, step.High, step.From, step.To}
	if in := m.Trees.Inputs[step.Input]; in.Kind == boost.Value {
		t := &m.Views[in.View].Transform
		c.From, c.To = finite(t.Original(in.Column, c.From)), finite(t.Original(in.Column, c.To))
	}
	return c
}

// importances returns each input's share of the rules' conditions, where a rule counts by the
// rows that it covers and the size of its outputs.
func (t *Trees) importances() []float64 {
	importances := make([]float64, len(t.Inputs))
	for at := range t.Trees {
		for k, path := range t.Trees[at].Paths() {
			outputs := blas.Row(t.Trees[at].Leaves, k)
			for _, step := range path {
				importances[step.Input] += float64(t.Covers[at][k].Rows) * math.Sqrt(blas.Dot(outputs, outputs)) / float64(len(path))
			}
		}
	}
	return shares(importances)
}

// TreeImportances returns, for some columns of a view, their shares of all the importance that the
// trees give to that view's values, times the trees' share of the vote.
func (m *Model) TreeImportances(view int) map[int]float64 {
	if m.Trees == nil {
		return nil
	}
	byColumn, total := make(map[int]float64), 0.0
	for at, importance := range m.Trees.importances() {
		if in := m.Trees.Inputs[at]; in.Kind == boost.Value && in.View == view && importance > 0 {
			byColumn[in.Column], total = importance, total+importance
		}
	}
	for j := range byColumn {
		byColumn[j] *= m.Trees.Share / total
	}
	return byColumn
}

// attributeTrees mixes the trees into an explanation that so far has only the bases' vote on
// the loaded row. places is as from listFeatures.
func (m *Model) attributeTrees(e *Explanation, b *block, places map[[2]int]int) {
	t, x := m.Trees, b.treeInputs(m)
	ofTrees := blas.New(1, len(m.Classes))
	t.Evaluate(ofTrees, x)
	e.TreeOutputs = ofTrees.Data
	mix := func(outputs []float64, weight float64, others []float64) {
		for c := range outputs {
			outputs[c] = (1-t.Share)*outputs[c] + t.Share*weight*others[c]
		}
	}
	mix(e.Outputs, 1, e.TreeOutputs)
	for _, rule := range e.Rules {
		mix(rule.Contribution, rule.Share*rule.Strength, e.TreeOutputs)
	}
	baseline, effects := t.Attribute(x.Data)
	mix(e.Baseline, 1, baseline)
	for _, f := range e.Features {
		mix(f.Contribution, 0, baseline)
	}
	for at, in := range t.Inputs {
		if x.Data[at] == 0 {
			continue
		}
		place := places[[2]int{in.View, in.Column}]
		if in.Kind == boost.Absent {
			place, e.Features = len(e.Features), append(e.Features, FeatureEffect{View: m.Views[in.View].Name, Contribution: m.perClass()})
		}
		blas.Axpy(t.Share, blas.Row(effects, at), e.Features[place].Contribution)
	}
	e.TreeRules = t.firedRules(x)
}

// firedRules returns the rules that fire on the inputs of one row, by the falling size of what they add.
func (t *Trees) firedRules(x blas.Matrix) (rules []FiredTreeRule) {
	for at := range t.Trees {
		t.Trees[at].EachRule(x, func(leaf int, fired *kernel.Set) {
			rule := FiredTreeRule{at, leaf, fired.Strengths[0], make([]float64, len(t.Constants))}
			blas.Axpy(t.Share*rule.Strength, blas.Row(t.Trees[at].Leaves, leaf), rule.Contribution)
			rules = append(rules, rule)
		})
	}
	size := func(r FiredTreeRule) float64 { return blas.Dot(r.Contribution, r.Contribution) }
	slices.SortStableFunc(rules, func(a, b FiredTreeRule) int { return cmp.Compare(size(b), size(a)) })
	return rules
}
