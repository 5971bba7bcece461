package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// This file reads the data of predict, which may take more than one pass.

// A predictInput says where the data is, and how to read it.
type predictInput struct {
	path    string
	reading dataset.Options
}

// A predictBatch is some rows of the data, from row first on, matched to the model's views.
type predictBatch struct {
	*dataset.Data
	first int
	parts []dataset.View
	views []engine.View
}

// read calls each with batches of the rows that choose picks, given the number of all rows.
func (c *predictCommand) read(ctx context.Context, in predictInput, choose func(rows int) (first, end int), each func(predictBatch) error) error {
	var next int
	part := func(shape dataset.Shape) dataset.Part {
		first, end := choose(shape.Rows)
		next = first
		return dataset.Part{First: first, End: end, Batch: c.matcher.batchRows(shape)}
	}
	c.bar.Set("reading", 0)
	return dataset.StreamPart(ctx, in.path, in.reading, part, func(d *dataset.Data) error {
		c.warnOnce(d.Warnings...)
		if c.header == nil {
			if err := c.begin(d); err != nil {
				return err
			}
		}
		b := predictBatch{Data: d, first: next, parts: c.matcher.parts(d)}
		b.views, next = c.matcher.named(b.parts), next+d.Rows()
		return each(b)
	})
}

// begin checks what the first batch reveals.
func (c *predictCommand) begin(d *dataset.Data) error {
	warnings, err := c.matcher.match(d)
	if err := cmp.Or(err, c.checkOutputs(d.Files...)); err != nil {
		return err
	}
	c.warnOnce(warnings...)
	c.inputs, c.header = d.Files, predictionsHeader(d, c.names.Classes, &c.decisions)
	return nil
}

// warnOnce prints the warnings that no earlier pass has.
func (c *predictCommand) warnOnce(warnings ...string) {
	for _, warning := range warnings {
		if !c.warned[warning] {
			c.warned[warning] = true
			printWarnings(c.bar, warning)
		}
	}
}

// mismatch explains an error of the model, if there is one, as the data's.
func (in predictInput) mismatch(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s does not match the model: %w", cmp.Or(in.path, "the data"), err)
}
