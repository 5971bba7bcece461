package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/engine"
)

// batchValues features and scores are held at once: 16 MiB, enough to keep every thread busy.
const batchValues = 2 << 20

// A predictCommand holds the flags of predict, and the state of its one run.
type predictCommand struct {
	data      dataFlags
	decisions decisionFlags
	memory    memoryFlag
	profile   profileFlags
	out       string
	shard     journal.Shard
	threads   int
	quiet     bool
	align     bool

	modelPath string
	model     *engine.Model
	names     engine.Names
	matcher   viewMatcher
	set       *output.Set // nil for a shard
	bar       *progress.Bar

	inputs []string // the files of the data, once a batch has been read
	header []byte
	counts predictCounts
	warned map[string]bool

	settled      bool // whether drifts and alignment are final
	drifts       []engine.Drift
	gaps         []engine.Gap
	alignment    *engine.Alignment // nil without --align
	batchNumbers batchNumbers
}

// predictCounts are what predict reports.
type predictCounts struct {
	Rows         int  `json:"rows"`
	Far          int  `json:"far"`
	Viewless     int  `json:"no_prediction"`
	StrayCells   int  `json:"stray_cells"`
	Uncalibrated bool `json:"uncalibrated"`
	// Findings are about all the rows, and so are the same in every shard.
	Findings []string `json:"findings,omitempty"`
	decisionTally
}

func (c *predictCounts) add(more predictCounts) {
	*c = predictCounts{c.Rows + more.Rows, c.Far + more.Far, c.Viewless + more.Viewless, c.StrayCells + more.StrayCells, more.Uncalibrated, more.Findings, c.decisionTally}
	c.decisionTally.add(more.decisionTally)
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
columns are matched by name, in any order.

A warning names any view whose rows, as a whole, differ from the fit's, and
confidence is then lowered. If the cause is a batch effect, --align removes it.
Another says if the model takes a missing view or cell for evidence of the class,
and these rows lack it far more or less often than the fit's.`,
		Example: `  ssimv-bench predict results/model.ssimv new-data --out predicted
  ssimv-bench predict results/model.ssimv --view blood=today.csv --out predicted
  ssimv-bench predict results new-data --out predicted --coverage 0.9 --measure-next --costs scan=40`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0], cmp.Or(args[1:]...)) },
	}
	cmd.Flags().SortFlags = false
	c.shard = journal.Whole
	addOutFlag(cmd, &c.out, "the folder `DIR` for the predictions")
	c.decisions.register(cmd)
	cmd.Flags().Var(&c.shard, "shard", "predict only part I, from 1, of N of the rows, for merge to join")
	cmd.Flags().BoolVar(&c.align, "align", false, "first remove the batch effect of these rows, so that each row's result depends on the others")
	cmd.Flags().StringVar(&c.data.opts.Batch, "batch", "", "with --align, the `COLUMN` that tells which rows were measured together (default: all were)")
	addQuietFlag(cmd, &c.quiet)
	addThreadsFlag(cmd, &c.threads)
	c.memory.registerForReading(cmd)
	c.data.registerExcept(cmd, "unknown-label", "minus-one")
	c.profile.register(cmd)
	return cmd
}

