package engine

import (
	"encoding/json"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A task is what both main loops start from.
type task struct {
	pool     *compute.Pool
	log      *trace.Log
	settings Settings
	classes  []string
	labels   *preprocess.Labels
	prior    *assess.Prior
	// far has the unlabelled rows that are far from every labelled row, or that no
	// label reaches, ascending.
	far []int32
}

// A solution is where either main loop ended.
type solution struct {
	scores, voted blas.Matrix // Y, and the outputs that it was sharpened from
	ruleOutputs   blas.Matrix // of the rules alone, on a sample
	bases         []model.Base
	specs         []Base
	history       []trace.Iteration
	converged     bool
	heldOut       assess.HeldOut
	shares        assess.Shares
	sampled       int
	smoothing     float64
}

// newResult reads the result off the end of the main loop.
func (p *Problem) newResult(t *task, s *solution) (*Result, error) {
	r := &Result{Settings: t.settings, Stopped: "iterations", Sampled: s.sampled, Smoothing: s.smoothing}
	if r.Settings.Bases = s.specs; s.converged {
		r.Stopped = "converged"
	}
	r.History = convert(s.history, func(it trace.Iteration) Iteration { return Iteration(it) })
	r.ViewWeights = r.History[len(r.History)-1].ViewWeights
	t.log.Progress.Done = 1
	if err := t.log.Run(t.pool.Ctx, trace.Model, func() (err error) {
		r.Shares = unlabelledShares(t.labels, s)
		var ofFit, ofRules []assess.Outcome
		r.Estimate, ofFit, ofRules = p.estimate(t, s, r.Shares)
		if r.Model, err = p.newModel(t, s, ofRules, r.Settings); err != nil {
			return err
		}
		r.Prediction = p.newPrediction(t, s, ofFit)
		if err := t.pool.Ctx.Err(); err != nil {
			return err
		}
		r.Model = r.Model.withCovers(t.pool, p.data, r.Labels)
		source := func(i int32) int { return int(p.data.Source[i]) }
		r.LabelNext = convert(assess.LabelNext(s.voted, s.scores, t.labels.Unlabelled, t.far), source)
		r.Doubts = convert(s.heldOut.Doubts(t.labels), func(d assess.Doubt) Doubt { return Doubt{source(d.Row), d.Predicted, d.Margin} })
		return nil
	}); err != nil {
		return nil, err
	}
	warnOfQuality(t.log, r, p.data, t.labels, t.classes, s.shares.Shifted)
	r.Phases = convert(t.log.Phases, func(p trace.Phase) Phase { return Phase(p) })
	r.Searches = convert(t.log.Searches, func(s trace.Search) Search { return Search(s) })
	r.Warnings = t.log.Warnings
	return r, nil
}

// estimate judges the fit and its rules alone by the held-out labels. It also returns
// the outcomes that calibrate each.
func (p *Problem) estimate(t *task, s *solution, shares []float64) (e *Estimate, ofFit, ofRules []assess.Outcome) {
	fit, rules := s.heldOut.Estimate(t.labels, shares), s.heldOut.OfRules().Estimate(t.labels, shares)
	if fit == nil {
		return nil, nil, nil
	}
	loss := fit.ViewLoss(p.data.Views, t.labels)
	for _, e := range []*assess.Estimate{fit, rules} {
		e.Lower(loss)
		e.AllowForGuesses(float64(len(t.far)) / float64(max(len(t.labels.Unlabelled), 1)))
	}
	e = newEstimate(fit)
	e.NewRows = Proportion(rules.Accuracy)
	return e, fit.Outcomes, rules.Outcomes
}

// unlabelledShares returns the class shares that the loop aimed at, or else those of its
// pseudo labels, or if there are none, of the labelled rows.
func unlabelledShares(labels *preprocess.Labels, s *solution) []float64 {
	if s.shares.Mean != nil {
		return slices.Clone(s.shares.Mean)
	}
	shares := slices.Clone(labels.ClassSize)
	if len(labels.Unlabelled) > 0 {
		clear(shares)
	}
	for _, i := range compute.Sample(labels.Unlabelled, assess.CalibrationSample) {
		blas.Axpy(1, blas.Row(s.scores, int(i)), shares)
	}
	compute.Scale(shares, 1/compute.Sum(shares))
	return shares
}

// newPrediction gives each of the input's rows its pseudo label.
func (p *Problem) newPrediction(t *task, s *solution, outcomes []assess.Outcome) Prediction {
	data := p.data
	out := Prediction{
		Labels: slices.Repeat([]int{NoLabel}, data.InputRows), Scores: data.ToInputRows(s.scores, nil),
		Confidence: make([]float64, data.InputRows), Far: make([]bool, data.InputRows),
	}
	near := compute.Without(t.labels.Unlabelled, t.far)
	curve := assess.Calibrate(outcomes, assess.Margins(s.voted, s.scores, compute.Sample(near, assess.CalibrationSample)), len(t.classes))
	t.pool.Each(len(data.All), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for _, i := range data.All[lo:hi] {
			scores, source := blas.Row(s.scores, int(i)), data.Source[i]
			out.Labels[source], out.Confidence[source] = compute.Argmax(scores), 1
			if t.labels.Unknown(i) {
				out.Confidence[source] = curve.Confidence(blas.Row(s.voted, int(i)), scores)
			}
		}
	})
	for _, i := range t.far {
		out.Far[data.Source[i]], out.Confidence[data.Source[i]] = true, 1/float64(len(t.classes))
	}
	return out
}

// newModel keeps the rules, and calibrates them by the margins that they give a
// sample of the training rows.
func (p *Problem) newModel(t *task, s *solution, outcomes []assess.Outcome, settings Settings) (*Model, error) {
	record, err := json.Marshal(settings)
	if err != nil {
		return nil, err
	}
	m := model.Model{
		Classes: t.classes, Bases: s.bases, Sharpening: assess.Sharpening{Power: settings.Power, Factor: t.prior.Factor},
		Settings: string(record), DoubtsFar: true,
	}
	for _, v := range p.data.Views {
		m.Views = append(m.Views, model.View{Name: v.Name, Features: v.Features, Transform: v.Transform})
	}
	m.Calibration = assess.Calibrate(outcomes, m.Sharpening.Margins(s.ruleOutputs), len(t.classes))
	return wrapModel(m)
}

// viewIndices returns the places of some of the problem's views.
func (p *Problem) viewIndices(views preprocess.Views) []int {
	return convert(views, func(v *preprocess.View) int { return slices.Index(p.data.Views, v) })
}
