package engine

import (
	"context"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// This file finds how each view alone confuses the classes, for [Prediction.MeasureNext].

// A view is tried on triedPerClass rows for each class, within limits. That gives each class's
// recall to about five points.
const triedPerClass, fewestTried, mostTried = 50, 400, 1000

// confusions tries m on each view of the rows alone, and compares it with what a fit made of them.
// The result is nil if there is one view.
func confusions(ctx context.Context, m *model.Model, fit *Prediction, data rowSource, threads int) ([]decide.Confusion, error) {
	if len(m.Views) == 1 {
		return nil, nil
	}
	var list []decide.Confusion
	all, classes := compute.UpTo(data.rows()), len(m.Classes)
	for v, view := range m.Views {
		rows := compute.Filter(all, func(i int32) bool { return data.has(v, i) && !fit.Far[data.inputRow(i)] })
		rows = compute.Sample(rows, min(max(triedPerClass*classes, fewestTried), mostTried))
		said, chances := []int(nil), blas.New(len(rows), classes)
		if len(rows) > 0 {
			p, err := m.Predict(ctx, []model.Input{{Name: view.Name, X: new(data.take(v, rows))}}, threads)
			if err != nil {
				return nil, err
			}
			for at, class := range p.Labels {
				if class != NoLabel {
					fit.probabilities(blas.Row(chances, len(said)), data.inputRow(rows[at]))
					said = append(said, class)
				}
			}
		}
		list = append(list, decide.NewConfusion(said, chances))
	}
	return list, nil
}

// confusions is the function for the model of a fit. The raw rows are gone by then, so a copy
// of the model that scales nothing reads the scaled ones.
func (p *Problem) confusions(pool *compute.Pool, r *Result) ([]decide.Confusion, error) {
	m := r.Model.core
	m.Views = slices.Clone(m.Views)
	for v, view := range p.data.Views {
		m.Views[v].Transform = preprocess.Transform{
			Mean: make([]float64, view.Width()), Factor: slices.Repeat([]float64{1}, view.Width()), Sparse: view.IsSparse(),
		}
	}
	return confusions(pool.Ctx, &m, &r.Prediction, scaledRows{p.data}, pool.Threads)
}
