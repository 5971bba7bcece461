package engine

import (
	"fmt"

	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
)

// A Gap is a view or a cell whose absence the model's trees take for evidence of the class, and
// which new rows lack far more or less often than the fit's rows did. If that is because they were
// measured by other habits, their labels are biased.
type Gap struct {
	View string `json:"view"`
	// Feature is empty if the gap is the whole view.
	Feature string `json:"feature,omitempty"`
	// Share of the new rows lack it, and Usual of the fit's. For a cell, both are shares of the
	// rows that have its view.
	Share float64 `json:"share"`
	Usual float64 `json:"usual"`
}

// String says in a sentence what differs, and what to do about it.
func (g Gap) String() string {
	what := fmt.Sprintf("view %q is absent", g.View)
	if g.Feature != "" {
		what = fmt.Sprintf("%q in view %q is blank", g.Feature, g.View)
	}
	return fmt.Sprintf(`%s in %.0f%% of these rows and in %.0f%% of the fit's, and the model takes that for evidence of the class; if these rows were measured by other habits, their labels are biased, so fit again and give the setting "trees" the value "values"`,
		what, 100*g.Share, 100*g.Usual)
}

// Gaps returns those that differ in the rows added so far. A view that was left out altogether
// is always among them if the trees read its absence.
func (c *DriftCheck) Gaps() (gaps []Gap) {
	core := &c.model.core
	places := core.GapInputs()
	for g, count := range c.gaps {
		if !count.Differs(core.Trees.Gaps[g], len(c.gaps)) {
			continue
		}
		in := core.Trees.Inputs[places[g]]
		gap := Gap{View: core.Views[in.View].Name, Share: count.Share(), Usual: core.Trees.Gaps[g]}
		if in.Kind == boost.Blank {
			gap.Feature = core.Views[in.View].Features[in.Column]
		}
		gaps = append(gaps, gap)
	}
	return gaps
}
