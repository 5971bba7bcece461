package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/floats"
)

func blobExplain(t testing.TB, m *engine.Model, views []engine.View, row int) *engine.Explanation {
	t.Helper()
	e, err := m.Explain(views, row)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestContributionsAddUpToThePrediction(t *testing.T) {
	forBlobModels(t, func(t *testing.T, m *engine.Model) {
		rows := blobRows(1, 30).withGaps()
		rows.fill(1, 3, 1e300)
		p := blobPredict(t, m, rows.views, 0)
		for i := range rows.truth {
			e := blobExplain(t, m, rows.views, i)
			if e.Label != p.Labels[i] || e.Far != p.Far[i] || math.Abs(e.Confidence-p.Confidence[i]) > 1e-9 {
				t.Fatalf("row %d is explained as %+v", i, e)
			}
			byRule, byFeature, fired := slices.Clone(e.Sharpening), slices.Clone(e.Sharpening), 0.0
			for _, rule := range e.Rules {
				floats.Add(byRule, rule.Contribution)
				fired += rule.Share * rule.Strength
			}
			floats.Add(byFeature, e.Baseline)
			for _, f := range e.Features {
				floats.Add(byFeature, f.Contribution)
			}
			want, tolerance := p.Scores.RawRowView(i), 1e-9*(1+floats.Norm(e.Outputs, 1))
			if !blobsClose(byRule, want, tolerance) || !blobsClose(byFeature, want, tolerance) || math.Abs(fired-1) > 1e-12 {
				t.Fatalf("row %d scores %v; its rules give %v, its features %v, and the strengths sum to %v", i, want, byRule, byFeature, fired)
			}
		}
	})
}

// With one rule per base the outputs are linear, so a feature's contribution is
// what they lose when its cell is blanked.
func TestContributionsBelongToTheirFeatures(t *testing.T) {
	m := blobModel(t, engine.Settings{Rules: 1, Joined: "on"})
	for _, given := range [][2]int{{0, 3}, {1, 3}} {
		rows := blobRows(1, 1)
		views := rows.views[given[0]:given[1]]
		e := blobExplain(t, m, views, 0)
		for at, f := range e.Features {
			x, column := rows.x(slices.Index(m.Names().Views, f.View)), int(f.Name[1]-'1')
			if *f.Value != x.At(0, column) || at > 0 && math.Abs(f.Contribution[e.Label]) > math.Abs(e.Features[at-1].Contribution[e.Label]) {
				t.Errorf("%s of %s has the wrong value or place", f.Name, f.View)
			}
			x.Set(0, column, math.NaN())
			blanked := blobExplain(t, m, views, 0)
			x.Set(0, column, *f.Value)
			if floats.Add(blanked.Outputs, f.Contribution); !blobsClose(blanked.Outputs, e.Outputs, 1e-12) || blanked.Features[len(e.Features)-1].Value != nil {
				t.Errorf("%s of %s does not contribute %v", f.Name, f.View, f.Contribution)
			}
		}
	}
}

func TestExplainSaysWhichViewsVoted(t *testing.T) {
	m, rows := blobModel(t, engine.Settings{Rules: 2, Joined: "on"}), blobRows(1, 4)
	for v := range rows.views { // row i lacks its first i views
		for i := v + 1; i < 4; i++ {
			rows.fill(v, i, math.NaN())
		}
	}
	for i, rules := range []int{8, 6, 4, 0} { // the joined base votes on any row with a view
		e, names := blobExplain(t, m, rows.views, i), m.Names().Views
		if !slices.Equal(e.Missing, names[:i]) || !slices.Equal(e.Present, names[i:]) || len(e.Rules) != rules || (e.Label == engine.NoLabel) != (rules == 0) {
			t.Errorf("row %d: present %v, missing %v, %d rules, label %d", i, e.Present, e.Missing, len(e.Rules), e.Label)
		}
	}
	rows.fill(2, 1, math.Inf(1))
	for row, want := range map[int]string{-1: "from 0 to 3", 4: "no row 4", 1: `"view3", row 1`} {
		if _, err := m.Explain(rows.views, row); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("row %d: got %v; want %s", row, err, want)
		}
	}
}
