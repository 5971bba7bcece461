package model

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// compactRules are those of a model with Compact bases, which read a few raw values.
type compactRules struct{ *Model }

// width is 1, since the rows of a block are taken one at a time.
func (compactRules) width() int { return 1 }

// Has reports whether row i of x has the view. Only a dense view has sentinels, and
// only then need its columns be in the model's order.
func (v *View) Has(x *preprocess.Raw, i int, space *compute.Buffer) bool {
	if v.Transform.Sentinels == nil {
		return x.Has(i)
	}
	return v.Transform.HasView(x.DenseRow(i, space))
}

// cells returns row i's values of a compact base's features, with NaN for those that
// are missing, and whether the row has the view.
func (b *block) cells(m *Model, v int, in *matched, i int) (cells []float64, has bool) {
	t := &m.Views[v].Transform
	if i >= in.x.Rows || !in.x.Has(i) || t.Sentinels != nil && !t.HasView(in.row(i, &b.ws)) {
		return nil, false
	}
	columns, values := in.x.Row(i)
	cells = b.ws.Narrow.Slice(len(m.Compact[v].Features))
	for at := range cells {
		feature := m.Compact[v].Features[at].Column
		j := feature
		if in.column != nil {
			j = in.column[j]
		}
		if !in.x.IsSparse() {
			cells[at] = values[j]
		} else if e, stored := slices.BinarySearch(columns, j); stored {
			cells[at] = values[e]
		} else {
			cells[at] = 0
		}
		if t.IsMissing(feature, cells[at]) {
			cells[at] = math.NaN()
		}
	}
	return cells, true
}

// compactOutputs sets outputs to the mean of those of the views that row i has. It
// returns how many those are, and whether the row is far.
func (b *block) compactOutputs(outputs []float64, m *Model, inputs []matched, i int) (views int, far bool) {
	clear(outputs)
	for v := range inputs {
		cells, has := b.cells(m, v, &inputs[v], i)
		if !has {
			continue
		}
		base := &m.Compact[v]
		strengths := b.ws.Strengths.Slice(len(base.Rules))
		base.fire(strengths, cells)
		for k, strength := range strengths {
			if strength > 0 {
				base.add(outputs, k, strength, cells)
			}
		}
		for at, x := range cells {
			far = far || x < base.Features[at].Least || x > base.Features[at].Greatest
		}
		views++
	}
	compute.Scale(outputs, 1/float64(max(views, 1)))
	return views, far
}

func (r compactRules) predict(b *block, inputs []matched, p *Prediction, lo, hi int) bool {
	outputs := b.outputs.Slice(len(r.Classes))
	for i := lo; i < hi; i++ {
		if infiniteAt(inputs, i) {
			return false
		}
		views, far := b.compactOutputs(outputs, r.Model, inputs, i)
		if p.Labels[i], p.Far[i] = NoLabel, far; views > 0 {
			r.decide(p, i, outputs)
		}
	}
	return true
}

func infiniteAt(inputs []matched, i int) bool {
	for v := range inputs {
		if x := &inputs[v].x; i < x.Rows {
			if _, values := x.Row(i); hasInfinity(values) {
				return true
			}
		}
	}
	return false
}

// CompactOutputs returns a compact model's outputs on some rows of all its views,
// which have the model's columns in its order.
func (m *Model) CompactOutputs(views []preprocess.Raw, rows []int32) blas.Matrix {
	inputs, outputs := make([]matched, len(views)), blas.New(len(rows), len(m.Classes))
	for v, x := range views {
		inputs[v].x = x
	}
	var b block
	for at, i := range rows {
		b.compactOutputs(blas.Row(outputs, at), m, inputs, int(i))
	}
	return outputs
}

// attribute lists only the features that rules read.
func (r compactRules) attribute(e *Explanation, inputs []matched) {
	m := r.Model
	var b block
	views, _ := b.compactOutputs(e.Outputs, m, inputs, 0)
	copy(e.Baseline, e.Outputs)
	for v, view := range m.Views {
		cells, has := b.cells(m, v, &inputs[v], 0)
		if !has {
			e.Missing = append(e.Missing, view.Name)
			continue
		}
		base, first := &m.Compact[v], len(e.Features)
		e.Present = append(e.Present, view.Name)
		for at, f := range base.Features {
			effect := FeatureEffect{View: view.Name, Name: view.Features[f.Column], Mean: f.Mean, Contribution: m.perClass()}
			if !math.IsNaN(cells[at]) {
				effect.Value = new(cells[at])
			}
			e.Features = append(e.Features, effect)
		}
		strengths := make([]float64, len(base.Rules))
		base.fire(strengths, cells)
		for k, strength := range strengths {
			rule := FiredRule{Base: v, Rule: k, Share: 1 / float64(views), Strength: strength, Contribution: m.perClass()}
			base.add(rule.Contribution, k, rule.Share*strength, cells)
			for _, s := range base.Rules[k].Slopes {
				if f, cell := &base.Features[s.Feature], cells[s.Feature]; !math.IsNaN(cell) {
					part := rule.Share * strength * (f.term(s, cell) - f.term(s, f.Mean))
					e.Features[first+s.Feature].Contribution[s.Class] += part
					e.Baseline[s.Class] -= part
				}
			}
			e.Rules = append(e.Rules, rule)
		}
	}
}
