package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/batch"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// An Alignment is a model with the corrections that remove the batch effects of some
// batches. A fit that is given Options.Batches returns one in [Result], and
// [Model.Align] makes one for new rows. It is safe for concurrent use.
type Alignment struct {
	// Views says what was done to each of the model's views, but for those that could be
	// aligned and were not given.
	Views []AlignedView `json:"views"`

	model      *Model
	transforms model.Transforms
}

// An AlignedView says what batch effects were removed from one view.
type AlignedView struct {
	Name string `json:"name"`
	// Examined is false for a view that cannot be aligned: a sparse one, or one with too
	// few labels to tell classes from batches.
	Examined bool `json:"examined"`
	// Batches is the number of batches that were corrected. The others differ from the
	// labelled rows no more than their classes and chance explain.
	Batches int `json:"batches"`
	// Offset is the largest by which a batch was moved, in standard deviations within a class.
	Offset float64 `json:"offset"`
}

// String says in a sentence what was done to the view.
func (v AlignedView) String() string {
	switch {
	case !v.Examined:
		return fmt.Sprintf("view %q was not aligned, since it is sparse or has too few labels; any batch effects remain in it", v.Name)
	case v.Batches == 0:
		return fmt.Sprintf("view %q was not changed, since it shows no batch effect", v.Name)
	}
	return fmt.Sprintf("view %q was aligned with the labelled rows: batches were corrected (%d), by offsets of up to %.1f standard deviations", v.Name, v.Batches, v.Offset)
}

func (m *Model) newAlignment(transforms model.Transforms, effects []batch.Effect) *Alignment {
	a := &Alignment{model: m, transforms: transforms}
	for v, e := range effects {
		a.Views = append(a.Views, AlignedView{m.core.Views[v].Name, e.Known, len(e.Batches), e.Largest})
	}
	return a
}

// Align measures how new rows differ from the labelled rows of the fit, beyond what their
// own mix of classes explains. views are as for [Model.Predict]. batches has a number for
// each row, which is negative for a row to leave alone; nil makes all rows batch 0. A few
// hundred rows of each batch are enough.
//
// It is an error if the model is compact, has only sparse views, or is from a release
// that could not align.
func (m *Model) Align(ctx context.Context, views []View, batches []int, threads int) (*Alignment, error) {
	inputs, err := modelInputs(views)
	if err != nil {
		return nil, err
	}
	transforms, effects, err := m.core.Align(ctx, inputs, batches, threads)
	if err != nil {
		return nil, err
	}
	a := m.newAlignment(transforms, effects)
	a.Views = slices.DeleteFunc(a.Views, func(v AlignedView) bool {
		return v.Examined && !slices.ContainsFunc(inputs, func(in model.Input) bool { return in.Name == v.Name && in.X != nil })
	})
	return a, nil
}

// CanAlign returns the error that [Model.Align] would give for any rows, or nil.
func (m *Model) CanAlign() error { return m.core.CheckAlign() }

// AlignedViews names the views from which the model's fit removed batch effects. New rows
// are likely to have such effects too, and then need [Model.Align].
func (m *Model) AlignedViews() (names []string) {
	for v, r := range m.core.References {
		if r != nil && r.Corrected {
			names = append(names, m.core.Views[v].Name)
		}
	}
	return names
}

// Predict is [Model.Predict] after each row has had the correction of its batch. batches is
// as for [Model.Align], and a row of a batch that the alignment does not know is left alone.
func (a *Alignment) Predict(ctx context.Context, views []View, batches []int, threads int) (*Prediction, error) {
	if a.model == nil {
		return nil, model.ErrEmpty
	}
	inputs, err := modelInputs(views)
	if err != nil {
		return nil, err
	}
	p, err := a.model.core.PredictAligned(ctx, inputs, batches, a.transforms, threads)
	return a.model.adopt(p), err
}
