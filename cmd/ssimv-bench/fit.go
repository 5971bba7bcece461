package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/report"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
)

// The files that fit and predict write.
const (
	predictionsFile = "predictions.csv"
	farFile         = "predictions-far.csv"
	doubtsFile      = "doubtful-labels.csv"
	modelFile       = "model.ssimv"
	summaryFile     = "summary.json"
	reportFile      = "report.html"
	imputedFolder   = "imputed"
)

// fewestClasses stands in for the numbers of classes and of labels until the labels are read.
const fewestClasses = 2

// A fitCommand holds the flags of fit, and the state of its one run.
type fitCommand struct {
	data            dataFlags
	solver          solverFlags
	tuning          fitTuning
	compact         fitCompact
	decisions       decisionFlags
	memory          memoryFlag
	profile         profileFlags
	out             string
	quiet           bool
	imputed, report bool

	started time.Time
	opts    engine.Options
	set     *output.Set
	bar     *progress.Bar
	summary *summary
	model   *engine.Model
	sample  *dataset.Sample // if rows were left out of memory
	ranked  string          // the file of the ranked features, if there are any
}

func newFitCommand() *cobra.Command {
	var c fitCommand
	cmd := &cobra.Command{
		Use:   "fit DATA --out DIR",
		Short: "Label the unlabelled rows, and learn rules for new ones",
		Long: `Label the unlabelled rows of DATA, and write predictions.csv, model.ssimv and
summary.json to DIR. The features that matter go to features.csv. Doubtful labels
and far rows, if there are any, get files of their own. An earlier run's results
stay whole until the new ones are.

DATA is a folder with a file per view and labels.csv, one table, or a .mat or
.npz file. Leave it out to name the files with --view and --labels. A row of
empty cells lacks that view, and an empty or ? label is unknown.

If several rows come from one subject, or rows were measured in batches, name
the column that says so with --subject or --batch. Otherwise the estimate of
accuracy may be too high.

With more rows than memory, give --sample N: only the labelled rows and N others
are held, and the rest are streamed through the rules.`,
		Example: `  ssimv-bench fit data --out results
  ssimv-bench fit data --out results --report --imputed
  ssimv-bench fit data --out results --probabilities --coverage 0.9 --measure-next
  ssimv-bench fit --view scans.csv --view blood.csv --labels diagnoses.csv --out results`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, cmp.Or(args...)) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addOutFlag(cmd, &c.out, "the folder `DIR` for the results")
	flags.BoolVar(&c.imputed, "imputed", false, "also write the views, with their gaps filled, to DIR/imputed")
	flags.BoolVar(&c.report, "report", false, "also write DIR/report.html, a page about the data, the fit and the rules")
	c.data.addGroupFlags(cmd)
	c.decisions.register(cmd)
	c.compact.register(cmd)
	c.tuning.register(cmd)
	addQuietFlag(cmd, &c.quiet)
	c.solver.register(cmd)
	c.memory.register(cmd)
	c.data.register(cmd)
	c.profile.register(cmd)
	return cmd
}

func (c *fitCommand) run(cmd *cobra.Command, path string) error {
	c.started = time.Now()
	reading, err := c.data.optionsAt(path)
	if err := cmp.Or(err, c.tuning.check(cmd), c.compact.check(cmd), c.decisions.check(cmd)); err != nil {
		return err
	}
	if c.opts, err = c.solver.options(); err != nil {
		return err
	}
	c.opts.Impute, reading.Threads, reading.Sparse = c.imputed, c.opts.Threads, true
	c.memory.remedy, c.opts.Labelled = sampleRemedy(c.opts.Settings), fewestClasses
	c.memory.guard(&reading, func(s dataset.Shape) int64 { return c.estimate(s, fewestClasses) })
	defer c.memory.release()

	if c.set, err = output.Open(c.out); err != nil {
		return err
	}
	defer c.set.Close()
	if err := c.checkOutputs([]string{path}, nil); err != nil {
		return err
	}
	c.bar = progress.Start(cmd.ErrOrStderr(), c.quiet)
	defer c.bar.Stop()
	if err := c.profile.around(func() error { return c.work(cmd.Context(), path, reading) }); err != nil || c.quiet {
		return err
	}
	c.bar.Stop()
	return c.print(cmd.OutOrStdout())
}

