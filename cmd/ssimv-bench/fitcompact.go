package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/explain"
)

// fitCompact is the flags --compact and --max-rules of fit.
type fitCompact struct {
	on    bool
	rules int
}

// compactSummary is what a compact model gives up, in summary.json. Its own estimate takes
// the place of the full model's there.
type compactSummary struct {
	Rules        int                `json:"rules"`
	Agreement    float64            `json:"agreement"`
	Accuracy     *engine.Proportion `json:"accuracy,omitempty"`
	FullAccuracy *engine.Proportion `json:"full_accuracy,omitempty"`

	model    *engine.Model
	borrowed bool // the estimate's confusion matrix is the full model's
}

func (f *fitCompact) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.on, "compact", false, "make the model, and the predictions, from a few short rules, and print them")
	cmd.Flags().IntVar(&f.rules, "max-rules", 0, "with --compact, make at most `N` rules in all (default 2 × classes × views)")
}

func (f *fitCompact) check(cmd *cobra.Command) error {
	switch {
	case !cmd.Flags().Changed("max-rules"):
		return nil
	case !f.on:
		return usageError(errors.New("--max-rules needs --compact"))
	case f.rules < 1:
		return usageError(fmt.Errorf("--max-rules is %d; give at least one rule for each view", f.rules))
	}
	return nil
}

// admit refuses a budget that is too small for the data, before the fit.
func (f *fitCompact) admit(d *dataset.Data) error {
	if f.rules > 0 && f.rules < len(d.Views) {
		return usageError(fmt.Errorf("--max-rules is %d; give at least one rule for each of the %d views", f.rules, len(d.Views)))
	}
	return nil
}

// run, with --compact, replaces the model, predictions and estimate of a result by those
// of the compact model that it teaches. d must still have its views.
func (f *fitCompact) run(ctx context.Context, d *dataset.Data, result *engine.Result, threads int) (*compactSummary, error) {
	if !f.on {
		return nil, nil
	}
	started := time.Now()
	c, err := engine.Compact(ctx, engineViews(d, new(engine.Options)), d.Labels, result, engine.CompactOptions{Rules: f.rules, Threads: threads})
	if err != nil {
		return nil, err
	}
	s := &compactSummary{Rules: c.Rules, Agreement: c.Agreement, model: c.Model}
	if c.Estimate != nil {
		s.Accuracy, s.FullAccuracy = &c.Estimate.Accuracy, &result.Estimate.Accuracy
		s.borrowed = slices.EqualFunc(c.Estimate.Confusion, result.Estimate.Confusion, slices.Equal)
	} else if result.Model.Calibrated() {
		result.Warnings = append(result.Warnings, "too few labels could be held out to test the compact model, so its confidence is the top score, not a chance of being right")
	}
	// What the fit found far is no less so, though these rules read few features.
	for i, far := range result.Far {
		if far {
			c.Far[i], c.Confidence[i] = true, min(c.Confidence[i], result.Confidence[i])
		}
	}
	result.Prediction, result.Model, result.Estimate = c.Prediction, c.Model, c.Estimate
	result.Phases = append(result.Phases, engine.Phase{Name: "compact", Time: time.Since(started)})
	return s, nil
}

// amend makes a summary's table of rule bases that of the compact model, if there is one.
func (s *compactSummary) amend(fit *summary) {
	if s == nil {
		return
	}
	fit.Joined = nil
	for v, base := range s.model.Describe().Bases {
		fit.Views[v].Rules, fit.Views[v].Weight = len(base.Rules), 1/float64(len(fit.Views))
	}
}

// sentences say what the compact model gives up, if there is one.
func (s *compactSummary) sentences() []string {
	if s == nil {
		return nil
	}
	said := []string{fmt.Sprintf("The compact model's %d rules agree with the full fit on %.1f%% of the rows that it labelled.", s.Rules, 100*s.Agreement)}
	if s.Rules == 1 {
		said[0] = fmt.Sprintf("The compact model's one rule agrees with the full fit on %.1f%% of the rows that it labelled.", 100*s.Agreement)
	}
	if a, full := s.Accuracy, s.FullAccuracy; a != nil {
		said = append(said, fmt.Sprintf("Its estimated accuracy is %.3f (%.3f to %.3f), and the full model's %.3f (%.3f to %.3f).", a.Value, a.Low, a.High, full.Value, full.Low, full.High))
	}
	if s.borrowed {
		said = append(said, "The recalls and the confusion matrix are the full model's.")
	}
	return said
}

// print prints the compact model whole, if there is one, and what it gives up.
func (s *compactSummary) print(w io.Writer) error {
	if s == nil {
		return nil
	}
	fmt.Fprintln(w)
	err := explain.WriteRules(w, s.model.Describe(), explain.Limits{})
	fmt.Fprintln(w)
	for _, sentence := range s.sentences() {
		fmt.Fprintln(w, sentence)
	}
	return err
}
