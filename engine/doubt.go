package engine

import (
	"context"
	"fmt"
	"slices"
)

// Doubt lowers the confidence of p, which is the model's prediction for views, where a row
// has a view that drifted. It falls toward the chance that the row's other views alone give
// its label, or toward that of a guess if it has no others. The drift's Doubt says what part
// of the way. The label's probability falls with it. Labels and scores do not change.
func (m *Model) Doubt(ctx context.Context, p *Prediction, views []View, drifts []Drift, threads int) error {
	if len(drifts) == 0 {
		return nil
	}
	inputs, err := modelInputs(views)
	if err != nil {
		return err
	}
	byView := make(map[string]float64)
	for _, d := range drifts {
		if !(d.Doubt >= 0 && d.Doubt <= 1) {
			return fmt.Errorf("the drift of view %q has the doubt %v; want 0 to 1", d.View, d.Doubt)
		}
		byView[d.View] = d.Doubt
	}
	doubts, others, err := m.core.WithoutViews(ctx, inputs, byView, threads)
	if err != nil {
		return err
	}
	if p == nil || len(p.Labels) != len(doubts) || len(p.Confidence) != len(doubts) || slices.Max(p.Labels) >= len(m.core.Classes) {
		return fmt.Errorf("the prediction is not the model's for these %d rows", len(doubts))
	}
	chances := m.adopt(others).Probabilities()
	for i, label := range p.Labels {
		if label >= 0 {
			p.Confidence[i] -= doubts[i] * max(p.Confidence[i]-chances.At(i, label), 0)
		}
		if doubts[i] > 0 && p.hasBasis() {
			p.basis.doubted[i] = true
		}
	}
	return nil
}
