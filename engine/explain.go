package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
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

	// RunnerUp is the class that came second, or [NoLabel] if Label is.
	RunnerUp int `json:"runner_up"`

	// Outputs is the weighted mean of the rules' linear functions, and of any trees' outputs.
	Outputs []float64 `json:"outputs"`
	// Sharpening is the change that makes the outputs into scores.
	Sharpening []float64 `json:"sharpening"`
	// Baseline is what the rules, firing as they do, would give if every feature
	// were at its mean.
	Baseline []float64 `json:"baseline"`
	// Rules has every rule of the bases that voted, by falling Share × Strength.
	Rules []FiredRule `json:"rules"`
	// Features has the features of the present views, by falling size of their
	// contribution to Label. It leaves out the zeros of a sparse view, which add nothing,
	// and the features that a compact model does not read.
	Features []FeatureEffect `json:"features"`

	// TreeOutputs is what the model's [Trees] give the row, if it has any, and TreeRules has
	// those of their rules that fire, by falling size of contribution. Rules and Features
	// already include the trees' part.
	TreeOutputs []float64       `json:"tree_outputs,omitempty"`
	TreeRules   []FiredTreeRule `json:"tree_rules,omitempty"`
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
	// Contribution is Share × Strength × its linear functions. In a model with trees, those
	// functions are first mixed with TreeOutputs, by the trees' share.
	Contribution []float64 `json:"contribution"`
}

// A FeatureEffect is one feature's part in an [Explanation].
type FeatureEffect struct {
	View string `json:"view"`
	// Name is empty for the effect that trees give to the absence of the whole view.
	Name string `json:"name"`
	// Value is the row's, or nil if the cell is missing.
	Value *float64 `json:"value"`
	// Mean is as in [Feature].
	Mean float64 `json:"mean"`
	// Contribution is what the value's distance from the mean adds to the
	// outputs, through the slopes of the rules that fired, and the splits of any trees.
	Contribution []float64 `json:"contribution"`
}

// Explain explains the prediction for one row, counted from 0, of views that
// are as for [Model.Predict]. A row with no view has [NoLabel], and no rules.
func (m *Model) Explain(views []View, row int) (*Explanation, error) {
	inputs, err := modelInputs(views)
	if err != nil {
		return nil, err
	}
	e, err := m.core.Explain(inputs, row)
	if err != nil {
		return nil, err
	}
	return &Explanation{
		Classes: slices.Clone(m.core.Classes), Present: e.Present, Missing: e.Missing,
		Label: e.Label, RunnerUp: e.RunnerUp, Confidence: e.Confidence, Far: e.Far, Scores: e.Scores,
		Outputs: e.Outputs, Sharpening: e.Sharpening, Baseline: e.Baseline,
		Rules:       convert(e.Rules, func(r model.FiredRule) FiredRule { return FiredRule(r) }),
		Features:    convert(e.Features, func(f model.FeatureEffect) FeatureEffect { return FeatureEffect(f) }),
		TreeOutputs: e.TreeOutputs, TreeRules: convert(e.TreeRules, func(r model.FiredTreeRule) FiredTreeRule { return FiredTreeRule(r) }),
	}, nil
}
