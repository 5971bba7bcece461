package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/study"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// stratified is what --draw calls [bench.Stratified].
const stratified = "stratified"

// An evalCommand holds the flags of eval, and the state of its one run.
type evalCommand struct {
	data   dataFlags
	solver solverFlags
	memory memoryFlag
	shards shardFlags
	study  study.Study

	opts engine.Options
	bar  *progress.Bar
	// held is the bytes of all data sets, and hungriest the set whose trial
	// needs the most, trialBytes.
	held, trialBytes int64
	hungriest        dataset.Shape
}

func newEvalCommand() *cobra.Command {
	var c evalCommand
	cmd := &cobra.Command{
		Use:   "eval DATA... --out DIR",
		Short: "Run the paper's experiments on fully labelled data",
		Long: `Hide labels and views of each DATA, run every method on what is left, and score
it on the hidden labels. Write tables, plots and report.md to DIR.

Label rates are varied at a missing rate of 0.5, and missing rates at a label
rate of 0.3, or at the middle of a list that lacks that value. The solver's flags
apply to ssimv and its ablations. The same command resumes after a kill.

Methods: ` + strings.Join(bench.Methods(), ", "),
		Example: `  ssimv-bench eval forest dermatology --out study
  ssimv-bench eval forest --labelled 0.3 --missing 0.5 --meaning rows --methods ssimv --diagnostics --out check
  ssimv-bench eval forest --draw per-class --labelled 1,3,10 --methods ssimv,mlan,poisson --out few
  ssimv-bench eval forest dermatology --shard 2/8 --out study`,
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args) },
	}
	flags, plan := cmd.Flags(), &c.study.Plan
	flags.SortFlags = false
	c.shards.register(cmd)
	// Those left out cost tens of fits, or time that grows as N².
	quick := []string{"ssimv", "ssimv-paper", "ssimv-tsk1", "ssimv-tsk2", "single-view-tsk", "multi-view-tsk", "label-spreading"}
	flags.StringSliceVar(&plan.Methods, "methods", quick, "a `LIST` of methods; the others are tested against the first")
	flags.StringSliceVar(&plan.Meanings, "meaning", []string{study.OfRows, study.OfViews},
		"a `LIST` of meanings of a missing rate: rows (that share loses one view) or views (each loses that share)")
	addRatesFlag(cmd, &plan.Labelled, "labelled", "a `LIST` of shares of each class that keep their label", 0.1, 0.2, 0.3, 0.4, 0.5)
	flags.StringVar((*string)(&plan.Draw), "draw", stratified,
		"`HOW` to pick labels: stratified (each class in proportion), random, or per-class (--labelled then lists counts, by default 1 to 5)")
	addRatesFlag(cmd, &plan.Missing, "missing", "a `LIST` of missing rates", 0.1, 0.3, 0.5, 0.7, 0.9)
	flags.IntVar(&plan.Repeats, "repeats", 20, "draw the hidden labels and views `N` times")
	flags.BoolVar(&plan.Diagnostics, "diagnostics", false, "also measure ssimv's accuracy on held-out rows, its calibration and its imputation")
	flags.IntVar(&plan.Oracle, "oracle", 0, "also report each method's best of `N` settings as scored on the hidden labels, which flatters it")
	completeWith(cmd, "draw", stratified, string(bench.Random), string(bench.PerClass))
	completeWith(cmd, "methods", bench.Methods()...)
	completeWith(cmd, "meaning", study.OfRows, study.OfViews)
	c.data.addGroupFlags(cmd)
	c.solver.register(cmd)
	c.memory.register(cmd)
	c.data.register(cmd)
	return cmd
}

// addRatesFlag adds a list of shares whose default is shown without padding zeros.
func addRatesFlag(cmd *cobra.Command, rates *[]float64, name, usage string, defaults ...float64) {
	cmd.Flags().Float64SliceVar(rates, name, defaults, usage)
	cmd.Flags().Lookup(name).DefValue = strings.ReplaceAll(fmt.Sprint(defaults), " ", ",")
}

func (c *evalCommand) run(cmd *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		paths = []string{""}
	}
	reading, err := c.data.optionsAt(paths[0])
	if err != nil {
		return err
	}
	names, err := c.plan(paths, cmd.Flags().Changed("labelled"))
	if err != nil {
		return err
	}
	defer c.shards.close()
	if err := c.shards.open(c.study.FileNames()); err != nil {
		return err
	}
	c.bar = progress.Start(cmd.ErrOrStderr(), c.shards.quiet)
	defer c.bar.Stop()
	defer c.memory.release()
	printWarnings(c.bar, graphNote(c.opts.Settings)...)
	for i, path := range paths {
		if err := c.load(cmd.Context(), names[i], path, reading); err != nil {
			return err
		}
	}
	outcomes, err := c.runTrials(cmd.Context())
	if err != nil {
		return err
	}
	c.bar.Stop()
	return c.shards.conclude(cmd.Context(), cmd.OutOrStdout(), func() (findings, error) { return study.NewReport(&c.study.Plan, outcomes) })
}

// plan completes and checks the plan, all but its data, and names the data sets.
func (c *evalCommand) plan(paths []string, labelledGiven bool) (names []string, err error) {
	if c.opts, err = c.solver.options(); err != nil {
		return nil, err
	}
	plan := &c.study.Plan
	plan.Seed, plan.Exact = c.opts.Seed, c.opts.Exact
	if plan.Settings, err = c.opts.Resolve(); err != nil {
		return nil, err
	}
	if plan.Draw == stratified {
		plan.Draw = bench.Stratified
	}
	if plan.Draw == bench.PerClass && !labelledGiven {
		plan.Labelled = []float64{1, 2, 3, 4, 5}
	}
	slices.Sort(plan.Labelled)
	slices.Sort(plan.Missing)
	if names, err = setNames(paths, c.shards.out); err != nil {
		return nil, usageError(err)
	}
	return names, usageError(plan.Check())
}

