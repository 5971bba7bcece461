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
		Label, RunnerUp                       int
		Confidence                            float64
		Far                                   bool
		Scores, Outputs, Sharpening, Baseline []float64
		Rules                                 []FiredRule
		Features                              []FeatureEffect
		TreeOutputs                           []float64
		TreeRules                             []FiredTreeRule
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
	if infiniteAt(inputs, row) {
		return nil, m.infinityIn(inputs)
	}
	for v, in := range inputs {
		if in.x.Rows > 0 {
			inputs[v].x = in.x.Slice(row, row+1)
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
	m.rules().attribute(e, inputs)
	e.RunnerUp = m.runnerUp(e)
	for c, score := range e.Scores {
		e.Sharpening[c] = score - e.Outputs[c]
	}
	slices.SortStableFunc(e.Rules, func(a, b FiredRule) int { return cmp.Compare(b.Share*b.Strength, a.Share*a.Strength) })
	slices.SortStableFunc(e.Features, func(a, b FeatureEffect) int {
		return cmp.Compare(math.Abs(b.Contribution[e.Label]), math.Abs(a.Contribution[e.Label]))
	})
	return e, nil
}

// runnerUp returns the class with the second highest score. Outputs rank the classes
// whose scores are only the floor, and those that are never predicted come last.
func (m *Model) runnerUp(e *Explanation) int {
	const floor = 1e-6
	best := NoLabel
	for c := range e.Scores {
		if e.Label != NoLabel && c != e.Label && (best == NoLabel || cmp.Or(
			cmp.Compare(math.Ceil(min(m.Sharpening.Factor[c], 1)), math.Ceil(min(m.Sharpening.Factor[best], 1))),
			cmp.Compare(max(e.Scores[c], floor), max(e.Scores[best], floor)),
			cmp.Compare(e.Outputs[c], e.Outputs[best]),
		) > 0) {
			best = c
		}
	}
	return best
}

func (m *Model) perClass() []float64 { return make([]float64, len(m.Classes)) }

// listFeatures fills in the views and the features of the loaded row, but for those
// of a sparse view that are 0 and add nothing. It returns the place in e.Features of
// each listed feature, by view and column.
func (m *Model) listFeatures(e *Explanation, b *block, inputs []matched) map[[2]int]int {
	places := make(map[[2]int]int)
	for v, view := range m.Views {
		if len(b.loaded[v].rows) == 0 {
			e.Missing = append(e.Missing, view.Name)
			continue
		}
		e.Present = append(e.Present, view.Name)
		t := &view.Transform
		for j, value := range inputs[v].row(0, &b.ws) {
			if t.Sparse && value == 0 && t.Mean[j] == 0 {
				continue
			}
			f := FeatureEffect{View: view.Name, Name: view.Features[j], Mean: t.Original(j, 0), Contribution: m.perClass()}
			if !t.IsMissing(j, value) {
				f.Value = &value
			}
			places[[2]int{v, j}], e.Features = len(e.Features), append(e.Features, f)
		}
	}
	return places
}

// shareOutputs shares the outputs of the loaded row among rules and features.
func (m *Model) shareOutputs(e *Explanation, b *block, places map[[2]int]int) {
	total := 0.0
	for at := range m.Bases {
		total += b.vote(&m.Bases[at], 0)
	}
	for at, base := range m.Bases {
		x := b.loaded[at].x
		if x.Rows == 0 {
			continue
		}
		parts := [][]float64{e.Baseline} // what each input adds to; nil for one that is 0
		for _, v := range base.Views {
			for j := range m.Views[v].Features {
				parts = append(parts, nil)
				if place, listed := places[[2]int{v, j}]; listed {
					parts[len(parts)-1] = e.Features[place].Contribution
				}
			}
		}
		mu, _ := b.fire(&base, x)
		inputs, share := blas.Row(x.ToDense(), 0), b.vote(&base, 0)/total
		for k, strength := range mu.Data {
			rule := FiredRule{Base: at, Rule: k, Share: share, Strength: strength, Contribution: m.perClass()}
			for j, z := range inputs {
				if z != 0 {
					blas.Axpy(share*strength*z, base.coefficients(k, j), parts[j])
					blas.Axpy(share*strength*z, base.coefficients(k, j), rule.Contribution)
				}
			}
			blas.Axpy(1, rule.Contribution, e.Outputs)
			e.Rules = append(e.Rules, rule)
		}
	}
}
