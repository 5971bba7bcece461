package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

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

// printSearch says what a search changed and what accuracy it expects.
func printSearch(w io.Writer, found *tune.Result) {
	if found == nil || found.HeldOut == 0 {
		return
	}
	fmt.Fprintf(w, "\nTuning tried %d changes, and kept: %s.\nEstimated accuracy %.3f (standard error %.3f), from %d held-out labels.\n",
		found.Tried, cmp.Or(strings.Join(found.Changes, ", "), "none"), found.Accuracy, found.StandardError, found.HeldOut)
}
