package engine

import (
	"fmt"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// A basis is what a [Prediction] keeps in order to give probabilities, sets and suggestions
// when it is asked for them.
type basis struct {
	outputs blas.Matrix
	has     []bool // whether each row has each view, row by row
	origins []origin
	// doubted marks the rows whose confidence was lowered because a view drifted.
	doubted []bool

	// These are the model's. graph calibrates the rows of the loop, as rules does the others.
	classes, views []string
	calibrated     bool
	ceilings       []float64
	influences     []float64
	confusions     []decide.Confusion
	rules, graph   *decide.Calibration
}

// An origin says where a row's label came from.
type origin uint8

const (
	fromRules origin = iota
	fromGraph
	fromUser
)

// adopt returns what the model predicted, or nil if p is.
func (m *Model) adopt(p *model.Prediction) *Prediction {
	if p == nil {
		return nil
	}
	return &Prediction{p.Labels, p.Scores, p.Confidence, p.Far, newBasis(&m.core, p.Outputs, p.Has)}
}

func newBasis(m *model.Model, outputs blas.Matrix, has []bool) *basis {
	b := &basis{
		outputs: outputs, has: has, origins: make([]origin, outputs.Rows), doubted: make([]bool, outputs.Rows),
		classes: m.Classes, calibrated: m.Calibrated(), ceilings: m.Calibration.Ceilings, confusions: m.Confusions, rules: m.Decisions,
		influences: m.Influences(),
	}
	for _, v := range m.Views {
		b.views = append(b.views, v.Name)
	}
	return b
}

// viewsOf tells whether a row has each view.
func (b *basis) viewsOf(row int) []bool {
	views := len(b.views)
	return b.has[row*views:][:views]
}

// present returns the number of views that a row has.
func (b *basis) present(row int) (views int) {
	for _, has := range b.viewsOf(row) {
		if has {
			views++
		}
	}
	return views
}

// calibration returns that of a row, or nil if it has none.
func (b *basis) calibration(row int) *decide.Calibration {
	switch b.origins[row] {
	case fromRules:
		return b.rules
	case fromGraph:
		return b.graph
	}
	return nil
}

// hasBasis reports whether p is as a fit or a model made it, and was not built or cut by the caller.
func (p *Prediction) hasBasis() bool { return p.basis != nil && len(p.basis.origins) == len(p.Labels) }

// checkBasis returns an error unless p has a basis.
func (p *Prediction) checkBasis() error {
	if !p.hasBasis() {
		return fmt.Errorf("the prediction of %d rows is not as a fit or a model made it", len(p.Labels))
	}
	return nil
}

// SetRow replaces row i of p by row j of another prediction, with all that its probabilities,
// sets and suggestions depend on. Both must be from one fit or its model.
func (p *Prediction) SetRow(i int, from *Prediction, j int) {
	p.Labels[i], p.Confidence[i], p.Far[i] = from.Labels[j], from.Confidence[j], from.Far[j]
	p.Scores.SetRow(i, from.Scores.RawRowView(j))
	if !p.hasBasis() || !from.hasBasis() {
		p.basis = nil
		return
	}
	b, other := p.basis, from.basis
	copy(blas.Row(b.outputs, i), blas.Row(other.outputs, j))
	copy(b.viewsOf(i), other.viewsOf(j))
	if b.origins[i], b.doubted[i] = other.origins[j], other.doubted[j]; b.origins[i] == fromGraph {
		b.graph = other.graph
	}
}
