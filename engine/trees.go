package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// Trees are the rules of a model's boosted fuzzy trees, which vote on every row that has a
// view. Their outputs are Constants plus the sum, over all rules, of a rule's strength times
// its Outputs. A rule's strength is the product of its conditions' memberships, and those of
// one tree sum to 1.
type Trees struct {
	// Share is theirs of the model's outputs. The vote of the rule bases has the rest.
	Share     float64     `json:"share"`
	Constants []float64   `json:"constants"`
	Inputs    []TreeInput `json:"inputs"`
	// Rules has those of each tree.
	Rules [][]TreeRule `json:"rules"`
}

// A TreeInput is a number that trees read from a row.
type TreeInput struct {
	// Reads is "value" for the Feature's value, or its Mean where the cell or the view is
	// missing. It is "blank" for 1 if the row has the view but lacks the cell, and "absent" for 1
	// if the row lacks the view; either is 0 otherwise.
	Reads string `json:"reads"`
	// Feature has only a View if the input reads "absent". Its Importance is the input's share
	// of the conditions, where a rule counts by its cover and the size of its outputs.
	Feature Feature `json:"feature"`
}

// reads has the public name of each kind of input.
var reads = [...]string{boost.Value: "value", boost.Blank: "blank", boost.Absent: "absent"}

// A TreeRule reads "IF every condition holds THEN add Outputs".
type TreeRule struct {
	// If goes from the root of the tree down. It may read an input more than once.
	If      []TreeCondition `json:"if"`
	Outputs []float64       `json:"outputs"`
	// Cover counts the rows on which it is the strongest rule of its tree.
	Cover Cover `json:"cover"`
}

// A TreeCondition is a fuzzy set whose membership changes linearly from From to To: from 0 to 1
// if High is true, and from 1 to 0 if not. For an input that reads "value", that value and
// both ends first pass through [Feature.Curve].
type TreeCondition struct {
	// Input is an index into the Inputs of [Trees].
	Input int     `json:"input"`
	High  bool    `json:"high"`
	From  float64 `json:"from"`
	To    float64 `json:"to"`
}

// A FiredTreeRule is the part of one of the trees' rules in an [Explanation].
type FiredTreeRule struct {
	// Tree and Rule are its indices in the Rules of [Trees].
	Tree     int     `json:"tree"`
	Rule     int     `json:"rule"`
	Strength float64 `json:"strength"`
	// Contribution is the trees' Share × Strength × its Outputs.
	Contribution []float64 `json:"contribution"`
}

// describeTrees returns nil for a model that has none.
func describeTrees(core *model.Model) *Trees {
	if core.Trees == nil {
		return nil
	}
	inputs, trees := core.DescribeTrees()
	newRule := func(r model.TreeRule) TreeRule {
		return TreeRule{convert(r.If, func(c model.TreeCondition) TreeCondition { return TreeCondition(c) }), r.Outputs, Cover(r.Cover)}
	}
	return &Trees{
		Share: core.Trees.Share, Constants: slices.Clone(core.Trees.Constants),
		Inputs: convert(inputs, func(in model.TreeInput) TreeInput { return TreeInput{reads[in.Kind], newFeature(in.Feature)} }),
		Rules:  convert(trees, func(rules []model.TreeRule) []TreeRule { return convert(rules, newRule) }),
	}
}
