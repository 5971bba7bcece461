package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// The parts of the explanation of one row.
type (
	Explanation struct {
		Present, Missing                      []string
		Label                                 int
		Confidence                            float64
		Far                                   bool
		Scores, Outputs, Sharpening, Baseline []float64
		Rules                                 []FiredRule
		Features                              []FeatureEffect
	}
	FiredRule struct {
		Base, Rule      int
		Share, Strength float64
		Contribution    []float64
	}
	FeatureEffect struct {
		View, Name   string
		Value        *float64
		Mean         float64
		Contribution []float64
	}
)

// Explain explains the prediction for one row, counted from 0.
func (m *Model) Explain(views []Input, row int) (*Explanation, error) {
	inputs, n, err := m.match(views)
	if err != nil {
		return nil, err
	}
	if row < 0 || row >= n {
		return nil, fmt.Errorf("there is no row %d; the rows are numbered from 0 to %d", row, n-1)
	}
	var b block
	if !b.load(m, inputs, row, row+1, make([]bool, 1)) {
		return nil, m.infinityIn(inputs)
	}
	for v, in := range inputs {
		if in.x.Rows > 0 {
			inputs[v].x = blas.Rows(in.x, row, row+1)
		}
	}
	p, err := m.predict(context.Background(), inputs, 1, 1)
	if err != nil {
		return nil, err
	}
	e := &Explanation{
		Present: []string{}, Missing: []string{}, Rules: []FiredRule{}, Features: []FeatureEffect{},
		Label: p.Labels[0], Confidence: p.Confidence[0], Far: p.Far[0], Scores: p.Scores.RawRowView(0),
		Outputs: m.perClass(), Sharpening: m.perClass(), Baseline: m.perClass(),
	}
	m.attribute(e, &b, m.listFeatures(e, &b, inputs))
	for c, score := range e.Scores {
		e.Sharpening[c] = score - e.Outputs[c]
	}
	slices.SortStableFunc(e.Rules, func(a, b FiredRule) int { return cmp.Compare(b.Share*b.Strength, a.Share*a.Strength) })
	slices.SortStableFunc(e.Features, func(a, b FeatureEffect) int {
		return cmp.Compare(math.Abs(b.Contribution[e.Label]), math.Abs(a.Contribution[e.Label]))
	})
	return e, nil
}

func (m *Model) perClass() []float64 { return make([]float64, len(m.Classes)) }

// listFeatures fills in the views and the features of the loaded row, and returns
// where each present view starts in e.Features.
func (m *Model) listFeatures(e *Explanation, b *block, inputs []matched) (first []int) {
	for v, view := range m.Views {
		if first = append(first, len(e.Features)); len(b.loaded[v].rows) == 0 {
			e.Missing = append(e.Missing, view.Name)
			continue
		}
		e.Present = append(e.Present, view.Name)
		for j, value := range inputs[v].row(0, &b.ws.Work) {
			f := FeatureEffect{View: view.Name, Name: view.Features[j], Mean: view.Transform.Mean[j], Contribution: m.perClass()}
			if !math.IsNaN(value) {
				f.Value = &value
			}
			e.Features = append(e.Features, f)
		}
	}
	return first
}

// attribute shares the outputs of the loaded row among rules and features.
func (m *Model) attribute(e *Explanation, b *block, first []int) {
	total := 0.0
	for at, base := range m.Bases {
		total += base.Weight * float64(len(b.loaded[at].rows))
	}
	for at, base := range m.Bases {
		x := b.loaded[at].x
		if x.Rows == 0 {
			continue
		}
		mu, _ := b.fire(&base, x)
		effects := e.Features[first[base.Views[0]]:] // a base's views are adjacent
		for k, strength := range mu.Data {
			rule := FiredRule{Base: at, Rule: k, Share: base.Weight / total, Strength: strength, Contribution: m.perClass()}
			for j, z := range blas.Row(x, 0) {
				part := e.Baseline
				if j > 0 {
					part = effects[j-1].Contribution
				}
				blas.Axpy(rule.Share*strength*z, base.coefficients(k, j), part)
				blas.Axpy(rule.Share*strength*z, base.coefficients(k, j), rule.Contribution)
			}
			blas.Axpy(1, rule.Contribution, e.Outputs)
			e.Rules = append(e.Rules, rule)
		}
	}
}
