package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// namedFeatures is the most that a Drift lists.
const namedFeatures = 3

// A Drift is a view whose new rows, taken as a whole, differ from the fit's rows more than
// any mix of classes explains. Other units, another instrument or a smaller panel cause one.
type Drift struct {
	View string `json:"view"`
	// Changes says in words what moved most, such as `"age"` or `"dose" (often missing)`.
	Changes []string `json:"changes"`
	// Moved counts the features that moved, out of the Watched ones. The model watches up
	// to 128 features of a view.
	Moved   int `json:"moved"`
	Watched int `json:"watched"`
	// Doubt says how far the view should be distrusted, from 0 to 1. It grows with the share
	// of its features that moved, with how much any trees lean on those, and with the share of the
	// rows in which they moved.
	Doubt float64 `json:"doubt"`
}

// String says in a sentence how the view differs.
func (d Drift) String() string {
	count := ""
	if d.Moved > 0 {
		count = fmt.Sprintf(" in %d of %d features", d.Moved, d.Watched)
	}
	return fmt.Sprintf("view %q differs from the fit's rows%s, more than any mix of classes explains, and most in %s; check its units and how it was measured",
		d.View, count, strings.Join(d.Changes, ", "))
}

// A DriftCheck compares new rows as a whole with the rows of a model's fit, view by view.
// It reads an even sample of a few hundred, so it costs little. It is not safe for
// concurrent use. With p the model's prediction for views, and errors left out:
//
//	check := model.NewDriftCheck(len(p.Labels))
//	check.Add(views, 0)
//	drifts := check.Drifts() // each prints as a sentence
//	model.Doubt(ctx, p, views, drifts, 0)
//	gaps := check.Gaps() // and so does each of these
type DriftCheck struct {
	model   *Model
	rows    []int            // the sample
	tallies []*drift.Tally   // nil for a view without a profile
	gaps    []drift.GapCount // of what the trees read the absence of
}

// NewDriftCheck returns a check of so many new rows, which [DriftCheck.Add] then takes all
// at once or in parts.
func (m *Model) NewDriftCheck(rows int) *DriftCheck {
	c := &DriftCheck{model: m, rows: compute.SamplePlaces(rows, drift.TallyRows), tallies: make([]*drift.Tally, len(m.core.Views))}
	for v, view := range m.core.Views {
		if view.Profile != nil {
			c.tallies[v] = drift.NewTally(view.Profile)
		}
	}
	if trees := m.core.Trees; trees != nil {
		c.gaps = make([]drift.GapCount, len(trees.Gaps))
	}
	return c
}

// Blind reports whether the check can find no drift, because the model is from a release
// that kept no record of its rows.
func (c *DriftCheck) Blind() bool {
	return !slices.ContainsFunc(c.tallies, func(t *drift.Tally) bool { return t != nil })
}

// Add takes a part of the new rows, as for [Model.Predict]. Its first row is row first of
// all the new rows, counted from 0. Rows before 0 or beyond the last are ignored. The
// outcome does not depend on how the rows are cut into parts.
func (c *DriftCheck) Add(views []View, first int) error {
	if c.Blind() {
		return nil
	}
	rows := convert(c.rows, func(i int) int { return i - first })
	views = slices.Clone(views)
	for v := range views {
		views[v].X = onlyRows(views[v].X, rows)
	}
	inputs, err := modelInputs(views)
	if err != nil {
		return err
	}
	if len(c.gaps) > 0 {
		if err := c.model.core.CountGaps(c.gaps, inputs, rows); err != nil {
			return err
		}
	}
	return c.model.core.Tally(c.tallies, inputs, rows)
}

// onlyRows returns a sparse matrix with the entries of only some rows, if it can list them
// by row, since copying all would take longer than the check. It returns any other as it is.
func onlyRows(m mat.Matrix, rows []int) mat.Matrix {
	if absent(m) {
		return m
	}
	s, _ := asSparse(m)
	if byRow, can := s.Matrix.(mat.RowNonZeroDoer); can {
		return Sparse{someRows{s.Matrix, byRow, rows}, s.Missing}
	}
	return m
}

// someRows lists the entries of some rows of a matrix, and skips those that it does not have.
type someRows struct {
	mat.Matrix
	byRow mat.RowNonZeroDoer
	rows  []int
}

func (s someRows) DoNonZero(visit func(i, j int, v float64)) {
	count, _ := s.Dims()
	for _, i := range s.rows {
		if i >= 0 && i < count {
			s.byRow.DoRowNonZero(i, visit)
		}
	}
}

// Drifts returns the views that differ in the rows added so far, in the model's order.
func (c *DriftCheck) Drifts() (drifts []Drift) {
	for v, tally := range c.tallies {
		if tally == nil {
			continue
		}
		if moves := tally.Moves(len(c.tallies)); len(moves) > 0 {
			drifts = append(drifts, newDrift(&c.model.core.Views[v], moves, c.model.core.TreeImportances(v)))
		}
	}
	return drifts
}

func newDrift(view *model.View, moves []drift.Move, importances map[int]float64) Drift {
	columns := view.Profile.Columns
	d := Drift{View: view.Name, Watched: len(columns), Doubt: view.Profile.Doubt(moves, importances)}
	var summaries []string
	for _, move := range moves {
		if move.Feature >= len(columns) {
			summaries = append(summaries, drift.SummaryNames[move.Feature-len(columns)])
			continue
		}
		change := fmt.Sprintf("%q", view.Features[columns[move.Feature]])
		if move.Missing {
			change += " (often missing)"
		}
		d.Changes, d.Moved = append(d.Changes, change), d.Moved+1
	}
	// A feature's name is more help than a summary, which nearly any change moves too.
	d.Changes = append(d.Changes, summaries...)
	d.Changes = slices.Clip(d.Changes[:min(len(d.Changes), namedFeatures)])
	return d
}
