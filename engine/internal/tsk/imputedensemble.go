package tsk

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

// An ImputedBase is a rule base of the paper's loop.
type ImputedBase struct {
	Base
	// Q is before any imputation. A fit that moves imputed rows takes a copy.
	Q Imputed
}

// An ImputedEnsemble is what the paper's loop learns from its labelled rows alone. Fits
// that differ only in the main loop's settings can share it.
type ImputedEnsemble struct {
	// Bases has one per view, then the joined one if any.
	Bases []*ImputedBase
	// HeldOut has the bases' vote on each of HeldOutRows, a sample of the labelled
	// rows, when that row is left out of the fit.
	HeldOut     blas.Matrix
	HeldOutRows []int32

	labels *preprocess.Labels
	first  []blas.Matrix // see FirstConsequents
}

// LearnImputed places the rules of each base.
func (l *Learner) LearnImputed(data *preprocess.Data, prepared *graphs.Prepared) (*ImputedEnsemble, error) {
	inputs := slices.Collect(slices.Chunk(data.Views, 1))
	if len(l.Given) > len(data.Views) || len(l.Given) == 0 && l.mayJoinImputed(data) {
		inputs = append(inputs, data.Views)
	}
	e := &ImputedEnsemble{labels: l.Labels}
	for v, views := range inputs {
		rows := views.Complete(data.All)
		if len(views) > 1 && len(rows) < fewestComplete {
			rows = data.All
		}
		base, _, err := l.learn(lesson{
			index: v, rows: rows, evidence: compute.Sample(compute.Filter(rows, l.Labels.Known), l.Budget.Factored),
			load: func(rows []int32) design.Matrix { return design.FromDense(views.Extended(new(compute.Buffer), rows)) },
			// The joined inputs have len(views) times a view's variance.
			start:     Spec{budget.FewestRules, l.Config.Width, float64(len(views))},
			mostRules: l.Budget.MostImputedRules,
			penalty:   l.Config.Beta1 * float64(len(inputs)), // against equal view weights
		})
		if err != nil {
			return nil, err
		}
		base.Lambda = max(base.Lambda, ridge.MinLambda)
		e.Bases = append(e.Bases, &ImputedBase{base, *newImputed(l.Pool, views, data.All, prepared, base.Antecedents)})
	}
	onTrial := len(l.Given) == 0 && l.Config.Joined == "auto" && len(inputs) > len(data.Views)
	return e, cmp.Or(l.judgeImputed(e, onTrial), l.Pool.Ctx.Err())
}

// mayJoinImputed reports whether to build a joined rule base.
func (l *Learner) mayJoinImputed(data *preprocess.Data) bool {
	if len(data.Views) == 1 || l.Config.Joined != "auto" {
		return len(data.Views) > 1 && l.Config.Joined == "on"
	}
	return l.Budget.MayJoinImputed(data.Views.Width(), l.Config.Rules) && len(data.Views.Complete(data.All)) >= fewestComplete
}

// judgeImputed predicts each labelled row from the others, as the first fit would. If
// onTrial, that decides whether the last base, the joined one, stays.
func (l *Learner) judgeImputed(e *ImputedEnsemble, onTrial bool) (err error) {
	if !onTrial && !l.Config.HoldOut {
		return nil
	}
	rows := compute.Sample(l.Labels.Labelled, l.Budget.Factored)
	outputs, weights := make([]blas.Matrix, len(e.Bases)), make([][]float64, len(e.Bases))
	for v, b := range e.Bases {
		for _, i := range rows {
			weights[v] = append(weights[v], b.Q.RowWeight(i))
		}
		if outputs[v], err = l.leaveOut(oneRule(b.Q.Explicit(l.Pool, rows, nil)), rows, weights[v], b.Lambda*float64(len(e.Bases))); err != nil {
			return err
		}
	}
	voted := weightedMean(outputs, weights)
	if onTrial {
		views := len(e.Bases) - 1
		without, needed := weightedMean(outputs[:views], weights), float64(clearImprovement)
		if l.Budget.JoinsFreely() {
			needed = -clearImprovement
		}
		if compute.Improvement(losses(voted, l.Labels, rows), losses(without, l.Labels, rows)) < needed {
			e.Bases[views] = nil
			e.Bases, voted = e.Bases[:views], without
		}
	}
	if l.Config.HoldOut {
		e.HeldOut, e.HeldOutRows = voted, rows
	}
	return nil
}

// weightedMean averages the outputs of some bases, each with a weight for each row.
func weightedMean(outputs []blas.Matrix, weights [][]float64) blas.Matrix {
	voted := blas.New(outputs[0].Rows, outputs[0].Cols)
	for at := range voted.Rows {
		total := 0.0
		for v, f := range outputs {
			total += weights[v][at]
			blas.Axpy(weights[v][at], blas.Row(f, at), blas.Row(voted, at))
		}
		compute.Scale(blas.Row(voted, at), 1/total)
	}
	return voted
}
