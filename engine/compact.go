package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/compact"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// CompactOptions control [Compact]. The zero value gives good defaults.
type CompactOptions struct {
	// Rules is the most rules in all, and at least the number of views. Default: 2 ×
	// classes × views. Fewer are made where more would add little.
	Rules int
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads int
}

// Compacted is a compact model, and how it compares with the fit that taught it.
type Compacted struct {
	// Prediction is the compact model's for the rows of the fit. As in [Result], a
	// labelled row keeps its label, with a score and confidence of 1. A row that the
	// fit found far stays so, and has no more confidence than it had there.
	Prediction
	Model *Model
	// Rules is the number of its rules.
	Rules int
	// Agreement is the share of the unlabelled rows that it labels as the fit did. If
	// there are none, it is that share of all rows.
	Agreement float64
	// Estimate is the fit's, less what the rules lose against the fit, and never more.
	// Accuracy is on the fit's unlabelled rows, which the rules learned. NewRows comes from
	// rules that were learned in the same way without some rows, and may be much lower. So
	// do Rows, Recall, Confusion and AUC, unless those would be better than the fit's. It has
	// no WithoutView. With too few labels, or where the fit's is nil, it is nil and the
	// model is uncalibrated.
	Estimate *Estimate
}

// Compact teaches a model that is small enough to read whole to give the labels of a
// fit. A rule has at most four conditions, a constant per class and three slopes, in
// rounded numbers of the data's own units.
//
// views and labels are what [Fit] was given, and result is what it returned. Large data
// is sampled. The outcome does not depend on the thread count.
func Compact(ctx context.Context, views []mat.Matrix, labels []int, result *Result, options CompactOptions) (*Compacted, error) {
	in, err := newCompactInput(views, labels, result)
	if err != nil {
		return nil, err
	}
	in.Subjects = result.subjects
	budget := options.Rules
	if budget == 0 {
		budget = 2 * in.Classes * len(views)
	} else if budget < len(views) {
		return nil, fmt.Errorf("a compact model needs a rule for each of the %d views, but at most %d are allowed", len(views), budget)
	}
	rules := compact.Learn(compute.NewPool(ctx, options.Threads), in, budget)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	full := &result.Model.core
	m := model.Model{
		Classes: full.Classes, Views: in.Views, Compact: rules.Bases, Sampled: rules.Sampled,
		Sharpening: assess.Sharpening{Power: 1, Factor: make([]float64, in.Classes)},
		Confusions: full.Confusions,
		DoubtsFar:  full.DoubtsFar, Settings: full.Settings, Metadata: full.Metadata,
	}
	c := new(Compacted)
	for _, base := range rules.Bases {
		c.Rules += len(base.Rules)
	}
	for class, factor := range full.Sharpening.Factor {
		if factor > 0 { // the fit's labels already reflect its size
			m.Sharpening.Factor[class] = 1
		}
	}
	if rules.Trial != nil && result.Estimate != nil {
		c.Estimate = estimateCompact(&m, in, rules, result)
	}
	c.Model = &Model{m, result.Model.settings}
	inputs := make([]model.Input, len(views))
	for v := range inputs {
		inputs[v] = model.Input{Name: m.Views[v].Name, X: &in.X[v]}
	}
	p, err := m.Predict(ctx, inputs, options.Threads)
	if err != nil {
		return nil, err
	}
	c.adopt(p, in)
	for i, far := range result.Far {
		if far { // no less so for these rules, though they read few features
			c.Far[i], c.Confidence[i] = true, min(c.Confidence[i], result.Confidence[i])
		}
	}
	return c, nil
}

// newCompactInput checks that the views and labels are those of the fit.
func newCompactInput(views []mat.Matrix, labels []int, result *Result) (compact.Input, error) {
	if result == nil || result.Model == nil || len(result.Model.core.Views) == 0 || len(result.Shares) != len(result.Model.core.Classes) {
		return compact.Input{}, errors.New("a compact model needs the result of a fit")
	}
	names := result.Model.Names()
	in := compact.Input{Classes: len(names.Classes), Known: labels, Fitted: result.Labels, Confidence: result.Confidence}
	rows, _, err := checkViews(views, names)
	if err == nil && (rows != len(result.Labels) || rows != len(result.Confidence) || rows != len(result.Far)) {
		err = fmt.Errorf("they have %d rows, and the fit had %d", rows, len(result.Labels))
	}
	if err == nil && !hasShape(result.Scores, rows, in.Classes) {
		err = errors.New("the fit lacks the scores of their rows")
	}
	if err == nil {
		_, err = checkLabels(labels, rows, names.Classes)
	}
	if err == nil {
		_, err = checkLabels(result.Labels, rows, names.Classes)
	}
	if err != nil {
		return in, fmt.Errorf("the views and labels are not those of the fit: %w", err)
	}
	for v, view := range result.Model.core.Views {
		// Compact rules read raw values, so of the transform they need only its sentinels.
		zeros := make([]float64, len(view.Features))
		view.Transform = preprocess.Transform{Mean: zeros, Factor: zeros, Sentinels: view.Transform.Sentinels}
		in.Views, in.X = append(in.Views, view), append(in.X, raw(views[v]))
	}
	return in, nil
}

func hasShape(m *mat.Dense, rows, columns int) bool {
	return m != nil && m.RawMatrix().Rows == rows && m.RawMatrix().Cols == columns
}

// adopt compares p with the fit's labels, and keeps it with the known ones put back.
func (c *Compacted) adopt(p *model.Prediction, in compact.Input) {
	c.Prediction = *c.Model.adopt(p)
	var agree, rows [2]float64 // unlabelled, then labelled
	for i, label := range c.Labels {
		if label == NoLabel {
			continue
		}
		kind := min(in.Known[i]+1, 1)
		if rows[kind]++; label == in.Fitted[i] {
			agree[kind]++
		}
		if known := in.Known[i]; known != NoLabel {
			clear(c.Scores.RawRowView(i))
			c.Scores.Set(i, known, 1)
			c.Labels[i], c.Confidence[i], c.basis.origins[i] = known, 1, fromUser
		}
	}
	if c.Agreement = agree[0] / rows[0]; rows[0] == 0 {
		c.Agreement = agree[1] / max(rows[1], 1)
	}
}