// outputs lists the files to write, in order, for views with these names.
func (c *fitCommand) outputs(views []string) []string {
	names := []string{predictionsFile, modelFile}
	if c.listsFar() {
		names = append(names, farFile)
	}
	if c.summary != nil && len(c.summary.Doubts) > 0 {
		names = append(names, doubtsFile)
	}
	if c.ranked != "" {
		names = append(names, c.ranked)
	}
	if c.report {
		names = append(names, reportFile)
	}
	if c.imputed {
		names = append(names, dataFiles(imputedFolder, views)...)
	}
	return append(names, summaryFile)
}

// listsFar reports whether there are far rows, or streamed rows that may be.
func (c *fitCommand) listsFar() bool { return c.sample != nil || c.summary != nil && c.summary.Far > 0 }

// checkOutputs refuses outputs that cannot be written or would replace an
// input, and marks those of earlier runs for removal.
func (c *fitCommand) checkOutputs(inputs, views []string) error {
	inputs = append(slices.Clip(inputs), c.solver.config)
	stale := append(earlierOutputs(c.set.Paths(summaryFile)[0]), farFile)
	names := slices.Concat(c.outputs(views), stale, []string{doubtsFile})
	c.set.Protect(inputs...)
	c.set.Remove(stale...)
	return cmp.Or(c.set.Check(names...), c.profile.check(inputs, c.set.Paths(names...)))
}

func (c *fitCommand) work(ctx context.Context, path string, reading dataset.Options) error {
	c.bar.Set("reading", 0)
	d, err := c.load(ctx, path, reading)
	if err != nil {
		return err
	}
	defer c.closeSample()
	d.Warnings = slices.Concat(graphNote(c.opts.Settings), d.Warnings, subjectAdvice(d))
	printWarnings(c.bar, d.Warnings...)
	views, err := c.solver.problemOf(d, &c.opts)
	if err != nil {
		return err
	}
	if settings, _ := c.opts.Settings.Resolve(); settings.Trees != "" && settings.Trees != "off" {
		c.ranked = c.featuresName(path, d.Files)
	}
	if err := c.checkOutputs(d.Files, viewNames(d)); err != nil {
		return err
	}
	c.summary = newSummary(d, c.opts)
	c.summary.Subjects = newSummaryGroups(reading.Subject, c.opts.Subjects, d.Labels)
	c.summary.Batches = newSummaryGroups(reading.Batch, c.opts.Batches, d.Labels)
	c.summary.Phases = []summaryPhase{{"reading", time.Since(c.started).Seconds()}}
	result, err := c.fit(ctx, d, views)
	if err != nil {
		return err
	}
	c.model, result.Warnings = result.Model, withFlags(result.Warnings)
	printWarnings(c.bar, result.Warnings...)
	if result.Ranking == nil {
		c.ranked = ""
	}
	c.summary.add(&result.Result, d.IDs)
	c.summary.addFindings(result, d)
	c.bar.Set("writing", 1)
	return c.write(ctx, d, result)
}

// warn prints a warning, and keeps it for the summary.
func (c *fitCommand) warn(warning string) {
	c.summary.Warnings = append(c.summary.Warnings, warning)
	printWarnings(c.bar, warning)
}

// estimate returns the most bytes that the run holds at once.
func (c *fitCommand) estimate(shape dataset.Shape, classes int) int64 {
	if c.tuning.on {
		return searchMemory(shape, classes, c.opts)
	}
	return fitMemory(shape, classes, c.opts)
}

// admit checks the memory again, now that the labels are known.
func (c *fitCommand) admit(d *dataset.Data) error {
	shape := d.Shape()
	c.summary.MemoryEstimate = c.estimate(shape, len(d.Classes))
	if c.sample != nil {
		c.summary.MemoryEstimate += sampleBytesPerRow * int64(c.sample.Total)
	}
	return c.memory.admit(shape, c.summary.MemoryEstimate)
}

