package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// An Explanation says how a model reached its prediction for one row. Lists with
// a value per class are in the order of Classes, and for every class
//
//	Outputs = the sum of the Rules' contributions
//	        = Baseline + the sum of the Features' contributions
//	Scores  = Outputs + Sharpening
type Explanation struct {
	Classes []string `json:"classes"`
	// Present and Missing name the views that the row has and lacks.
	Present []string `json:"present"`
	Missing []string `json:"missing"`

	// Label, Confidence, Far and Scores are as in [Prediction].
	Label      int       `json:"label"`
	Confidence float64   `json:"confidence"`
	Far        bool      `json:"far"`
	Scores     []float64 `json:"scores"`

	// Outputs is the weighted mean of the rules' linear functions.
	Outputs []float64 `json:"outputs"`
	// Sharpening is the change that makes the outputs into scores.
	Sharpening []float64 `json:"sharpening"`
	// Baseline is what the rules, firing as they do, would give if every feature
	// were at its mean.
	Baseline []float64 `json:"baseline"`
	// Rules has every rule of the bases that voted, by falling Share × Strength.
	Rules []FiredRule `json:"rules"`
	// Features has the features of the present views, by falling size of their
	// contribution to Label.
	Features []FeatureEffect `json:"features"`
}

// A FiredRule is one rule's part in an [Explanation].
type FiredRule struct {
	// Base and Rule are its indices in the model's [Description].
	Base int `json:"base"`
	Rule int `json:"rule"`
	// Share is its base's share of the vote on this row.
	Share float64 `json:"share"`
	// Strength is how strongly it fired. A base's strengths sum to 1.
	Strength float64 `json:"strength"`
	// Contribution is Share × Strength × its linear functions.
	Contribution []float64 `json:"contribution"`
}

// A FeatureEffect is one feature's part in an [Explanation].
type FeatureEffect struct {
	View string `json:"view"`
	Name string `json:"name"`
	// Value is the row's, or nil if the cell is missing.
	Value *float64 `json:"value"`
	// Mean is the feature's mean in training.
	Mean float64 `json:"mean"`
	// Contribution is what the value's distance from the mean adds to the
	// outputs, through the slopes of the rules that fired.
	Contribution []float64 `json:"contribution"`
}

// Explain explains the prediction for one row, counted from 0, of views that
// are as for [Model.Predict]. A row with no view has [NoLabel], and no rules.
func (m *Model) Explain(views []View, row int) (*Explanation, error) {
	inputs, n, err := m.match(views)
	if err != nil {
		return nil, err
	}
	if row < 0 || row >= n {
		return nil, fmt.Errorf("there is no row %d; the rows are numbered from 0 to %d", row, n-1)
	}
	var b predictionBlock
	if !b.load(m, inputs, row, row+1, make([]bool, 1)) {
		return nil, m.infinityIn(inputs)
	}
	for v, in := range inputs {
		if in.x.Rows > 0 {
			inputs[v].x = blas.Rows(in.x, row, row+1)
		}
	}
	p, err := m.predict(context.Background(), inputs, 1, 1)
	if err != nil {
		return nil, err
	}
	e := &Explanation{
		Classes: slices.Clone(m.classes), Present: []string{}, Missing: []string{}, Rules: []FiredRule{}, Features: []FeatureEffect{},
		Label: p.Labels[0], Confidence: p.Confidence[0], Far: p.Far[0], Scores: p.Scores.RawRowView(0),
		Outputs: m.perClass(), Sharpening: m.perClass(), Baseline: m.perClass(),
	}
	m.attribute(e, &b, m.listFeatures(e, &b, inputs))
	for c, score := range e.Scores {
		e.Sharpening[c] = score - e.Outputs[c]
	}
	slices.SortStableFunc(e.Rules, func(a, b FiredRule) int { return cmp.Compare(b.Share*b.Strength, a.Share*a.Strength) })
	slices.SortStableFunc(e.Features, func(a, b FeatureEffect) int {
		return cmp.Compare(math.Abs(b.Contribution[e.Label]), math.Abs(a.Contribution[e.Label]))
	})
	return e, nil
}

func (m *Model) perClass() []float64 { return make([]float64, len(m.classes)) }

// listFeatures fills in the views and the features of the loaded row, and returns
// where each present view starts in e.Features.
func (m *Model) listFeatures(e *Explanation, b *predictionBlock, inputs []input) (first []int) {
	for v, view := range m.views {
		if first = append(first, len(e.Features)); len(b.loaded[v].rows) == 0 {
			e.Missing = append(e.Missing, view.name)
			continue
		}
		e.Present = append(e.Present, view.name)
		for j, value := range inputs[v].row(0, &b.work) {
			f := FeatureEffect{View: view.name, Name: view.features[j], Mean: view.scaling.mean[j], Contribution: m.perClass()}
			if !math.IsNaN(value) {
				f.Value = &value
			}
			e.Features = append(e.Features, f)
		}
	}
	return first
}

// attribute shares the outputs of the loaded row among rules and features.
func (m *Model) attribute(e *Explanation, b *predictionBlock, first []int) {
	total := 0.0
	for at, base := range m.bases {
		total += base.weight * float64(len(b.loaded[at].rows))
	}
	for at, base := range m.bases {
		x := b.loaded[at].x
		if x.Rows == 0 {
			continue
		}
		mu, _ := b.fire(&base, x)
		effects := e.Features[first[base.views[0]]:] // a base's views are adjacent
		for k, strength := range mu.Data {
			rule := FiredRule{Base: at, Rule: k, Share: base.weight / total, Strength: strength, Contribution: m.perClass()}
			for j, z := range blas.Row(x, 0) {
				part := e.Baseline
				if j > 0 {
					part = effects[j-1].Contribution
				}
				blas.Axpy(rule.Share*strength*z, base.coefficients(k, j), part)
				blas.Axpy(rule.Share*strength*z, base.coefficients(k, j), rule.Contribution)
			}
			blas.Axpy(1, rule.Contribution, e.Outputs)
			e.Rules = append(e.Rules, rule)
		}
	}
}
