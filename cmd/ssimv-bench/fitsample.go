package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
)

// This file fits a sample of the rows, and streams the rest through its model.

// sampleBytesPerRow is what [dataset.OpenSample] holds for each row of the whole data.
const sampleBytesPerRow = 24

// sampleRemedy is fit's advice when the data would need too much memory.
func sampleRemedy(s engine.Settings) string {
	switch resolved, _ := s.Resolve(); {
	case resolved.Graph != "fused":
		return "use less data, or the fused graph with --sample N"
	case s.Sample > 0:
		return "give a smaller --sample, without --imputed or --report, or use fewer labels or features"
	}
	return "give --sample N to hold only the labelled rows and N others, and stream the rest"
}

// load reads the data, or only a sample if the settings give its size. It sets
// c.sample, and the number of rows to stream, if rows were left out.
func (c *fitCommand) load(ctx context.Context, path string, reading dataset.Options) (*dataset.Data, error) {
	if c.opts.Sample <= 0 || c.imputed || c.report {
		d, err := dataset.Load(ctx, path, reading)
		if errors.Is(err, dataset.ErrTooLarge) {
			err = fmt.Errorf("%w; %s", err, c.memory.remedy)
		}
		if err == nil && c.opts.Sample > 0 {
			d.Warnings = append(d.Warnings, "--imputed and --report need every row in memory, so --sample limits only the main loop")
		}
		return d, err
	}
	sample, err := dataset.OpenSample(ctx, path, reading, c.opts.Sample, c.opts.Seed)
	if err != nil {
		return nil, err
	}
	if len(sample.Rows) < sample.Total {
		c.sample, c.opts.Streamed = sample, sample.Total-len(sample.Rows)
	} else {
		sample.Close()
	}
	return sample.Data, nil
}

func (c *fitCommand) closeSample() {
	if c.sample != nil {
		c.sample.Close()
	}
}

// streamPredictions writes every row of the data: as the fit labelled it, or else as the model does.
func (c *fitCommand) streamPredictions(ctx context.Context, result *pipeline.Result, all, far io.Writer) error {
	stream, err := result.Stream(c.sample.Rows)
	if err != nil {
		return err
	}
	s, first, batches := c.summary, 0, numbering{}
	batches.of(c.sample.Data.Batches) // so that they keep the numbers that the fit knew them by
	s.forgetRows()
	s.renumber(c.sample.Rows)
	err = c.sample.Stream(ctx, func(d *dataset.Data) error {
		c.bar.Set("predicting", float64(first)/float64(c.sample.Total))
		views := make([]engine.View, len(d.Views))
		for v, view := range d.Views {
			views[v] = engine.View{Name: view.Name, X: view.Matrix()}
		}
		p, err := stream.Next(ctx, views, batches.of(d.Batches))
		if err != nil {
			return err
		}
		s.countRows(d)
		s.countPredictions(p)
		first += d.Rows()
		return c.writeRows(ctx, p, d, first-d.Rows(), all, far)
	})
	if err != nil {
		return err
	}
	s.Streamed = c.opts.Streamed
	if s.NoPrediction > 0 {
		c.warn(fmt.Sprintf("in all the data, rows with no view at all have no prediction (%d)", s.NoPrediction))
	}
	return nil
}
