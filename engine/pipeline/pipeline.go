package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/tune"
	"gonum.org/v1/gonum/mat"
)

// Options choose the steps to run. The zero value gives a plain fit with good defaults.
type Options struct {
	// Options hold for every step. With Tune, their Settings are where the search starts.
	engine.Options
	// Tune first searches for better settings, by cross-validation on the labelled rows.
	Tune bool
	// Budget is the most work that the search does, in plain fits. The default is 30.
	Budget float64
	// Compact replaces the model by a few short rules, which the fit teaches.
	Compact bool
	// MaxRules is the most rules of the compact model, and at least the number of views.
	// The default is 2 × classes × views.
	MaxRules int
}

// Result is the outcome of all the steps.
type Result struct {
	// Result is that of the fit. With Options.Compact, its Prediction, Model, Estimate,
	// ViewWeights and TreeShare are the compact model's, and Alignment and Ranking stay the
	// full model's.
	// Its Phases and Warnings cover all steps.
	engine.Result
	// Tuning is what the search found. It is nil without Options.Tune.
	Tuning *tune.Result
	// Compact compares the compact model with the full one. It is nil without Options.Compact.
	Compact *Comparison

	streamed, threads int // as in the options, for [Result.Stream]
}

// Fit labels the unlabelled rows and learns a model, by the steps that the options
// choose. views and labels are as for [engine.Fit].
//
// Unless Compact or Impute is set, Fit lets go of the views once it has scaled them. A
// caller that keeps no reference to them has their memory back for most of the fit.
func Fit(ctx context.Context, views []mat.Matrix, labels []int, options Options) (*Result, error) {
	if err := options.check(len(views)); err != nil {
		return nil, err
	}
	r := &Result{streamed: options.Streamed, threads: options.Threads}
	if options.Tune {
		if err := r.search(ctx, views, labels, options); err != nil {
			return nil, err
		}
		options.Settings = r.Tuning.Settings
	}
	if !options.Compact {
		// No later line of this branch refers to views, which is what lets them go.
		return r.fit(ctx, views, labels, options)
	}
	if _, err := r.fit(ctx, views, labels, options); err != nil {
		return nil, err
	}
	return r.compact(ctx, views, labels, options)
}

// check refuses options that would be ignored, or that would fail only after the fit.
func (o *Options) check(views int) error {
	switch {
	case o.Budget != 0 && !o.Tune:
		return errors.New("a budget for the search is given, but Tune is not set")
	case o.MaxRules != 0 && !o.Compact:
		return errors.New("a limit on the compact model's rules is given, but Compact is not set")
	case o.MaxRules != 0 && o.MaxRules < views:
		return fmt.Errorf("the compact model is limited to %d rules; give at least one rule for each of the %d views", o.MaxRules, views)
	}
	return nil
}

// search records the best settings that cross-validation finds.
func (r *Result) search(ctx context.Context, views []mat.Matrix, labels []int, options Options) (err error) {
	started := time.Now()
	if r.Tuning, err = tune.Search(ctx, views, labels, tune.Options{Options: options.Options, Budget: options.Budget}); err != nil {
		return err
	}
	r.Phases = append(r.Phases, engine.Phase{Name: "tuning", Time: time.Since(started)})
	if r.Tuning.HeldOut == 0 {
		r.Warnings = append(r.Warnings, "too few labels, or labelled subjects or batches, to hold any out, so tuning kept the starting settings")
	}
	return nil
}

// fit adds the fit to what the search recorded, and returns r.
func (r *Result) fit(ctx context.Context, views []mat.Matrix, labels []int, options Options) (*Result, error) {
	fit, err := engine.Fit(ctx, views, labels, options.Options)
	if err != nil {
		return nil, err
	}
	fit.Phases, fit.Warnings = slices.Concat(r.Phases, fit.Phases), slices.Concat(r.Warnings, fit.Warnings)
	r.Result = *fit
	return r, nil
}
