package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// A ViewTransform says what a model does to a view before the rules read it.
// [Model.Describe] has the figures for each feature.
type ViewTransform struct {
	View string `json:"view"`
	// Words, Sparse and Sizes say whether those steps of [Transforms] were taken.
	Words  bool `json:"words"`
	Sparse bool `json:"sparse"`
	Sizes  bool `json:"sizes"`
	// Sentinels are the values that are read as missing cells.
	Sentinels []float64 `json:"sentinels,omitempty"`
	// Filled counts the features whose missing cells are filled low or high, and Logged
	// those whose logarithm is taken.
	Filled int `json:"filled"`
	Logged int `json:"logged"`
	// Clipped says whether outlying values are limited.
	Clipped bool `json:"clipped"`
	// Shared says whether all the features have one scale.
	Shared bool `json:"shared"`
	// Summary is all this in one line, without the view's name.
	Summary string `json:"summary"`
}

// Transforms returns an account of each view's transform.
func (m *Model) Transforms() []ViewTransform { return convert(m.core.Views, newViewTransform) }

func newViewTransform(v model.View) ViewTransform {
	t := &v.Transform
	a := ViewTransform{View: v.Name, Words: t.Words(), Sparse: t.Sparse, Sizes: t.Sized(), Sentinels: t.SentinelValues(), Clipped: t.Low != nil}
	var factors []float64
	for j, factor := range t.Factor {
		if factor == 0 {
			continue
		}
		if factors = append(factors, factor); t.Logged(j) {
			a.Logged++
		}
		if t.Fill != nil && t.Fill[j] != nil {
			a.Filled++
		}
	}
	a.Shared = len(factors) > 1 && slices.Min(factors) == slices.Max(factors)
	a.Summary = a.summary(len(v.Features), factors != nil)
	return a
}

func (a *ViewTransform) summary(features int, scaled bool) string {
	var steps []string
	step := func(taken bool, text string) {
		if taken {
			steps = append(steps, text)
		}
	}
	step(a.Sentinels != nil, strings.Join(convert(a.Sentinels, preprocess.FormatValue), " and ")+" read as missing")
	step(a.Sizes, "rows divided by size factors")
	step(a.Filled > 0, fmt.Sprintf("missing cells of %d of %d features filled beyond a detection limit", a.Filled, features))
	step(a.Logged > 0, fmt.Sprintf("logarithms of %d of %d features", a.Logged, features))
	switch {
	case !scaled: // as in a compact model
		step(true, "unscaled")
	case a.Words:
		step(true, "word counts weighted by tf-idf, rows at unit length")
	case a.Shared:
		step(true, "one scale for all features")
	case a.Sparse:
		step(true, "a scale for each feature")
	default:
		step(true, "z-scores")
	}
	step(a.Clipped, "outliers clipped")
	step(a.Sparse, "stored sparse")
	return strings.Join(steps, ", ")
}
