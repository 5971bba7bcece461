package solver_test

import (
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"gonum.org/v1/gonum/mat"
)

// Each case is given twice, as a user's settings and as what they should mean.
func TestUpdatesMatchDenseEquationsAndZeroTheirGradients(t *testing.T) {
	for name, c := range map[string]struct {
		data     *enginetest.Toy
		settings engine.Settings
		change   func(c *solver.Case)
	}{
		"default": {enginetest.NewToy(90, 3, 1, 3, 4, 2), engine.Settings{Joined: "on"}, func(c *solver.Case) { c.Rules.Joined = "on" }},
		"paper": {enginetest.NewToy(90, 3, 1, 3, 4, 2), engine.Settings{Preset: "paper"}, func(c *solver.Case) {
			c.Prior, c.Rules = "off", tsk.Config{Rules: 4, Joined: "off", Width: 0.6, Beta1: 0.1}
			c.Loop = solver.Config{Beta2: 32, Beta3: 0.01, Beta4: 0.01, Beta5: 0.005, Power: 1, RandomStart: true, OwnUnlabelledGraph: true, FuzzySpace: true}
		}},
		"one view":        {enginetest.NewToy(60, 2, 1, 3), engine.Settings{}, func(*solver.Case) {}},
		"wider than tall": {enginetest.NewToy(45, 3, 0.4, 50, 3), engine.Settings{Rules: 2}, func(c *solver.Case) { c.Rules.Rules = 2 }},
		"strong graphs": {
			enginetest.NewToy(75, 3, 1, 3, 3), engine.Settings{Beta3: new(0.3), Beta4: new(2.0), Beta5: new(1.0), Anchor: new(1.0), Neighbours: 4},
			func(c *solver.Case) {
				c.Loop.Beta3, c.Loop.Beta4, c.Loop.Beta5, c.Loop.Anchor, c.Neighbours = 0.3, 2, 1, 1, 4
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			meant := solver.Case{
				Data: c.data, Neighbours: 7, Prior: "labelled",
				Rules: tsk.Config{Rules: engine.AutoRules, Joined: "auto", Width: 2.5, Relevance: 1, Beta1: 0.1, Refine: 3},
				Loop: solver.Config{
					Beta2: 1, Beta3: 0.01, Beta4: 0.01, Beta5: 0.005, Anchor: 0.01, LabelWeight: 1, Power: 2,
					MeanLoss: true, ScaledCliques: true, NormalisedAlignment: true,
				},
			}
			c.change(&meant)
			c.settings.Graph, c.settings.Tolerance, c.settings.Iterations = "views", 1e-12, 3
			meant.Loop.Tolerance, meant.Loop.Iterations = c.settings.Tolerance, c.settings.Iterations
			want := meant.Check(t)
			got, err := engine.Fit(t.Context(), c.data.Matrices(), c.data.Labels, engine.Options{Settings: c.settings})
			if err != nil || !mat.EqualApprox(got.Scores, want, 1e-6) {
				t.Errorf("the result of Fit is not the reference's, or has the error %v", err)
			}
		})
	}
}
