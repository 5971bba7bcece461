package engine

import (
	"context"
	"fmt"

	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// Rough shares of a fit that are done after each early step.
const (
	doneScaling = 0.02
	doneDonors  = 0.1
)

// Fit labels the unlabelled rows, and learns fuzzy rules that label new ones.
//
// Each view is an N×d matrix, with a row of NaN where a row lacks that view.
// labels has a class index from 0, or [NoLabel], for each row. Fit changes
// neither. If ctx is cancelled, it soon returns the context's error.
func Fit(ctx context.Context, views []mat.Matrix, labels []int, options Options) (*Result, error) {
	if err := Check(views, labels, options); err != nil {
		return nil, err
	}
	problem, err := Prepare(ctx, views, options)
	if err != nil {
		return nil, err
	}
	if !options.Impute {
		// Nothing refers to views from here on, so a caller that has let go of
		// them has their memory back during the fit.
		return problem.Fit(ctx, labels, options.Settings)
	}
	result, err := problem.Fit(ctx, labels, options.Settings)
	if err != nil {
		return nil, err
	}
	pool, log := compute.NewPool(ctx, options.Threads), new(trace.Log)
	if err := problem.findDonors(pool, log); err != nil {
		return nil, err
	}
	result.Warnings = append(result.Warnings, log.Warnings...)
	if result.Imputed, err = problem.data.Impute(pool, views, result.Scores.RawMatrix()); err != nil {
		return nil, err
	}
	return result, nil
}

// Check returns the error that [Fit] would give before starting any work: for
// settings out of range, shapes or labels that do not fit, or too little memory.
func Check(views []mat.Matrix, labels []int, options Options) error {
	settings, err := options.Resolve()
	if err != nil {
		return err
	}
	rows, names, err := checkViews(views, options.Names)
	if err != nil {
		return err
	}
	classes, err := checkLabels(labels, rows, names.Classes)
	if err != nil {
		return err
	}
	if err := options.checkRows(rows); err != nil || options.MaxMemory <= 0 {
		return err
	}
	options.NonZeros, options.Labelled = storedEntries(views, names, settings), 0
	for _, label := range labels {
		if label != NoLabel {
			options.Labelled++
		}
	}
	widths := make([]int, len(views))
	for v, features := range names.Features {
		widths[v] = len(features)
	}
	if need := EstimateMemory(rows, widths, len(classes), options); need > options.MaxMemory {
		return fmt.Errorf("%w: about %d MiB, against a limit of %d MiB", ErrMemory, need>>20, options.MaxMemory>>20)
	}
	return nil
}
