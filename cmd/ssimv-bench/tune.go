package main

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/journal"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/tune"
)

// The files that tune writes.
const (
	settingsFile = "settings.json"
	tuningFile   = "tuning.json"
)

// A tuneStudy is everything that decides the trials of a search.
type tuneStudy struct {
	Data     string          `json:"data"`
	Budget   float64         `json:"budget"`
	Seed     uint64          `json:"seed"`
	Exact    bool            `json:"exact"`
	Settings engine.Settings `json:"settings"`
	// Groups is left out when unused, so that a journal that lacks it resumes.
	Groups string `json:"groups,omitempty"`
}

// A tuneCommand holds the flags of tune, and the state of its one run.
type tuneCommand struct {
	data   dataFlags
	solver solverFlags
	memory memoryFlag
	shards shardFlags

	opts tune.Options
	bar  *progress.Bar
}

func newTuneCommand() *cobra.Command {
	var c tuneCommand
	cmd := &cobra.Command{
		Use:   "tune DATA --out DIR",
		Short: "Search for better settings, using only the labelled rows",
		Long: `Search for settings by cross-validation on the labelled rows of DATA, and write
settings.json, for fit --config, and tuning.json to DIR. The search starts from
the solver's flags, and keeps them unless a gain is beyond noise. From the
defaults it rarely helps. The same command resumes after a kill.`,
		Example: `  ssimv-bench tune data --out tuned
  ssimv-bench fit data --config tuned/settings.json --out results
  ssimv-bench tune data --budget 500 --shard 2/8 --out tuned`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, cmp.Or(args...)) },
	}
	cmd.Flags().SortFlags = false
	c.shards.register(cmd)
	cmd.Flags().Float64Var(&c.opts.Budget, "budget", 30, "do at most the work of `N` plain fits")
	c.data.addGroupFlags(cmd)
	c.solver.register(cmd)
	c.memory.register(cmd)
	c.data.register(cmd)
	return cmd
}

func (c *tuneCommand) run(cmd *cobra.Command, path string) error {
	reading, err := c.data.optionsAt(path)
	if err != nil {
		return err
	}
	if c.opts.Options, err = c.solver.options(); err != nil {
		return err
	}
	if err := (&fitTuning{on: true, budget: c.opts.Budget}).check(cmd); err != nil {
		return err
	}
	defer c.shards.close()
	if err := c.shards.open(tuneFindings{}.FileNames()); err != nil {
		return err
	}
	c.bar = progress.Start(cmd.ErrOrStderr(), c.shards.quiet)
	defer c.bar.Stop()
	defer c.memory.release()
	printWarnings(c.bar, graphNote(c.opts.Settings)...)
	views, labels, err := c.load(cmd.Context(), path, reading)
	if err != nil {
		return err
	}
	trials, err := c.runTrials(cmd.Context(), views, labels)
	if err != nil {
		return err
	}
	c.bar.Stop()
	return c.shards.conclude(cmd.Context(), cmd.OutOrStdout(), func() (findings, error) { return selectTrial(trials, cmd.ErrOrStderr()) })
}

func (c *tuneCommand) load(ctx context.Context, path string, reading dataset.Options) ([]mat.Matrix, []int, error) {
	c.bar.Set("reading", 0)
	reading.Threads, reading.Sparse, c.opts.Labelled = c.opts.Threads, true, fewestClasses
	c.memory.guard(&reading, func(s dataset.Shape) int64 {
		return searchMemory(s, fewestClasses, c.opts.Options)
	})
	d, err := dataset.Load(ctx, path, reading)
	if err != nil {
		return nil, nil, err
	}
	printWarnings(c.bar, append(d.Warnings, subjectAdvice(d)...)...)
	views, err := c.solver.problemOf(d, &c.opts.Options)
	if err != nil {
		return nil, nil, err
	}
	shape := d.Shape()
	return views, d.Labels, cmp.Or(
		c.shards.protect(tuneFindings{}.FileNames(), append(d.Files, c.solver.config)...),
		c.memory.admit(shape, searchMemory(shape, len(d.Classes), c.opts.Options)))
}

// runTrials runs what the journal lacks, and returns all of the shard's trials.
func (c *tuneCommand) runTrials(ctx context.Context, views []mat.Matrix, labels []int) ([]tune.Trial, error) {
	start, err := c.opts.Resolve()
	if err != nil {
		return nil, err
	}
	digest := journal.Digest(views, labels)
	study, settings := resumedStudy(&c.shards, "tune", c.opts.Settings, start, c.bar, func(s engine.Settings) tuneStudy {
		return tuneStudy{digest, c.opts.Budget, c.opts.Seed, c.opts.Exact, s, journal.DigestGroups(c.opts.Subjects, c.opts.Batches)}
	})
	c.opts.Settings = settings
	j, err := openJournal[tune.Trial](&c.shards, "tune", study, c.bar)
	if err != nil {
		return nil, err
	}
	defer j.Close()
	c.opts.Shard, c.opts.Shards = c.shards.shard.Index-1, c.shards.shard.Count
	c.opts.Done, c.opts.OnTrial = j.Done, j.Append
	c.opts.Progress = func(p engine.Progress) { c.bar.Set(p.Phase, p.Done) }
	trials, err := tune.Run(ctx, views, labels, c.opts)
	if err != nil {
		return nil, err
	}
	return trials, j.Finish()
}

// tuneFindings are the outputs of a search.
type tuneFindings struct{ *tune.Result }

func selectTrial(trials []tune.Trial, stderr io.Writer) (findings, error) {
	result, err := tune.Select(trials)
	if err == nil && result.HeldOut == 0 {
		printWarnings(stderr, "too few labels, or labelled subjects or batches, to hold any out, so tune kept the starting settings")
	}
	return tuneFindings{result}, err
}

func (tuneFindings) FileNames() []string { return []string{tuningFile, settingsFile} }

func (f tuneFindings) Write(set *output.Set) error {
	return cmp.Or(
		set.Write(tuningFile, func(w io.Writer) error { return writeJSON(w, f.Result) }),
		set.Write(settingsFile, func(w io.Writer) error { return writeJSON(w, f.Settings) }))
}

func (f tuneFindings) Headline() string {
	var b strings.Builder
	printSearch(&b, f.Result)
	return strings.TrimPrefix(b.String(), "\n")
}
