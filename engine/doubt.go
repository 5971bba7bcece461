package engine

import (
	"context"
	"fmt"
	"slices"
)

// fullDoubt is the Share from which a view is not trusted at all. A Share counts only the
// rows that left every class, and misses those that moved from one class to another.
const fullDoubt = 0.5

// Doubt lowers the confidence of p, which is the model's prediction for views, where a row
// has a view that drifted. It falls to the chance that the row's other views alone give its
// label, or to that of a guess if it has no others, and only part of the way if the drift's
// Share is under a half. Labels and scores do not change.
func (m *Model) Doubt(ctx context.Context, p *Prediction, views []View, drifts []Drift, threads int) error {
	if len(drifts) == 0 {
		return nil
	}
	inputs, err := modelInputs(views)
	if err != nil {
		return err
	}
	shares := make(map[string]float64)
	for _, d := range drifts {
		if !(d.Share >= 0 && d.Share <= 1) {
			return fmt.Errorf("the drift of view %q has the share %v; want 0 to 1", d.View, d.Share)
		}
		shares[d.View] = d.Share
	}
	doubts, others, err := m.core.WithoutViews(ctx, inputs, shares, threads)
	if err != nil {
		return err
	}
	if p == nil || len(p.Labels) != len(doubts) || len(p.Confidence) != len(doubts) || slices.Max(p.Labels) >= len(m.core.Classes) {
		return fmt.Errorf("the prediction is not the model's for these %d rows", len(doubts))
	}
	chances := (*Prediction)(others).Probabilities()
	for i, label := range p.Labels {
		if label >= 0 {
			p.Confidence[i] -= min(doubts[i]/fullDoubt, 1) * max(p.Confidence[i]-chances.At(i, label), 0)
		}
	}
	return nil
}
