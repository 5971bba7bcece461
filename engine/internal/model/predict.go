package model

import (
	"context"
	"sync/atomic"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"gonum.org/v1/gonum/mat"
)

// A Prediction holds a class and its evidence for each row.
type Prediction struct {
	Labels     []int
	Scores     *mat.Dense
	Confidence []float64
	Far        []bool
	// Outputs are those of the rules, and Has tells whether each row has each view, row by row.
	Outputs blas.Matrix
	Has     []bool
}

// Predict classifies new rows from the views that each has.
func (m *Model) Predict(ctx context.Context, views []Input, threads int) (*Prediction, error) {
	inputs, n, err := m.match(views)
	if err != nil {
		return nil, err
	}
	return m.predict(ctx, inputs, n, threads)
}

func (m *Model) predict(ctx context.Context, inputs []matched, n, threads int) (*Prediction, error) {
	p := &Prediction{Labels: make([]int, n), Scores: mat.NewDense(n, len(m.Classes), nil), Confidence: make([]float64, n), Far: make([]bool, n)}
	p.Outputs, p.Has = blas.New(n, len(m.Classes)), make([]bool, n*len(m.Views))
	rules := m.rules()
	var infinite atomic.Bool
	err := parallel.For(ctx, threads, n, compute.BlockRows(rules.width()), func(_, lo, hi int) {
		block := blocks.Get().(*block)
		defer blocks.Put(block)
		if !rules.predict(block, inputs, p, lo, hi) {
			infinite.Store(true)
		}
		m.findViews(&block.ws, inputs, p, lo, hi)
	})
	if err != nil {
		return nil, err
	}
	if infinite.Load() {
		return nil, m.infinityIn(inputs)
	}
	return p, nil
}

// decide gives row i of p, whose Far is set, the result of its outputs.
func (m *Model) decide(p *Prediction, i int, outputs []float64) {
	copy(blas.Row(p.Outputs, i), outputs)
	scores := p.Scores.RawRowView(i)
	m.Sharpening.Score(scores, outputs)
	p.Labels[i], p.Confidence[i] = compute.Argmax(scores), m.Calibration.Confidence(outputs, scores)
	if m.DoubtsFar && p.Far[i] {
		p.Confidence[i] = 1 / float64(len(m.Classes))
	}
}

// findViews sets p.Has for the rows [lo, hi).
func (m *Model) findViews(ws *compute.Workspace, inputs []matched, p *Prediction, lo, hi int) {
	for v := range inputs {
		in, t := &inputs[v], &m.Views[v].Transform
		for i := lo; i < min(hi, in.x.Rows); i++ {
			p.Has[i*len(inputs)+v] = in.x.Has(i) && (t.Sentinels == nil || t.HasView(in.row(i, ws)))
		}
	}
}

// WithoutViews predicts from the views that have no weight. A row with no such view gets
// NoLabel. It also returns, for each row, the greatest weight of a view that the row has.
func (m *Model) WithoutViews(ctx context.Context, views []Input, weights map[string]float64, threads int) ([]float64, *Prediction, error) {
	inputs, n, err := m.match(views)
	if err != nil {
		return nil, nil, err
	}
	greatest := make([]float64, n)
	for v, in := range inputs {
		weight := weights[m.Views[v].Name]
		if weight == 0 {
			continue
		}
		for i := range in.x.Rows {
			if in.x.Has(i) {
				greatest[i] = max(greatest[i], weight)
			}
		}
		inputs[v] = matched{}
	}
	withheld := func(v int) bool { return weights[m.Views[v].Name] > 0 }
	p, err := m.withViewsUnread(withheld).predict(ctx, inputs, n, threads)
	return greatest, p, err
}
