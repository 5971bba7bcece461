package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/ssimv-tsk/ssimv/dataset"
	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
	"github.com/ssimv-tsk/ssimv/engine/tune"
)

// A fitRequest holds what the flags of fit would.
type fitRequest struct {
	Settings  json.RawMessage `json:"settings"` // as in a --config file
	Seed      uint64          `json:"seed"`
	Exact     bool            `json:"exact"`
	Tune      bool            `json:"tune"`
	Compact   bool            `json:"compact"`
	MaxRules  int             `json:"max_rules"`
	Report    bool            `json:"report"`
	MaxMemory string          `json:"max_memory"`

	Classes []string `json:"classes"`
	IDs     []string `json:"ids"` // for the report
	// Subjects and Batches say which of these follow the labels in the body, in this
	// order. Each is a number per row, as in [engine.Options].
	Subjects bool `json:"subjects"`
	Batches  bool `json:"batches"`
	// Reading and Layout become the model's metadata.
	Reading string `json:"reading"`
	Layout  string `json:"layout"`
}

// A fitOutline is what a fit found, besides its model and predictions.
type fitOutline struct {
	ViewWeights []float64            `json:"view_weights"`
	Iterations  int                  `json:"iterations"`
	LabelNext   []int                `json:"label_next"`
	Tuning      *tune.Result         `json:"tuning"`
	Estimate    *engine.Estimate     `json:"estimate"`
	Doubts      []int                `json:"doubts"`
	Compact     *pipeline.Comparison `json:"compact"`
	Shares      []float64            `json:"shares"`
	Ranking     *engine.Ranking      `json:"ranking"`
}

func (e *exchange) fit(ctx context.Context, q *request, body *io.LimitedReader, r *reply) (err error) {
	opts := engine.Options{Seed: q.Fit.Seed, Threads: q.Threads, Exact: q.Fit.Exact}
	if opts.Settings, err = parseSettings(q.Fit.Settings); err != nil {
		return err
	}
	var memory memoryFlag
	defer memory.release()
	if err := q.admit(&memory, opts); err != nil {
		return err
	}
	d, err := q.readLabelled(body)
	if err != nil {
		return err
	}
	if err := q.readGroups(body, &opts); err != nil {
		return err
	}
	d.Warnings = append(graphNote(opts.Settings), d.Warnings...)
	if err := (&fitCompact{rules: q.Fit.MaxRules}).admit(d); err != nil {
		return err
	}
	decisions, err := q.Decide.flags(viewNames(d))
	if err != nil {
		return err
	}
	views := engineViews(d, &opts)
	if !q.Fit.Report {
		releaseViews(d)
	}
	opts.MaxMemory = int64(memory.limit())
	e.progress.Store(&progressNow{Phase: "starting"})
	opts.Progress = func(p engine.Progress) {
		if p.Phase != "" {
			e.progress.Store(&progressNow{p.Phase, p.Done})
		}
	}
	result, err := pipeline.Fit(ctx, views, d.Labels, pipeline.Options{Options: opts, Tune: q.Fit.Tune, Compact: q.Fit.Compact, MaxRules: q.Fit.MaxRules})
	if err != nil {
		return err
	}
	e.progress.Store(&progressNow{"finishing", 1})
	if q.Fit.Report {
		if err := r.addWritten("report", func(w io.Writer) error { return writeReport(w, d, result) }); err != nil {
			return err
		}
	}
	e.model = withReading(result.Model, d).WithMetadata(layoutKey, q.Fit.Layout)
	r.Model, r.Warnings = outline(e.model), append(d.Warnings, result.Warnings...)
	r.Fit = &fitOutline{
		ViewWeights: result.ViewWeights, Iterations: len(result.History), LabelNext: result.LabelNext, Tuning: result.Tuning,
		Estimate: result.Estimate, Shares: result.Shares, Compact: result.Compact, Ranking: result.Ranking,
	}
	for _, doubt := range result.Doubts {
		r.Fit.Doubts = append(r.Fit.Doubts, doubt.Row)
	}
	r.addPrediction(&result.Prediction)
	return cmp.Or(r.addDecisions(decisions, &result.Prediction, e.model.Names()), r.addWritten("model", e.model.Save))
}

// admit refuses a fit that would need too much memory, before its data is read.
func (q *request) admit(memory *memoryFlag, opts engine.Options) error {
	if q.Fit.MaxMemory != "" {
		if err := memory.given.Set(q.Fit.MaxMemory); err != nil {
			return fmt.Errorf("max_memory is %q: %w", q.Fit.MaxMemory, err)
		}
	}
	like := fitCommand{opts: opts, tuning: fitTuning{on: q.Fit.Tune}}
	return memory.admit(q.shape(), like.estimate(q.shape(), max(len(q.Fit.Classes), fewestClasses)))
}

func (q *request) readLabelled(body *io.LimitedReader) (*dataset.Data, error) {
	d, err := q.readViews(body, nil)
	if err != nil {
		return nil, err
	}
	d.Classes, d.IDs, d.Reading, d.Warnings = q.Fit.Classes, q.Fit.IDs, q.Fit.Reading, zeroRowWarnings(d)
	d.Labels, err = readArray[int](body, q.Rows)
	return d, err
}

// readGroups reads the subjects and batches that the request has into opts.
func (q *request) readGroups(body *io.LimitedReader, opts *engine.Options) (err error) {
	if q.Fit.Subjects {
		opts.Subjects, err = readArray[int](body, q.Rows)
	}
	if q.Fit.Batches && err == nil {
		opts.Batches, err = readArray[int](body, q.Rows)
	}
	return err
}
