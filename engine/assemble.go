package engine

import (
	"encoding/json"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// newResult reads the result off the end of the main loop.
func newResult(pool *compute.Pool, log *trace.Log, in solver.Input, solved *solver.Result, classes []string, settings Settings) (*Result, error) {
	r := &Result{Settings: settings, Stopped: "iterations"}
	if solved.Converged {
		r.Stopped = "converged"
	}
	r.History = convert(solved.History, func(it solver.Iteration) Iteration { return Iteration(it) })
	r.ViewWeights = r.History[len(r.History)-1].ViewWeights
	if err := log.Run(pool.Ctx, trace.Model, func() (err error) {
		outcomes := assess.Outcomes(in.Rules.HeldOut, in.Rules.HeldOutRows, in.Labels)
		if r.Model, err = newModel(in, solved, outcomes, classes, settings); err != nil {
			return err
		}
		if !r.Model.Calibrated() {
			log.Warnf("confidence is uncalibrated: it is the top score, not a chance of being right")
		}
		r.Prediction = newPrediction(pool, in, solved, outcomes)
		r.LabelNext = convert(assess.LabelNext(solved.Voted, solved.Scores, in.Labels.Unlabelled), func(i int32) int { return int(in.Data.Source[i]) })
		return nil
	}); err != nil {
		return nil, err
	}
	r.Phases = convert(log.Phases, func(p trace.Phase) Phase { return Phase(p) })
	r.Searches = convert(log.Searches, func(s trace.Search) Search { return Search(s) })
	r.Warnings = log.Warnings
	return r, nil
}

// newPrediction gives each of the input's rows its pseudo label.
func newPrediction(pool *compute.Pool, in solver.Input, solved *solver.Result, outcomes []assess.Outcome) Prediction {
	data := in.Data
	out := Prediction{Labels: slices.Repeat([]int{NoLabel}, data.InputRows), Scores: data.ToInputRows(solved.Scores, nil), Confidence: make([]float64, data.InputRows)}
	curve := assess.Calibrate(outcomes, assess.Margins(solved.Voted, solved.Scores, compute.Sample(in.Labels.Unlabelled, assess.CalibrationSample)))
	pool.Each(len(data.All), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		for _, i := range data.All[lo:hi] {
			scores, source := blas.Row(solved.Scores, int(i)), data.Source[i]
			out.Labels[source], out.Confidence[source] = compute.Argmax(scores), 1
			if in.Labels.Unknown(i) {
				out.Confidence[source] = curve.Confidence(blas.Row(solved.Voted, int(i)), scores)
			}
		}
	})
	return out
}

// newModel keeps the rules, and calibrates them by the margins that they give a
// sample of the training rows.
func newModel(in solver.Input, solved *solver.Result, outcomes []assess.Outcome, classes []string, settings Settings) (*Model, error) {
	record, err := json.Marshal(settings)
	if err != nil {
		return nil, err
	}
	m := model.Model{Classes: classes, Sharpening: assess.Sharpening{Power: settings.Power, Factor: in.Prior.Factor}, Settings: string(record)}
	for _, v := range in.Data.Views {
		m.Views = append(m.Views, model.View{Name: v.Name, Features: v.Features, Transform: v.Transform})
	}
	for _, b := range solved.Bases {
		views := convert(b.Q.Views, func(v *preprocess.View) int { return slices.Index(in.Data.Views, v) })
		m.Bases = append(m.Bases, model.Base{Views: views, Weight: b.Weight, Antecedents: b.Q.Antecedents, Consequents: b.Consequents, Reach: b.Q.Reach})
	}
	rows := in.Labels.Unlabelled
	if len(rows) < assess.FewestOutcomes {
		rows = in.Data.All
	}
	m.Calibration = assess.Calibrate(outcomes, m.Sharpening.Margins(solved.RuleOutputs(compute.Sample(rows, assess.CalibrationSample))))
	return wrapModel(m)
}