func (c *predictCommand) run(cmd *cobra.Command, modelPath, path string) error {
	reading, err := c.data.optionsAt(path)
	if err := cmp.Or(err, checkThreads(c.threads), c.decisions.check(cmd)); err != nil {
		return err
	}
	if reading.Batch != "" && !c.align {
		return usageError(errors.New("--batch does nothing without --align; give both, or leave the column out with --drop"))
	}
	reading.Threads, reading.MaxBytes = c.threads, int64(c.memory.limit())
	sharded := cmd.Flags().Changed("shard")
	if sharded {
		err = makeSharedFolder(c.out)
	} else if c.set, err = output.Open(c.out); err == nil {
		defer func() { c.set.Close() }() // writeWhole may open another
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
	if err := c.model.CanAlign(); c.align && err != nil {
		return fmt.Errorf("--align: %s: %w", modelPath, err)
	}
	c.modelPath, c.names, c.warned = modelPath, c.model.Names(), map[string]bool{}
	if err := c.decisions.admit(c.names.Views); err != nil {
		return err
	}
	c.matcher = newViewMatcher(c.model, &reading)
	c.bar = progress.Start(cmd.ErrOrStderr(), c.quiet)
	defer c.bar.Stop()
	write := c.writeWhole
	if sharded {
		write = c.writeShard
	}
	err = c.profile.around(func() error {
		in := predictInput{path, reading}
		if err := c.surveyIfNeeded(cmd.Context(), in); err != nil {
			return err
		}
		return write(cmd.Context(), in)
	})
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

func (c *predictCommand) writeWhole(ctx context.Context, in predictInput) error {
	err := c.set.Write(predictionsFile, func(all io.Writer) error {
		return c.set.Write(farFile, func(far io.Writer) error { return c.stream(ctx, in, all, far) })
	})
	if errors.Is(err, errDrifted) { // the rows that were written have too much confidence
		c.set.Close()
		set, err := output.Open(c.out)
		if err != nil {
			return err
		}
		c.set = set
		return c.writeWhole(ctx, in)
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return c.set.Commit()
}

// writeShard writes the shard's files. The only shard is merged at once, as that of eval is.
func (c *predictCommand) writeShard(ctx context.Context, in predictInput) error {
	var allSum, farSum checksum
	paths := c.shardPaths()
	err := output.WriteFile(paths[0], func(all io.Writer) error {
		return output.WriteFile(paths[1], func(far io.Writer) error {
			return cmp.Or(c.stream(ctx, in, io.MultiWriter(all, &allSum), io.MultiWriter(far, &farSum)), ctx.Err())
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
	given := c.data.given()
	if c.align {
		given += " --align"
	}
	flags := sha256.Sum256([]byte(given))
	return predictJob{hex.EncodeToString(model.Sum(nil)), data.String(), hex.EncodeToString(flags[:]), c.decisions.given(), c.shard.Count}, err
}

// stream predicts the shard's rows batch by batch, and writes every row to all and the far ones to far too.
func (c *predictCommand) stream(ctx context.Context, in predictInput, all, far io.Writer) error {
	var first, end, rows int
	var watch *driftWatch
	c.counts = predictCounts{Uncalibrated: !c.model.Calibrated()}
	choose := func(total int) (int, int) {
		first, end, rows = total*(c.shard.Index-1)/c.shard.Count, total*c.shard.Index/c.shard.Count, total
		watch = newDriftWatch(c.model, total)
		return first, max(end, first+1) // a shard without rows reads one, to learn the header
	}
	err := c.read(ctx, in, choose, func(b predictBatch) error {
		if b.first == first {
			if _, err := io.MultiWriter(all, far).Write(c.header); err != nil || first == end {
				return err
			}
		}
		c.bar.Set("predicting", float64(c.counts.Rows)/float64(end-first))
		for _, view := range b.parts {
			c.counts.StrayCells += view.StrayCells()
		}
		if !c.settled {
			if err := c.watch(watch, b, rows); err != nil {
				return in.mismatch(err)
			}
		}
		p, err := c.predict(ctx, b)
		if err != nil {
			return in.mismatch(err)
		}
		predicted, err := newPredictedRows(p, &c.decisions, c.names.Classes, b.IDs, b.first)
		if err != nil {
			return fmt.Errorf("%s: %w", c.modelPath, err)
		}
		return c.write(ctx, predicted, all, far)
	})
	if c.counts.Findings = c.findings(); c.decisions.probabilities && c.model.Calibrated() && !c.model.CalibratedAsAWhole() {
		c.counts.Findings = append(c.counts.Findings, c.modelPath+" was saved by an earlier release, so only the label's probability is calibrated, and the other classes share the rest; fit it again to calibrate them all")
	}
	return err
}

// predict classifies a batch, in the light of what is known of the rows as a whole.
func (c *predictCommand) predict(ctx context.Context, b predictBatch) (p *engine.Prediction, err error) {
	if c.align {
		p, err = c.alignment.Predict(ctx, b.views, c.batchNumbers.of(b.Batches), c.threads)
	} else {
		p, err = c.model.Predict(ctx, b.views, c.threads)
	}
	if err != nil {
		return nil, err
	}
	return p, c.model.Doubt(ctx, p, b.views, c.doubted(), c.threads)
}

// write appends a batch to the files, and counts what the warnings report.
func (c *predictCommand) write(ctx context.Context, rows predictedRows, all, far io.Writer) error {
	for _, label := range rows.Labels {
		if label == engine.NoLabel {
			c.counts.Viewless++
		}
	}
	c.counts.Rows, c.counts.Far = c.counts.Rows+len(rows.Labels), c.counts.Far+len(farRows(rows.Prediction))
	c.counts.decisionTally.add(rows.tally())
	return rows.writeWithFar(ctx, all, far, c.threads)
}

// report prints the warnings about the predictions in the folder out, and their number.
func (c predictCounts) report(cmd *cobra.Command, out string, quiet bool) {
	printWarnings(cmd.ErrOrStderr(), slices.Concat(c.Findings, c.decisionTally.warnings())...)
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
		c.decisionTally.print(cmd.OutOrStdout())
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
