package model

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/batch"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Clipping hides how far a batch has moved. So where it would take more than clippedShare
// of a feature's cells, the batch is aligned without it, and then again, up to mostPasses
// times in all.
const mostPasses, clippedShare = 5, 0.1

// Transforms has, for some batches, the transform of each view that suits their rows.
type Transforms map[int][]preprocess.Transform

// CheckAlign returns an error if the model cannot align new rows.
func (m *Model) CheckAlign() error {
	switch {
	case len(m.Views) == 0:
		return ErrEmpty
	case m.References != nil:
		return nil
	case m.IsCompact():
		return errors.New("a compact model cannot align new rows; use the full model")
	}
	return errors.New("the model cannot align new rows: it was saved by an earlier release, or its views are sparse or have too few labels; fit it again with dense views")
}

// Align finds the transforms that take each batch of new rows into the rules' frame.
// batches has a number for each row, or is nil if all are batch 0.
func (m *Model) Align(ctx context.Context, views []Input, batches []int, threads int) (Transforms, []batch.Effect, error) {
	if err := m.CheckAlign(); err != nil {
		return nil, nil, err
	}
	inputs, batches, err := m.matchBatches(views, batches)
	if err != nil {
		return nil, nil, err
	}
	if err := m.checkFinite(inputs, len(batches)); err != nil {
		return nil, nil, err
	}
	members := batch.Members(batches)
	numbers := slices.Sorted(maps.Keys(members))
	found := make([][]preprocess.Transform, len(numbers))
	compute.NewPool(ctx, threads).Each(len(numbers), 1, func(ws *compute.Workspace, at, _ int) {
		found[at] = m.alignBatch(ws, inputs, members[numbers[at]])
	})
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	transforms, effects := make(Transforms), make([]batch.Effect, len(m.Views))
	for at, number := range numbers {
		transforms[number] = found[at]
		for v, r := range m.References {
			effects[v].Add(number, r, &m.Views[v].Transform, &found[at][v])
		}
	}
	for v, r := range m.References {
		effects[v].Known = r != nil
	}
	return transforms, effects, nil
}

func (m *Model) checkFinite(inputs []matched, rows int) error {
	for i := range rows {
		if infiniteAt(inputs, i) {
			return m.infinityIn(inputs)
		}
	}
	return nil
}

// matchBatches is match, and also returns a batch for each row.
func (m *Model) matchBatches(views []Input, batches []int) ([]matched, []int, error) {
	inputs, rows, err := m.match(views)
	switch {
	case err != nil:
		return nil, nil, err
	case batches == nil:
		return inputs, make([]int, rows), nil
	case len(batches) != rows:
		return nil, nil, fmt.Errorf("there are %d rows, but %d batches; give one for each row", rows, len(batches))
	}
	return inputs, batches, nil
}

// alignBatch returns the transform of each view for the batch with the given rows.
func (m *Model) alignBatch(ws *compute.Workspace, inputs []matched, rows []int32) []preprocess.Transform {
	transforms, references, width := make([]preprocess.Transform, len(m.Views)), slices.Clone(m.References), 0
	for v, view := range m.Views {
		if transforms[v] = view.Transform; inputs[v].x.Rows == 0 {
			references[v] = nil
		} else if references[v] != nil {
			width = max(width, len(view.Features))
		}
	}
	rows = compute.Sample(rows, batch.SampleRows(width))
	scaled, unclipped := make([]blas.Matrix, len(m.Views)), make([]bool, len(m.Views))
	for pass, again := 0, true; again && pass < mostPasses; pass++ {
		for v, r := range references {
			if r != nil {
				scaled[v], unclipped[v] = inputs[v].scaleWithGaps(ws, transforms[v], rows)
			}
		}
		again = false
		for v, c := range batch.Align(ws, references, scaled, slices.Repeat([]int{NoLabel}, len(rows))) {
			transforms[v] = transforms[v].Moved(c)
			again = again || c.Changes() && unclipped[v]
		}
	}
	return transforms
}

// scaleWithGaps returns some rows scaled, with NaN in missing cells. If t would clip too many
// cells it clips none, and reports that.
func (in *matched) scaleWithGaps(ws *compute.Workspace, t preprocess.Transform, rows []int32) (z blas.Matrix, unclipped bool) {
	z, clipped := blas.New(len(rows), len(t.Mean)), make([]int, len(t.Mean))
	for at, i := range rows {
		t.ApplyWithGaps(blas.Row(z, at), in.row(int(i), ws), clipped)
	}
	if unclipped = float64(slices.Max(clipped)) > clippedShare*float64(len(rows)); unclipped {
		t.Low, t.High = nil, nil
		z, _ = in.scaleWithGaps(ws, t, rows)
	}
	return z, unclipped
}

// PredictAligned is Predict with each row scaled by the transforms of its batch, if it has any.
func (m *Model) PredictAligned(ctx context.Context, views []Input, batches []int, transforms Transforms, threads int) (*Prediction, error) {
	inputs, batches, err := m.matchBatches(views, batches)
	if err != nil {
		return nil, err
	}
	for v := range inputs {
		inputs[v].aligned = make([]*preprocess.Transform, len(batches))
	}
	for i, number := range batches {
		list := transforms[number]
		for v := range list {
			inputs[v].aligned[i] = &list[v]
		}
	}
	return m.predict(ctx, inputs, len(batches), threads)
}