// setNames names each data set by its file or folder, or by its path if another
// has that name too.
func setNames(paths []string, out string) ([]string, error) {
	names, uses := make([]string, len(paths)), map[string]int{}
	outInfo, _ := os.Stat(out)
	for i, path := range paths {
		if info, err := os.Stat(path); err == nil && outInfo != nil && os.SameFile(info, outInfo) {
			return nil, fmt.Errorf("--out is the data %s, where the tables would be taken for views; give another folder", path)
		}
		if names[i] = "data"; path != "" {
			whole, _ := filepath.Abs(path) // to name "."; without a working folder the load fails too
			names[i] = filepath.Base(whole)
		}
		uses[names[i]]++
	}
	for i, path := range paths {
		if uses[names[i]] > 1 {
			names[i] = filepath.ToSlash(filepath.Clean(path))
		}
		if slices.Contains(names[:i], names[i]) {
			return nil, fmt.Errorf("the data %s is given twice", path)
		}
	}
	return names, nil
}

// load adds one data set to the study.
func (c *evalCommand) load(ctx context.Context, name, path string, reading dataset.Options) error {
	c.bar.Set("reading "+name, progress.Unknown)
	reading.Threads, reading.Sparse = c.opts.Threads, true
	c.memory.guard(&reading, func(s dataset.Shape) int64 {
		return c.held + fitMemory(s, fewestClasses, c.opts)
	})
	d, err := dataset.Load(ctx, path, reading)
	if err != nil {
		return err
	}
	printWarnings(c.bar, append(d.Warnings, subjectAdvice(d)...)...)
	if err := c.shards.protect(c.study.FileNames(), append(d.Files, c.solver.config)...); err != nil {
		return err
	}
	opts := c.opts
	if _, err := c.solver.problemOf(d, &opts); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if row := slices.Index(d.Labels, engine.NoLabel); row >= 0 {
		return fmt.Errorf("%s: row %d (from 0) has no label, and eval scores against all of them; name a full list with --labels, or use tune to estimate accuracy from a few", name, row)
	}
	data, shape := bench.Data{Labels: d.Labels, Subjects: opts.Subjects, Batches: opts.Batches}, d.Shape()
	for _, v := range d.Views {
		data.Views = append(data.Views, v.X)
		stored, _ := v.Matrix().(engine.Sparse)
		if data.Sparse = append(data.Sparse, stored); v.X != nil {
			c.held += int64(d.Rows()) * int64(len(v.Features)) * float64Bytes
		} else {
			c.held += 2 * int64(v.Sparse.NNZ()) * float64Bytes // each with its column
			c.memory.remedy = "give --methods ssimv and no --diagnostics, since most others hold sparse views dense, or use less data"
		}
	}
	opts.NonZeros = shape.NonZeros
	opts.Impute, opts.Labelled = c.study.Diagnostics, c.study.MostLabels(shape.Rows, len(d.Classes))
	methods := c.study.Methods
	if c.study.Diagnostics {
		methods = append([]string{"ssimv"}, methods...)
	}
	for _, method := range methods {
		if bytes := bench.EstimateMemory(method, shape.Rows, shape.Features, len(d.Classes), opts); bytes > c.trialBytes {
			c.trialBytes, c.hungriest = bytes, shape
		}
	}
	warnings, err := c.study.Add(name, data, opts)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	printWarnings(c.bar, warnings...)
	return nil
}

// runTrials runs what the journal lacks, as many at once as memory allows, and
// returns all of the shard's outcomes.
func (c *evalCommand) runTrials(ctx context.Context) ([]study.Outcome, error) {
	atOnce := max(1, min(int64(parallel.Threads(c.opts.Threads)), (int64(c.memory.limit())-c.held)/c.trialBytes))
	if err := c.memory.admit(c.hungriest, c.held+atOnce*c.trialBytes); err != nil {
		return nil, err
	}
	c.study.ChooseMVARStart(c.shards.out)
	plan, settings := resumedStudy(&c.shards, "eval", c.opts.Settings, c.study.Settings, c.bar, func(s engine.Settings) study.Plan {
		plan := c.study.Plan
		if plan.Settings = s; s.Graph == "fused" {
			plan.Given = &c.opts.Settings
		}
		return plan
	})
	c.study.Settings, c.study.Given = settings, plan.Given
	j, err := openJournal[study.Outcome](&c.shards, "eval", plan, c.bar)
	if err != nil {
		return nil, err
	}
	defer j.Close()
	printWarnings(c.bar, c.study.Warnings()...)
	outcomes, pending := j.Done, c.study.Pending(c.shards.shard, j.Done)
	total := len(outcomes) + len(pending)
	show := func() {
		c.bar.Set(fmt.Sprintf("%d of %d trials", len(outcomes), total), float64(len(outcomes))/float64(max(1, total)))
	}
	show()
	err = c.study.Run(ctx, pending, c.opts.Threads, int(atOnce), func(o study.Outcome) error {
		outcomes = append(outcomes, o)
		show()
		return j.Append(o)
	})
	if err != nil {
		return nil, err
	}
	return outcomes, j.Finish()
}
