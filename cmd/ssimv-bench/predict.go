package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/csvout"
)

// batchValues features and scores are held at once: 16 MiB, enough to keep every thread busy.
const batchValues = 2 << 20

// A predictCommand holds the flags of predict, and the state of its one run.
type predictCommand struct {
	data    dataFlags
	memory  memoryFlag
	profile profileFlags
	out     string
	threads int
	quiet   bool

	model   *engine.Model
	names   engine.Names
	matcher viewMatcher
	set     *output.Set
	bar     *progress.Bar

	rows, far, viewless, strayCells int
}

func newPredictCommand() *cobra.Command {
	var c predictCommand
	cmd := &cobra.Command{
		Use:   "predict MODEL DATA --out DIR",
		Short: "Classify new rows with a saved model",
		Long: `Classify the rows of DATA with the model.ssimv that fit wrote, and write
predictions.csv to DIR. Rows far from all training data are also listed in
predictions-far.csv.

DATA is read as in fit, in batches, and its labels are ignored. It may have any
of the model's views. Views and columns are matched by name, in any order.`,
		Example: `  ssimv-bench predict results/model.ssimv new-data --out predicted
  ssimv-bench predict results/model.ssimv --view blood=today.csv --out predicted`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], cmp.Or(args[1:]...)) },
	}
	cmd.Flags().SortFlags = false
	addOutFlag(cmd, &c.out, "the folder `DIR` for the predictions")
	addQuietFlag(cmd, &c.quiet)
	addThreadsFlag(cmd, &c.threads)
	c.memory.registerForReading(cmd)
	c.data.registerExcept(cmd, "unknown-label", "minus-one")
	c.profile.register(cmd)
	return cmd
}

func (c *predictCommand) run(cmd *cobra.Command, modelPath, path string) error {
	reading, err := c.data.optionsAt(path)
	if err := cmp.Or(err, checkThreads(c.threads)); err != nil {
		return err
	}
	reading.Threads, reading.MaxBytes = c.threads, int64(c.memory.limit())
	if c.set, err = output.Open(c.out); err != nil {
		return err
	}
	defer c.set.Close()
	if err := c.checkOutputs(modelPath, path); err != nil {
		return err
	}
	if c.model, err = loadModel(modelPath); err != nil {
		return err
	}
	c.names = c.model.Names()
	c.matcher = viewMatcher{model: c.names, byColumns: len(reading.Views) == 0}
	c.bar = progress.Start(cmd.ErrOrStderr(), c.quiet)
	defer c.bar.Stop()
	err = c.profile.around(func() error {
		err := c.set.Write(predictionsFile, func(all io.Writer) error {
			return c.set.Write(farFile, func(far io.Writer) error { return c.stream(cmd.Context(), path, reading, all, far) })
		})
		if err := cmp.Or(err, cmd.Context().Err()); err != nil {
			return err
		}
		return c.set.Commit()
	})
	if err != nil {
		return err
	}
	c.bar.Stop()
	c.warn()
	if !c.quiet {
		fmt.Fprintf(cmd.OutOrStdout(), "Predicted %d rows. Wrote %s\n", c.rows-c.viewless, filepath.Join(c.out, predictionsFile))
	}
	return nil
}

func (c *predictCommand) checkOutputs(inputs ...string) error {
	names := []string{predictionsFile, farFile}
	c.set.Protect(inputs...)
	return cmp.Or(c.set.Check(names...), c.profile.check(inputs, c.set.Paths(names...)))
}

// stream predicts batch by batch, and writes every row to all and the far ones to far too.
func (c *predictCommand) stream(ctx context.Context, path string, reading dataset.Options, all, far io.Writer) error {
	total := 0
	reading.Admit = func(shape dataset.Shape) error {
		total = shape.Rows
		return nil
	}
	c.bar.Set("reading", 0)
	return dataset.Stream(ctx, path, reading, c.matcher.batchRows(), func(d *dataset.Data) error {
		printWarnings(c.bar, d.Warnings...)
		if c.rows == 0 {
			if err := c.begin(d, io.MultiWriter(all, far)); err != nil {
				return err
			}
		}
		c.bar.Set("predicting", float64(c.rows)/float64(total))
		parts := c.matcher.parts(d)
		for _, view := range parts {
			c.strayCells += view.StrayCells()
		}
		p, err := c.model.Predict(ctx, c.matcher.named(parts), c.threads)
		if err != nil {
			return fmt.Errorf("%s does not match the model: %w", cmp.Or(path, "the data"), err)
		}
		return c.write(ctx, d, p, all, far)
	})
}

// write appends a batch to the files, and counts what the warnings report.
func (c *predictCommand) write(ctx context.Context, d *dataset.Data, p *engine.Prediction, all, far io.Writer) error {
	rows := newPredictedRows(p, c.names.Classes, d.IDs, c.rows)
	var farRows []int
	for i, label := range p.Labels {
		if label == engine.NoLabel {
			c.viewless++
		} else if p.Far[i] {
			farRows = append(farRows, i)
		}
	}
	c.rows, c.far = c.rows+d.Rows(), c.far+len(farRows)
	appendFar := func(line []byte, at int) []byte { return rows.appendRow(line, farRows[at]) }
	return cmp.Or(rows.write(ctx, all, c.threads), csvout.WriteRows(ctx, far, c.threads, len(farRows), len(c.names.Classes), appendFar))
}

// begin checks what the first batch reveals, and writes the header.
func (c *predictCommand) begin(d *dataset.Data, w io.Writer) error {
	warnings, err := c.matcher.match(d)
	if err := cmp.Or(err, c.checkOutputs(d.Files...)); err != nil {
		return err
	}
	printWarnings(c.bar, warnings...)
	_, err = w.Write(predictionsHeader(d, c.names.Classes))
	return err
}

func (c *predictCommand) warn() {
	_, noFit := os.Stat(filepath.Join(c.out, summaryFile))
	for _, w := range []struct {
		due  bool
		text string
	}{
		{c.viewless > 0, fmt.Sprintf("rows with no view at all have no prediction (%d)", c.viewless)},
		{c.strayCells > 0, fmt.Sprintf("stray missing cells were filled with their features' training means (%d)", c.strayCells)},
		{c.far > 0, fmt.Sprintf("rows far from all training data have extrapolated scores (%d); %s lists them", c.far, filepath.Join(c.out, farFile))},
		{!c.model.Calibrated(), "confidence is uncalibrated: it is the top score, not a chance of being right"},
		{noFit == nil, fmt.Sprintf("%s holds a fit, whose %s no longer describes %s", c.out, summaryFile, predictionsFile)},
	} {
		if w.due {
			printWarnings(c.bar, w.text)
		}
	}
}

// loadModel reads a model file, or the model in a folder of results.
func loadModel(path string) (*engine.Model, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, modelFile)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the model: %w", err)
	}
	defer file.Close()
	model, err := engine.Load(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model, nil
}
