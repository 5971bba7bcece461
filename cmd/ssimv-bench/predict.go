package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// batchValues features and scores are held at once: 16 MiB, enough to keep every thread busy.
const batchValues = 2 << 20

// A predictCommand holds the flags of predict, and the state of its one run.
type predictCommand struct {
	data    dataFlags
	memory  memoryFlag
	profile profileFlags
	out     string
	shard   journal.Shard
	threads int
	quiet   bool

	model   *engine.Model
	names   engine.Names
	matcher viewMatcher
	set     *output.Set // nil for a shard
	bar     *progress.Bar

	inputs []string // the files of the data, once a batch has been read
	header []byte
	counts predictCounts
}

// predictCounts are what predict reports.
type predictCounts struct {
	Rows         int  `json:"rows"`
	Far          int  `json:"far"`
	Viewless     int  `json:"no_prediction"`
	StrayCells   int  `json:"stray_cells"`
	Uncalibrated bool `json:"uncalibrated"`
}

func (c *predictCounts) add(more predictCounts) {
	*c = predictCounts{c.Rows + more.Rows, c.Far + more.Far, c.Viewless + more.Viewless, c.StrayCells + more.StrayCells, more.Uncalibrated}
}

func newPredictCommand() *cobra.Command {
	var c predictCommand
	cmd := &cobra.Command{
		Use:   "predict MODEL DATA --out DIR",
		Short: "Classify new rows with a saved model",
		Long: `Classify the rows of DATA with the model.ssimv that fit wrote, and write
predictions.csv to DIR. Rows far from all training data are also listed in
predictions-far.csv.

DATA is read in batches, as the model's data was unless a flag says otherwise,
and its labels are ignored. It may have any of the model's views. Views and
columns are matched by name, in any order.`,
		Example: `  ssimv-bench predict results/model.ssimv new-data --out predicted
  ssimv-bench predict results/model.ssimv --view blood=today.csv --out predicted`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], cmp.Or(args[1:]...)) },
	}
	cmd.Flags().SortFlags = false
	c.shard = journal.Whole
	addOutFlag(cmd, &c.out, "the folder `DIR` for the predictions")
	cmd.Flags().Var(&c.shard, "shard", "predict only part I, from 1, of N of the rows, for merge to join")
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
	sharded := cmd.Flags().Changed("shard")
	if sharded {
		err = makeSharedFolder(c.out)
	} else if c.set, err = output.Open(c.out); err == nil {
		defer c.set.Close()
	}
	if err != nil {
		return err
	}
	if err := c.checkOutputs(modelPath, path); err != nil {
		return err
	}
	if c.model, err = loadModel(modelPath); err != nil {
		return err
	}
	c.names, c.counts.Uncalibrated = c.model.Names(), !c.model.Calibrated()
	c.matcher = newViewMatcher(c.model, &reading)
	c.bar = progress.Start(cmd.ErrOrStderr(), c.quiet)
	defer c.bar.Stop()
	write := c.writeWhole
	if sharded {
		write = c.writeShard
	}
	err = c.profile.around(func() error { return write(cmd.Context(), path, reading) })
	switch c.bar.Stop(); {
	case err != nil:
		return err
	case c.shard == journal.Whole:
		c.counts.report(cmd, c.out, c.quiet)
	case !c.quiet:
		fmt.Fprint(cmd.OutOrStdout(), finishedShard(c.shard, c.out))
	}
	return nil
}

func (c *predictCommand) checkOutputs(inputs ...string) error {
	if c.set != nil {
		c.set.Protect(inputs...)
		return cmp.Or(c.set.Check(predictedFiles...), c.profile.check(inputs, c.set.Paths(predictedFiles...)))
	}
	paths := c.shardPaths()
	for _, path := range paths {
		if err := output.CheckFile(path, inputs...); err != nil {
			return err
		}
	}
	return c.profile.check(inputs, paths)
}

// shardPaths returns those of the shard's predictedFiles, and of its part.
func (c *predictCommand) shardPaths() (paths []string) {
	for _, name := range predictedFiles {
		paths = append(paths, filepath.Join(c.out, shardFile(name, c.shard)))
	}
	return append(paths, filepath.Join(c.out, partFile(c.shard)))
}

