package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// This file compares the rows that predict is given with those of the model's fit.

// A shard must reach the verdict of a whole run without parsing all the data. So a view
// of large data has drifted only if it also has in one of a few stretches of rows, which
// are spread from the first row to the last, and which every shard reads.
const stretches, stretchRows = 3, 512

// A driftWatch checks all the rows of the data, and each stretch.
type driftWatch struct {
	all       *engine.DriftCheck
	stretches []stretch // none if the data is small
}

type stretch struct {
	first int
	check *engine.DriftCheck
}

// isSmall reports whether data of so many rows is compared whole, without stretches.
func isSmall(rows int) bool { return rows <= 2*stretches*stretchRows }

// stretchStart returns the first row of stretch k in data of so many rows.
func stretchStart(k, rows int) int { return k * (rows - stretchRows) / (stretches - 1) }

func newDriftWatch(model *engine.Model, rows int) *driftWatch {
	w := &driftWatch{all: model.NewDriftCheck(rows)}
	for k := 0; k < stretches && !isSmall(rows); k++ {
		w.stretches = append(w.stretches, stretch{stretchStart(k, rows), model.NewDriftCheck(stretchRows)})
	}
	return w
}

// add takes a batch of so many rows, which starts at row first of the data.
func (w *driftWatch) add(views []engine.View, first, rows int) error {
	for _, s := range w.stretches {
		if first < s.first+stretchRows && s.first < first+rows {
			if err := s.check.Add(views, first-s.first); err != nil {
				return err
			}
		}
	}
	return w.all.Add(views, first)
}

// drifts returns the verdict, once all rows have been added.
func (w *driftWatch) drifts() []engine.Drift {
	if !w.showsInStretch(func(s stretch) bool { return s.check.Drifts() != nil }) {
		return nil
	}
	return w.all.Drifts()
}

// gaps is the same for the views and cells that the rows lack.
func (w *driftWatch) gaps() []engine.Gap {
	if !w.showsInStretch(func(s stretch) bool { return s.check.Gaps() != nil }) {
		return nil
	}
	return w.all.Gaps()
}

// showsInStretch reports whether some stretch shows a change, or the data needs none to.
func (w *driftWatch) showsInStretch(shows func(stretch) bool) bool {
	return w.stretches == nil || slices.ContainsFunc(w.stretches, shows)
}

// surveyIfNeeded settles the drifts and the alignment before any row is predicted, unless
// this run reads every row anyway, and can find the drifts as it goes.
func (c *predictCommand) surveyIfNeeded(ctx context.Context, in predictInput) error {
	if c.settled = c.align || c.set == nil; !c.settled {
		return nil
	}
	if !c.align {
		if may, err := c.mayHaveDrifted(ctx, in); err != nil || !may {
			return err
		}
	}
	return c.survey(ctx, in)
}

// errDrifted ends a pass that found a drift only after it had written some rows.
var errDrifted = errors.New("the rows drifted")

// watch adds a batch of a whole run to w, and settles the drifts at the last one.
func (c *predictCommand) watch(w *driftWatch, b predictBatch, rows int) error {
	if err := w.add(b.views, b.first, b.Rows()); err != nil || b.first+b.Rows() < rows {
		return err
	}
	if c.drifts, c.gaps, c.settled = w.drifts(), w.gaps(), true; c.drifts != nil && b.first > 0 {
		return errDrifted
	}
	return nil
}

// doubted returns the drifts that lower the confidence: those that were not aligned away.
func (c *predictCommand) doubted() []engine.Drift {
	return slices.DeleteFunc(slices.Clone(c.drifts), func(d engine.Drift) bool {
		return c.alignment != nil && slices.ContainsFunc(c.alignment.Views, func(v engine.AlignedView) bool { return v.Name == d.View && v.Batches > 0 })
	})
}

// findings returns the warnings about the rows as a whole.
func (c *predictCommand) findings() (warnings []string) {
	doubted := c.doubted()
	for _, d := range c.drifts {
		outcome := "Confidence was lowered"
		switch {
		case !slices.ContainsFunc(doubted, func(other engine.Drift) bool { return other.View == d.View }):
			outcome = "Confidence assumes that aligning removed the difference"
		case !c.align && c.model.CanAlign() == nil:
			outcome += "; if this is a batch effect, --align may remove it"
		}
		warnings = append(warnings, fmt.Sprintf("%v. %s", d, outcome))
	}
	for _, gap := range c.gaps {
		warnings = append(warnings, withFlags([]string{gap.String()})...)
	}
	if c.align {
		for _, view := range c.alignment.Views {
			warnings = append(warnings, view.String())
		}
	} else if c.model.AlignedViews() != nil {
		warnings = append(warnings, unalignedWarning+"; give --align, and --batch COLUMN if there are several batches")
	}
	return warnings
}

// unalignedWarning is for rows that are not aligned, although the rows of the fit had to be.
const unalignedWarning = "the fit removed batch effects, but any in these rows remain"

// mayHaveDrifted reads only the stretches, and reports false if they rule out a drift and
// a change in what the rows lack.
func (c *predictCommand) mayHaveDrifted(ctx context.Context, in predictInput) (bool, error) {
	for k := range stretches {
		check, small := c.model.NewDriftCheck(stretchRows), false
		if check.Blind() {
			return false, nil
		}
		start := 0
		err := c.read(ctx, in, func(rows int) (first, end int) {
			if small = isSmall(rows); small {
				return 0, 1
			}
			start = stretchStart(k, rows)
			return start, start + stretchRows
		}, func(b predictBatch) error { return in.mismatch(check.Add(b.views, b.first-start)) })
		if err != nil || small || check.Drifts() != nil || check.Gaps() != nil {
			return true, err
		}
	}
	return false, nil
}

// survey reads all the rows before any is predicted, to find the drifts and, if that was
// asked for, the alignment.
func (c *predictCommand) survey(ctx context.Context, in predictInput) error {
	var watch *driftWatch
	sample := newBatchSample(c.model)
	err := c.read(ctx, in, func(rows int) (first, end int) {
		watch = newDriftWatch(c.model, rows)
		return 0, rows
	}, func(b predictBatch) error {
		if c.align {
			sample.add(b)
		}
		return in.mismatch(watch.add(b.views, b.first, b.Rows()))
	})
	if err != nil {
		return err
	}
	if c.drifts, c.gaps = watch.drifts(), watch.gaps(); c.align {
		c.batchNumbers = sample.numbers
		c.alignment, err = sample.align(ctx, c.threads)
	}
	return err
}
