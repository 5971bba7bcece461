package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/explain"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
)

// fitCompact is the flags --compact and --max-rules of fit.
type fitCompact struct {
	on    bool
	rules int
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

// countCompactRules makes the summary's table of rule bases that of a compact model.
func (s *summary) countCompactRules(m *engine.Model) {
	for v, base := range m.Describe().Bases {
		s.Views[v].Rules = len(base.Rules)
	}
}

// compactSentences say what the compact model gives up, if there is one. e is its estimate.
func compactSentences(s *pipeline.Comparison, e *engine.Estimate) []string {
	if s == nil {
		return nil
	}
	said := []string{fmt.Sprintf("The compact model's %d rules agree with the full fit on %.1f%% of the rows that it labelled.", s.Rules, 100*s.Agreement)}
	if s.Rules == 1 {
		said[0] = fmt.Sprintf("The compact model's one rule agrees with the full fit on %.1f%% of the rows that it labelled.", 100*s.Agreement)
	}
	if a, full := s.Accuracy, s.FullAccuracy; a != nil {
		said = append(said, fmt.Sprintf("Its estimated accuracy is %.3f (%.3f to %.3f), and the full model's %.3f (%.3f to %.3f).", a.Value, a.Low, a.High, full.Value, full.Low, full.High),
			fmt.Sprintf("On new rows, expect about %.3f (%.3f to %.3f).", e.NewRows.Value, e.NewRows.Low, e.NewRows.High))
	}
	if s.FullRecall {
		said = append(said, "The recalls and the confusion matrix are the full model's.")
	}
	return said
}

// printCompact prints a compact model whole, and what it gives up.
func printCompact(w io.Writer, m *engine.Model, c *pipeline.Comparison, e *engine.Estimate) error {
	fmt.Fprintln(w)
	err := explain.WriteRules(w, m.Describe(), explain.Limits{})
	fmt.Fprintln(w)
	for _, sentence := range compactSentences(c, e) {
		fmt.Fprintln(w, sentence)
	}
	return err
}
