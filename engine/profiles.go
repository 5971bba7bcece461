package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/batch"
	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// This file holds the steps of a fit that record its raw rows, for a [DriftCheck].

// sampleRawViews keeps what the profiles need of the raw views, which the fit lets go.
func sampleRawViews(pool *compute.Pool, inputs []preprocess.Input, data *preprocess.Data) []*drift.Sample {
	samples := make([]*drift.Sample, len(inputs))
	pool.Each(len(inputs), 1, func(_ *compute.Workspace, v, _ int) {
		view := data.Views[v]
		rows := convert(view.Observed, func(i int32) int32 { return data.Source[i] })
		samples[v] = drift.NewSample(drift.Rows{X: inputs[v].Raw, Transform: &view.Transform}, rows)
	})
	return samples
}

// withProfiles returns r's model with a profile of each view. The model alone does not suit
// batches that were corrected, so their rows are left out unless there are no others.
func (p *Problem) withProfiles(r *Result, removal *batch.Removal) *Model {
	profiles := make([]*drift.Profile, len(p.samples))
	for v, sample := range p.samples {
		if removal != nil && len(removal.Effects[v].Batches) > 0 {
			labels := slices.Clone(r.Labels)
			for i, number := range p.options.Batches {
				if _, corrected := slices.BinarySearch(removal.Effects[v].Batches, number); corrected {
					labels[i] = NoLabel
				}
			}
			profiles[v] = sample.Profile(labels)
		}
		if profiles[v] == nil {
			profiles[v] = sample.Profile(r.Labels)
		}
	}
	return &Model{r.Model.core.WithProfiles(profiles), r.Model.settings}
}
