package bench

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/engine"
)

// An Oracle is a method's best setting as scored on the hidden labels. Published
// tables often show this score, but no user can choose so, and it is too high.
type Oracle struct {
	Score
	// Setting names the weights, and Tried counts the settings that were scored.
	Setting string `json:"setting"`
	Tried   int    `json:"tried"`
}

// oracle searches from the method's own choice, whose score is own.
func (s *Split) oracle(c *choice, own Score, budget int) (*Oracle, error) {
	o := &Oracle{Score: own}
	best, err := c.grid.Search(c.setting, budget, func(setting grid.Setting) (float64, error) {
		if o.Tried++; o.Tried == 1 {
			return own.Accuracy, nil
		}
		predicted, err := c.try(setting)
		if err != nil {
			return 0, err
		}
		score := s.Score(predicted)
		if score.Accuracy > o.Accuracy {
			o.Score = score
		}
		return score.Accuracy, nil
	})
	if err != nil {
		return nil, err
	}
	o.Setting = c.grid.Describe(best)
	return o, nil
}

// The paper's values for a weight, here as multiples of the method's own and coarse
// ones first, and for the number of rules.
var (
	paperFactors = []float64{1, 1. / 8, 8, 1. / 32, 32, 1. / 2, 2, 1. / 4, 4, 1. / 16, 16}
	paperRules   = []float64{10, 2, 6, 8, 4}
)

const rulesAxis, labelWeightAxis = "rules", "label_weight"

var weightAxes = []string{"beta1", "beta2", "beta3", "beta4", "beta5", "anchor", labelWeightAxis}

// weights returns the fields that weightAxes name.
func weights(s *engine.Settings) []**float64 {
	return []**float64{&s.Beta1, &s.Beta2, &s.Beta3, &s.Beta4, &s.Beta5, &s.Anchor, &s.LabelWeight}
}

// gridAround returns the paper's grid around resolved settings. A weight of 0
// stays 0, so that an ablation remains one, and automatic rules stay automatic.
// The fused graph, which has no β3 or β5, varies the labels' weight instead.
func gridAround(s engine.Settings) (g grid.Grid) {
	for at, weight := range weights(&s) {
		axis := grid.Axis{Name: weightAxes[at]}
		if axis.Name == labelWeightAxis && s.Graph != "fused" {
			continue
		}
		for _, factor := range paperFactors {
			value := factor * **weight
			if _, err := withSetting(s, grid.Grid{axis}, grid.Setting{value}).Resolve(); err == nil && value > 0 {
				axis.Values = append(axis.Values, value)
			}
		}
		if len(axis.Values) > 0 {
			g = append(g, axis)
		}
	}
	if own := float64(s.Rules); s.Rules != engine.AutoRules && len(s.Bases) == 0 {
		others := slices.DeleteFunc(slices.Clone(paperRules), func(rules float64) bool { return rules == own })
		g = append(g, grid.Axis{Name: rulesAxis, Values: append([]float64{own}, others...)})
	}
	return g
}

func withSetting(s engine.Settings, g grid.Grid, setting grid.Setting) engine.Settings {
	for a, axis := range g {
		if axis.Name == rulesAxis {
			s.Rules = int(setting[a])
		} else {
			*weights(&s)[slices.Index(weightAxes, axis.Name)] = new(setting[a])
		}
	}
	return s
}
