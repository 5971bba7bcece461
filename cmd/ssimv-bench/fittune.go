package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine/tune"
)

// mostPlainFits is the largest budget that package tune takes.
const mostPlainFits = 1e6

// fitTuning is the flags --tune and --budget of fit.
type fitTuning struct {
	on     bool
	budget float64
}

func (f *fitTuning) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.on, "tune", false, "first search for better settings, by cross-validation on the labelled rows; from the defaults it rarely helps")
	cmd.Flags().Float64Var(&f.budget, "budget", 0, "with --tune, do at most the work of `N` plain fits (default 30)")
}

func (f *fitTuning) check(cmd *cobra.Command) error {
	switch {
	case !cmd.Flags().Changed("budget"):
		return nil
	case !f.on:
		return usageError(errors.New("--budget needs --tune"))
	case !(f.budget > 0 && f.budget <= mostPlainFits):
		return usageError(fmt.Errorf("--budget is %v; give more than 0 and at most %.0f plain fits", f.budget, mostPlainFits))
	}
	return nil
}

// search replaces the settings by the best that cross-validation finds.
func (c *fitCommand) search(ctx context.Context, views []mat.Matrix, labels []int) error {
	started, s := time.Now(), c.summary
	found, err := tune.Search(ctx, views, labels, tune.Options{Options: c.opts, Budget: c.tuning.budget})
	if err != nil {
		return err
	}
	c.opts.Settings, s.Tuning = found.Settings, found
	s.Phases = append(s.Phases, summaryPhase{"tuning", time.Since(started).Seconds()})
	if found.HeldOut == 0 {
		c.warn("too few labels to hold any out, so --tune kept the starting settings")
	}
	return nil
}

// printSearch says what a search changed and what accuracy it expects.
func printSearch(w io.Writer, found *tune.Result) {
	if found == nil || found.HeldOut == 0 {
		return
	}
	fmt.Fprintf(w, "\nTuning tried %d changes, and kept: %s.\nEstimated accuracy %.3f (standard error %.3f), from %d held-out labels.\n",
		found.Tried, cmp.Or(strings.Join(found.Changes, ", "), "none"), found.Accuracy, found.StandardError, found.HeldOut)
}
