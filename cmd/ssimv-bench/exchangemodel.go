package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/explain"
)

// This file answers the requests that use a model.

// layoutKey is the metadata in which the Python package notes where in its
// input the views were, and the type of its classes.
const layoutKey = "python"

// A modelOutline is what the caller needs to give a model data, and to describe it.
type modelOutline struct {
	Views    []string   `json:"views"`
	Features [][]string `json:"features"`
	Classes  []string   `json:"classes"`
	// Reading and Layout are the model's metadata.
	Reading    string          `json:"reading"`
	Layout     string          `json:"layout"`
	Settings   engine.Settings `json:"settings"`
	Calibrated bool            `json:"calibrated"`
	TreeShare  float64         `json:"tree_share"`
}

func outline(m *engine.Model) *modelOutline {
	names := m.Names()
	return &modelOutline{names.Views, names.Features, names.Classes, m.Metadata(readingKey), m.Metadata(layoutKey), m.Settings(), m.Calibrated(), m.TreeShare()}
}

func (e *exchange) call(ctx context.Context, q *request, body *io.LimitedReader, r *reply) (err error) {
	if q.Threads < 0 || q.Threads > maxThreads {
		return fmt.Errorf("%d threads were asked for; the most is %d", q.Threads, maxThreads)
	}
	if q.Call == "fit" {
		return e.fit(ctx, q, body, r)
	}
	if q.Model > 0 {
		if e.model, err = engine.Load(io.LimitReader(body, int64(q.Model))); err != nil {
			return err
		}
	}
	if e.model == nil {
		return errors.New("there is no model")
	}
	switch q.Call {
	case "load":
		r.Model = outline(e.model)
		return nil
	case "describe":
		return r.addWritten("json", func(w io.Writer) error { return json.NewEncoder(w).Encode(e.model.Describe()) })
	case "rules":
		d := e.model.Describe()
		if d.Compact && !q.RulesGiven {
			q.Limits.Rules = 0
		}
		return r.addWritten("text", func(w io.Writer) error { return explain.WriteRules(w, d, q.Limits) })
	case "predict":
		return e.predict(ctx, q, body, r)
	case "explain":
		return e.explain(q, body, r)
	}
	return fmt.Errorf("there is no call %q", q.Call)
}

func (r *reply) addWritten(name string, write func(io.Writer) error) error {
	var part bytes.Buffer
	err := write(&part)
	r.add(name, part.Bytes())
	return err
}

// newRows reads views whose columns are in the model's order.
func (e *exchange) newRows(q *request, body *io.LimitedReader, r *reply) (views []engine.View, err error) {
	d, err := q.readViews(body, sentinelsOf(e.model))
	if err != nil {
		return nil, err
	}
	stray := 0
	for _, view := range d.Views {
		views = append(views, engine.View{Name: view.Name, X: view.Matrix()})
		stray += view.StrayCells()
	}
	if stray > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("stray missing cells were filled with their features' training means (%d)", stray))
	}
	return views, nil
}

// sentinelsOf returns the numbers that stood for missing cells in a model's files (--na).
func sentinelsOf(m *engine.Model) (sentinels []float64) {
	var reading struct{ NA []string }
	_ = json.Unmarshal([]byte(m.Metadata(readingKey)), &reading) // a model need not have the record
	for _, cell := range reading.NA {
		if x, err := strconv.ParseFloat(cell, 64); err == nil {
			sentinels = append(sentinels, x)
		}
	}
	return sentinels
}

func (e *exchange) predict(ctx context.Context, q *request, body *io.LimitedReader, r *reply) error {
	views, err := e.newRows(q, body, r)
	if err != nil {
		return err
	}
	names := e.model.Names()
	decisions, err := q.Decide.flags(names.Views)
	if err != nil {
		return err
	}
	e.progress.Store(&progressNow{Phase: "predicting"})
	p, err := e.model.Predict(ctx, views, q.Threads)
	if err != nil {
		return err
	}
	check := e.model.NewDriftCheck(len(p.Labels))
	if err := check.Add(views, 0); err != nil {
		return err
	}
	drifts := check.Drifts()
	if err := e.model.Doubt(ctx, p, views, drifts, q.Threads); err != nil {
		return err
	}
	for _, d := range drifts {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%v. Confidence was lowered", d))
	}
	for _, gap := range check.Gaps() {
		r.Warnings = append(r.Warnings, gap.String())
	}
	if e.model.AlignedViews() != nil {
		r.Warnings = append(r.Warnings, unalignedWarning+"; to align them, fit again with these rows and their batches")
	}
	r.addPrediction(p)
	return r.addDecisions(decisions, p, names)
}

// addPrediction adds p, with its probabilities in place of its scores.
func (r *reply) addPrediction(p *engine.Prediction) {
	r.add("labels", bytesOf(p.Labels))
	r.add("confidence", bytesOf(p.Confidence))
	r.add("far", bytesOf(p.Far))
	r.add("probabilities", bytesOf(p.Probabilities().RawMatrix().Data))
}

func (e *exchange) explain(q *request, body *io.LimitedReader, r *reply) error {
	views, err := e.newRows(q, body, r)
	if err != nil {
		return err
	}
	why, err := e.model.Explain(views, 0)
	if err != nil {
		return err
	}
	return cmp.Or(
		r.addWritten("json", func(w io.Writer) error { return json.NewEncoder(w).Encode(why) }),
		r.addWritten("text", func(w io.Writer) error { return explain.WriteRow(w, e.model.Describe(), why, q.Row, q.ID, q.Limits) }),
	)
}