// fit runs the pipeline. It takes d's matrices away unless an output needs them.
func (c *fitCommand) fit(ctx context.Context, d *dataset.Data, views []mat.Matrix) (*pipeline.Result, error) {
	if err := cmp.Or(c.compact.admit(d), c.decisions.admit(viewNames(d)), c.admit(d)); err != nil {
		return nil, err
	}
	c.opts.MaxMemory = int64(c.memory.limit()) // which holds for the settings that a search picks too
	c.opts.Progress = func(p engine.Progress) {
		if p.Iteration > 0 {
			p.Phase = strings.TrimSuffix(fmt.Sprintf("iteration %d: %s", p.Iteration, p.Phase), ": ")
		}
		c.bar.Set(p.Phase, p.Done)
	}
	if !c.report {
		releaseViews(d) // the pipeline lets go of views once it needs them no more
	}
	return pipeline.Fit(ctx, views, d.Labels, pipeline.Options{
		Options: c.opts, Tune: c.tuning.on, Budget: c.tuning.budget, Compact: c.compact.on, MaxRules: c.compact.rules,
	})
}

func (c *fitCommand) write(ctx context.Context, d *dataset.Data, result *pipeline.Result) error {
	writing := time.Now()
	err := c.set.Write(predictionsFile, func(all io.Writer) error {
		write := func(far io.Writer) error { return c.writePredictions(ctx, d, result, all, far) }
		if !c.listsFar() {
			return write(io.Discard)
		}
		return c.set.Write(farFile, write)
	})
	for _, warning := range c.summary.decisionTally.warnings() {
		c.warn(warning)
	}
	if err == nil && len(c.summary.Doubts) > 0 {
		err = c.set.Write(doubtsFile, func(w io.Writer) error { return writeDoubts(w, d, c.summary.Doubts) })
	}
	if err == nil && c.ranked != "" {
		err = c.set.Write(c.ranked, func(w io.Writer) error { return writeFeatures(w, result.Ranking, d.Classes) })
	}
	if err == nil {
		err = c.set.Write(modelFile, withReading(result.Model, d).Save)
	}
	if err == nil && c.report {
		err = c.set.Write(reportFile, func(w io.Writer) error { return writeReport(w, d, result) })
	}
	if err == nil && c.imputed {
		for v, x := range result.Imputed {
			d.Views[v].X = x
		}
		err = writeData(ctx, imputedFolder, d, c.opts.Threads, c.set.Write)
	}
	if err != nil {
		return err
	}
	s := c.summary
	s.Phases = append(s.Phases, summaryPhase{"writing", time.Since(writing).Seconds()})
	s.Outputs, s.Seconds = c.outputs(viewNames(d)), time.Since(c.started).Seconds()
	if err := cmp.Or(c.set.Write(summaryFile, func(w io.Writer) error { return writeJSON(w, s) }), ctx.Err()); err != nil {
		return err
	}
	return c.set.Commit()
}

// writeReport writes report.html for a fit of d, which must still have its views.
func writeReport(w io.Writer, d *dataset.Data, result *pipeline.Result) error {
	return report.Write(w, d, &result.Result, compactSentences(result.Compact, result.Estimate)...)
}

func (c *fitCommand) writePredictions(ctx context.Context, d *dataset.Data, result *pipeline.Result, all, far io.Writer) error {
	if _, err := io.MultiWriter(all, far).Write(predictionsHeader(d, d.Classes, &c.decisions)); err != nil {
		return err
	}
	if c.sample != nil {
		return c.streamPredictions(ctx, result, all, far)
	}
	return c.writeRows(ctx, &result.Prediction, d, 0, all, far)
}

// writeRows writes the predictions for the rows of d, the first of which has the given number.
func (c *fitCommand) writeRows(ctx context.Context, p *engine.Prediction, d *dataset.Data, first int, all, far io.Writer) error {
	rows, err := newPredictedRows(p, &c.decisions, c.summary.Classes, d.IDs, first)
	if err != nil {
		return err
	}
	c.summary.decisionTally.add(rows.tally())
	return rows.writeWithFar(ctx, all, far, c.opts.Threads)
}

func (c *fitCommand) print(w io.Writer) error {
	s := c.summary
	if err := s.print(w); err != nil {
		return err
	}
	printSearch(w, s.Tuning)
	if s.Compact != nil {
		if err := printCompact(w, c.model, s.Compact, s.Estimate); err != nil {
			return err
		}
	}
	s.decisionTally.print(w)
	names := slices.Clone(s.Outputs)
	for i, name := range names {
		if folder, _, nested := strings.Cut(name, "/"); nested {
			names[i] = folder + "/"
		}
	}
	_, err := io.WriteString(w, "\n"+wroteTo(c.out, slices.Compact(names)))
	return err
}
