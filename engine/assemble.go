package engine

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/selftrain"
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
	budget   budget.Budget
	grouping *holdout.Grouping
	// far has the unlabelled rows that are far from every labelled row, or that no
	// label reaches, ascending.
	far []int32
}

// A solution is where either main loop ended.
type solution struct {
	scores, voted blas.Matrix // Y, and the outputs that it was sharpened from
	ruleOutputs   blas.Matrix // of the rules alone, on a sample
	bases         []model.Base
	trees         selftrain.Trees
	specs         []Base
	history       []trace.Iteration
	converged     bool
	evidence      holdout.Evidence
	shares        assess.Shares
	looped        []int32 // the unlabelled rows that took part in the loop
	trust         float64 // the share of the rules that was learned from pseudo labels
	smoothing     float64
}

// newResult reads the result off the end of the main loop.
func (p *Problem) newResult(t *task, s *solution) (*Result, error) {
	r := &Result{Settings: t.settings, Stopped: "iterations", Sampled: len(s.looped), Smoothing: s.smoothing, Trust: s.trust}
	r.subjects, r.streamed = p.options.Subjects, p.options.Streamed
	r.clustered = t.grouping.Clusters > 0 || t.grouping.Told > 0 && r.subjects == nil
	if r.Settings.Bases = s.specs; s.converged {
		r.Stopped = "converged"
	}
	r.History = convert(s.history, func(it trace.Iteration) Iteration { return Iteration(it) })
	r.ViewWeights = r.History[len(r.History)-1].ViewWeights
	r.TreeShare, r.Ranking = s.trees.Share, newRanking(p.data.Views, &s.trees)
	t.log.Progress.Done = 1
	var estimate *holdout.Estimate
	if err := t.log.Run(t.pool.Ctx, trace.Model, func() (err error) {
		r.Shares = unlabelledShares(t, s)
		estimate = p.estimate(t, s, r.Shares)
		if r.Model, err = p.newModel(t, s, estimate, r.Settings); err != nil {
			return err
		}
		curve, ofLoop := p.calibrateLoop(s, estimate, &r.Model.core)
		r.Estimate = newEstimate(estimate, cmp.Or(ofLoop, r.Model.core.Decisions))
		r.Prediction = p.newPrediction(s, t.far, p.confidence(t, s, curve, r.Model.core.Calibration))
		r.basis = p.newBasis(t, s, &r.Model.core, ofLoop)
		if err := t.pool.Ctx.Err(); err != nil {
			return err
		}
		if r.Model.core.Confusions, err = p.confusions(t, &r.Prediction, s.trees.Ensemble); err != nil {
			return err
		}
		r.basis.confusions = r.Model.core.Confusions
		r.Model = r.Model.withCovers(t.pool, p.data, r.Labels)
		source := func(i int32) int { return int(p.data.Source[i]) }
		r.LabelNext = convert(assess.LabelNext(s.voted, s.scores, t.labels.Unlabelled, t.far), source)
		r.Doubts = convert(s.evidence.Doubts(t.labels), func(d holdout.Doubt) Doubt { return Doubt{source(d.Row), d.Predicted, d.Margin} })
		return nil
	}); err != nil {
		return nil, err
	}
	warnOfEstimate(t, estimate)
	warnOfAbsence(t.log, p.data.Views, &s.trees)
	warnOfQuality(t.log, r, p.data, t.labels, t.classes, s.shares.Shifted)
	r.Phases = convert(t.log.Phases, func(p trace.Phase) Phase { return Phase(p) })
	r.Searches = convert(t.log.Searches, func(s trace.Search) Search { return Search(s) })
	r.Warnings = t.log.Warnings
	return r, nil
}

// newPrediction gives each of the input's rows its pseudo label, and the confidence of its
// row of the data.
func (p *Problem) newPrediction(s *solution, far []int32, confidence []float64) Prediction {
	data := p.data
	out := Prediction{
		Labels: slices.Repeat([]int{NoLabel}, data.InputRows), Scores: data.ToInputRows(s.scores, nil),
		Confidence: make([]float64, data.InputRows), Far: make([]bool, data.InputRows),
	}
	for i, source := range data.Source {
		out.Labels[source], out.Confidence[source] = compute.Argmax(blas.Row(s.scores, i)), confidence[i]
	}
	for _, i := range far {
		out.Far[data.Source[i]] = true
	}
	return out
}

// newBasis returns the basis of the fit's prediction. ofLoop calibrates the rows in the loop.
func (p *Problem) newBasis(t *task, s *solution, m *model.Model, ofLoop *decide.Calibration) *basis {
	data := p.data
	b := newBasis(m, data.ToInputRows(s.voted, nil).RawMatrix(), make([]bool, data.InputRows*len(data.Views)))
	b.graph = ofLoop
	for v, view := range data.Views {
		for _, i := range view.Observed {
			b.viewsOf(int(data.Source[i]))[v] = true
		}
	}
	for _, i := range s.looped {
		b.origins[data.Source[i]] = fromGraph
	}
	for _, i := range t.labels.Labelled {
		b.origins[data.Source[i]] = fromUser
	}
	return b
}

// newModel keeps the rules, and calibrates them by the margins that they give a
// sample of the training rows.
func (p *Problem) newModel(t *task, s *solution, estimate *holdout.Estimate, settings Settings) (*Model, error) {
	record, err := json.Marshal(settings)
	if err != nil {
		return nil, err
	}
	m := model.Model{
		Classes: t.classes, Bases: s.bases, Sharpening: assess.Sharpening{Power: settings.Power, Factor: t.prior.Factor},
		Settings: string(record), DoubtsFar: true,
	}
	if s.trees.Ensemble != nil {
		m.Trees = &model.Trees{Ensemble: s.trees.Ensemble, Share: s.trees.Share}
	}
	for _, v := range p.data.Views {
		m.Views = append(m.Views, model.View{Name: v.Name, Features: v.Features, Transform: v.Transform})
	}
	m.Calibration = estimate.CalibrateRules(m.Sharpening.Margins(s.ruleOutputs))
	m.Decisions = estimate.DecideRules(p.classifier(&m, s.ruleOutputs, m.Calibration))
	return wrapModel(m)
}

// viewIndices returns the places of some of the problem's views.
func (p *Problem) viewIndices(views preprocess.Views) []int {
	return convert(views, func(v *preprocess.View) int { return slices.Index(p.data.Views, v) })
}