func (c *predictCommand) writeWhole(ctx context.Context, path string, reading dataset.Options) error {
	err := c.set.Write(predictionsFile, func(all io.Writer) error {
		return c.set.Write(farFile, func(far io.Writer) error { return c.stream(ctx, path, reading, all, far) })
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return c.set.Commit()
}

// writeShard writes the shard's files. The only shard is merged at once, as that of eval is.
func (c *predictCommand) writeShard(ctx context.Context, path string, reading dataset.Options) error {
	var allSum, farSum checksum
	paths := c.shardPaths()
	err := output.WriteFile(paths[0], func(all io.Writer) error {
		return output.WriteFile(paths[1], func(far io.Writer) error {
			return cmp.Or(c.stream(ctx, path, reading, io.MultiWriter(all, &allSum), io.MultiWriter(far, &farSum)), ctx.Err())
		})
	})
	if err != nil {
		return err
	}
	job, err := c.job()
	if err != nil {
		return err
	}
	p := part{
		Shard: c.shard, Job: job, Build: buildName(),
		Header: int64(len(c.header)), Sums: []string{allSum.String(), farSum.String()}, Counts: c.counts, dir: c.out,
	}
	if err := output.WriteFile(paths[2], func(w io.Writer) error { return writeJSON(w, p) }); err != nil || c.shard != journal.Whole {
		return err
	}
	_, err = mergeParts(ctx, []part{p}, c.out, c.bar)
	return err
}

func (c *predictCommand) job() (predictJob, error) {
	// A model ends in its own CRC, which gives all models of one size the same checksum.
	model, data := sha256.New(), checksum{}
	err := cmp.Or(c.model.Save(model), copyFiles(&data, c.inputs...))
	flags := sha256.Sum256([]byte(c.data.given()))
	return predictJob{hex.EncodeToString(model.Sum(nil)), data.String(), hex.EncodeToString(flags[:]), c.shard.Count}, err
}

// stream predicts the shard's rows batch by batch, and writes every row to all and the far ones to far too.
func (c *predictCommand) stream(ctx context.Context, path string, reading dataset.Options, all, far io.Writer) error {
	var first, end int
	choose := func(shape dataset.Shape) dataset.Part {
		first, end = shape.Rows*(c.shard.Index-1)/c.shard.Count, shape.Rows*c.shard.Index/c.shard.Count
		// A shard without rows reads one, to learn the header.
		return dataset.Part{First: first, End: max(end, first+1), Batch: c.matcher.batchRows(shape)}
	}
	c.bar.Set("reading", 0)
	return dataset.StreamPart(ctx, path, reading, choose, func(d *dataset.Data) error {
		printWarnings(c.bar, d.Warnings...)
		if c.header == nil {
			if err := c.begin(d, io.MultiWriter(all, far)); err != nil || first == end {
				return err
			}
		}
		c.bar.Set("predicting", float64(c.counts.Rows)/float64(end-first))
		parts := c.matcher.parts(d)
		for _, view := range parts {
			c.counts.StrayCells += view.StrayCells()
		}
		p, err := c.model.Predict(ctx, c.matcher.named(parts), c.threads)
		if err != nil {
			return fmt.Errorf("%s does not match the model: %w", cmp.Or(path, "the data"), err)
		}
		return c.write(ctx, newPredictedRows(p, c.names.Classes, d.IDs, first+c.counts.Rows), all, far)
	})
}

// write appends a batch to the files, and counts what the warnings report.
func (c *predictCommand) write(ctx context.Context, rows predictedRows, all, far io.Writer) error {
	for _, label := range rows.Labels {
		if label == engine.NoLabel {
			c.counts.Viewless++
		}
	}
	c.counts.Rows, c.counts.Far = c.counts.Rows+len(rows.Labels), c.counts.Far+len(farRows(rows.Prediction))
	return rows.writeWithFar(ctx, all, far, c.threads)
}

// begin checks what the first batch reveals, and writes the header.
func (c *predictCommand) begin(d *dataset.Data, w io.Writer) error {
	warnings, err := c.matcher.match(d)
	if err := cmp.Or(err, c.checkOutputs(d.Files...)); err != nil {
		return err
	}
	printWarnings(c.bar, warnings...)
	c.inputs, c.header = d.Files, predictionsHeader(d, c.names.Classes)
	_, err = w.Write(c.header)
	return err
}

// report prints the warnings about the predictions in the folder out, and their number.
func (c predictCounts) report(cmd *cobra.Command, out string, quiet bool) {
	_, noFit := os.Stat(filepath.Join(out, summaryFile))
	for _, w := range []struct {
		due  bool
		text string
	}{
		{c.Viewless > 0, fmt.Sprintf("rows with no view at all have no prediction (%d)", c.Viewless)},
		{c.StrayCells > 0, fmt.Sprintf("stray missing cells were filled with their features' training means (%d)", c.StrayCells)},
		{c.Far > 0, fmt.Sprintf("rows far from all training data have extrapolated scores (%d); %s lists them", c.Far, filepath.Join(out, farFile))},
		{c.Uncalibrated, "confidence is uncalibrated: it is the top score, not a chance of being right"},
		{noFit == nil, fmt.Sprintf("%s holds a fit, whose %s no longer describes %s", out, summaryFile, predictionsFile)},
	} {
		if w.due {
			printWarnings(cmd.ErrOrStderr(), w.text)
		}
	}
	if !quiet {
		fmt.Fprintf(cmd.OutOrStdout(), "Predicted %d rows. Wrote %s\n", c.Rows-c.Viewless, printable(filepath.Join(out, predictionsFile)))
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
