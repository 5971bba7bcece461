package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/output"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/progress"
	"github.com/ssimv-tsk/ssimv/cmd/ssimv-bench/internal/scalability"
	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
)

// maxScaleRepeats keeps a mistyped count from allocating without end.
const maxScaleRepeats = 1000

// A scaleAxis is a size that scale can vary.
type scaleAxis struct {
	flag   string
	values []int
	// held is its value while another size varies.
	held int
	set  func(*scalability.Point, int)
}

// A scaleCommand holds the flags of scale.
type scaleCommand struct {
	axes   []scaleAxis
	data   *bench.Synthetic
	solver solverFlags
	memory memoryFlag
	plan   scalability.Plan
	out    string
	quiet  bool
}

func newScaleCommand() *cobra.Command { return new(scaleCommand).command() }

func (c *scaleCommand) command() *cobra.Command {
	c.axes = []scaleAxis{
		{scalability.Rows, []int{2500, 5000, 10000, 20000, 50000, 100000}, 10000, func(p *scalability.Point, n int) { p.Data.Rows = n }},
		{scalability.Views, []int{2, 3, 6, 12}, 3, func(p *scalability.Point, n int) { p.Data.Views = n }},
		{scalability.Iterations, []int{1, 2, 4, 8}, 4, func(p *scalability.Point, n int) { p.Iterations = n }},
	}
	cmd := &cobra.Command{
		Use:   "scale --out DIR",
		Short: "Measure time, memory, recall and accuracy against size",
		Long: `Fit synthetic data of growing size, beside an all-pairs baseline where that can
run, and write scale.csv, phases.csv, exponents.csv and their plots to DIR.

Each of --rows, --views and --iterations that lists several values is varied,
while the others are held at their one value or at 10000 rows, 3 views and 4
iterations. If none lists several, those left out are varied. Every row takes
part in the main loop; --sample auto measures what fit does instead.`,
		Example: `  ssimv-bench scale --out scaling
  ssimv-bench scale --rows 10000,100000,1000000 --rules 4 --out large`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addOutFlag(cmd, &c.out, "the folder `DIR` for the results")
	for i, axis := range c.axes {
		flags.IntSliceVar(&c.axes[i].values, axis.flag, axis.values, "a `LIST` of numbers of "+axis.flag)
	}
	c.data = addSyntheticFlags(cmd)
	flags.IntVar(&c.plan.AllPairsRows, "all-pairs-rows", 10000, "run the all-pairs baseline up to `N` rows; 0 for never")
	flags.IntVar(&c.plan.Repeats, "repeats", 1, "fit each size `N` times, and keep the median in time")
	addQuietFlag(cmd, &c.quiet)
	// Of the solver's flags, --iterations would clash, and --config has the finer ones.
	all := new(cobra.Command)
	c.solver.register(all)
	for _, name := range []string{"config", "preset", "graph", "sample", "rules", "seed", "search", "exact", "threads"} {
		flags.AddFlag(all.Flags().Lookup(name))
	}
	flags.Lookup("sample").Usage = "the unlabelled rows in the main loop on the fused graph: `N|all|auto` (default: all; fit's is auto)"
	c.memory.register(cmd)
	return cmd
}

func (c *scaleCommand) run(cmd *cobra.Command) (err error) {
	if c.plan.Options, err = c.solver.options(); err != nil {
		return err
	}
	if !cmd.Flags().Changed("sample") {
		c.plan.Options.Sample = cmp.Or(c.plan.Options.Sample, engine.AllRows) // or the loop would stop growing with the rows
	}
	if c.plan.Repeats < 1 || c.plan.Repeats > maxScaleRepeats || c.plan.AllPairsRows < 0 {
		return usageError(fmt.Errorf("give --repeats from 1 to %d, and --all-pairs-rows from 0", maxScaleRepeats))
	}
	c.data.Seed = c.plan.Options.Seed
	c.plan.Points = c.points(cmd.Flags().Changed)
	if err := c.plan.Check(); err != nil {
		return usageError(err)
	}
	defer c.memory.release()
	for _, point := range c.plan.Points {
		if err := c.admit(point); err != nil {
			return err
		}
	}
	set, err := output.Open(c.out)
	if err != nil {
		return err
	}
	defer set.Close()
	set.Protect(c.solver.config)
	if err := set.Check(scalability.FileNames...); err != nil {
		return err
	}

	bar := progress.Start(cmd.ErrOrStderr(), c.quiet)
	defer bar.Stop()
	printWarnings(bar, graphNote(c.plan.Options.Settings)...)
	results, err := c.plan.Run(cmd.Context(), func(method string, at int) error {
		p := c.plan.Points[at]
		bar.Set(fmt.Sprintf("%s: %d rows, %d views, %d iterations", method, p.Data.Rows, p.Data.Views, p.Iterations), float64(at)/float64(len(c.plan.Points)))
		return c.admit(p) // paces the collector as fit does
	})
	if err != nil {
		return err
	}
	if err := cmp.Or(results.Write(set), cmd.Context().Err()); err != nil {
		return err
	}
	if err := set.Commit(); err != nil || c.quiet {
		return err
	}
	bar.Stop()
	_, err = io.WriteString(cmd.OutOrStdout(), results.Headline()+"\n"+wroteTo(c.out, scalability.FileNames))
	return err
}

func (c *scaleCommand) admit(point scalability.Point) error {
	shape := dataset.Shape{Rows: point.Data.Rows, Features: slices.Repeat([]int{point.Data.Features}, point.Data.Views)}
	opts := c.plan.Options
	opts.Labelled = int(point.Data.Labelled*float64(shape.Rows)) + point.Data.Classes
	return c.memory.admit(shape, fitMemory(shape, point.Data.Classes, opts))
}

// points returns the sweeps that the flags ask for, or their one point.
func (c *scaleCommand) points(given func(flag string) bool) (points []scalability.Point) {
	base, listed := scalability.Point{Sweep: scalability.Rows, Data: *c.data}, false
	for _, axis := range c.axes {
		axis.set(&base, axis.held)
		if given(axis.flag) && len(axis.values) == 1 {
			axis.set(&base, axis.values[0])
		} else if given(axis.flag) {
			listed = true
		}
	}
	if !given(scalability.Iterations) {
		base.Iterations = cmp.Or(c.plan.Options.Iterations, base.Iterations)
	}
	for _, axis := range c.axes {
		if len(axis.values) < 2 || listed && !given(axis.flag) {
			continue
		}
		for _, value := range slices.Compact(slices.Sorted(slices.Values(axis.values))) {
			point := base
			point.Sweep = axis.flag
			axis.set(&point, value)
			points = append(points, point)
		}
	}
	if len(points) == 0 {
		return []scalability.Point{base}
	}
	return points
}
