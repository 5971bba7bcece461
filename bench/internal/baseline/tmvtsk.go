package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/ridge"
)

const (
	tmvPasses = 10
	// tmvAgreement is λ6.
	tmvAgreement = 0.1
	// The view weights change only if one would move by reweighing or more, since every change
	// needs new Cholesky factors.
	reweighing = 0.02
)

var tmvRules = []float64{defaultRules, 2, 8}

// TMVTSK is the transductive multi-view TSK system of Zhang and others. Its objective
// is inferred from its authors' updates:
//
//	Σ wᵥ(‖GᵥCᵥ − Y‖² + λ4‖UᵥCᵥ − Tᵥ‖²) + λ1 Σ‖Cᵥ‖² + (1/λ3) Σ wᵥ ln wᵥ
//	  + Σ over pairs of views of λ2/(V−1) ‖Fᵥ − Fₜ‖² + 2λ6‖Tᵥ − Tₜ‖²
//
// G and U are the fuzzy features of the labelled and the unlabelled rows, F the outputs
// on both, and 1/λ3 the number of labelled rows. The authors hold the pseudo labels T as
// a product PQ. Its rank here is the number of classes, at which their steps for P and Q
// give T itself; a lower one gained nothing. Their T is the minimum with two views, but
// with more its weights sum above 1, so here they are scaled to give the minimum.
var TMVTSK = Comparator{
	Grid: grid.Grid{
		{Name: "lambda1", Values: []float64{0.1, 1, 0.01}}, {Name: "lambda2", Values: []float64{0.01, 0.1}},
		{Name: "lambda4", Values: []float64{0.1, 1}}, {Name: "rules", Values: tmvRules},
	},
	prepare: func(*table) (model, error) { return tmvTSK{}, nil },
	width:   func(features int) int { return int(floats.Max(tmvRules)) * (features + 1) },
}

// tmvTSK keeps each view's features and their Gram matrix, by the number of rules.
type tmvTSK map[int][]*design

func (m tmvTSK) features(t *table, rules int) ([]*design, error) {
	if m[rules] != nil {
		return m[rules], nil
	}
	bases, err := t.placeRules(rules)
	views := make([]*design, len(bases))
	for v, base := range bases {
		if views[v], err = t.newDesign(base.features(t.all)); err != nil {
			return nil, err
		}
	}
	m[rules] = views
	return views, err
}

// tmvFit is the state of one fit.
type tmvFit struct {
	*table
	lambda1, lambda2, lambda4 float64
	views                     []*tmvView
	w                         []float64
}

type tmvView struct {
	all          *design
	system       *ridge.System // the equations for C; nil when w has moved
	c, f, pseudo blas.Matrix
}

// start fits each view to the labelled rows alone.
func (m tmvTSK) start(t *table, s grid.Setting) (*tmvFit, error) {
	all, err := m.features(t, int(s[3]))
	if err != nil {
		return nil, err
	}
	f := &tmvFit{table: t, lambda1: s[0], lambda2: s[1], lambda4: s[2], w: softmin(make([]float64, len(all)))}
	if len(all) == 1 {
		f.lambda2 = 0
	}
	for v, r := range all {
		view := &tmvView{all: r}
		if view.c, err = t.regression(pick(t.labelled, r.q), t.oneHot(t.labelled), f.lambda1/f.w[v]); err != nil {
			return nil, err
		}
		if view.f, err = t.product(false, r.q, view.c); err != nil {
			return nil, err
		}
		view.pseudo = pick(t.unlabelled, view.f)
		f.views = append(f.views, view)
	}
	return f, nil
}

func (m tmvTSK) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	scores := blas.New(len(t.all), len(t.classSize))
	f, err := m.start(t, s)
	if err == nil {
		err = descend(tmvPasses, f.pass)
	}
	if err != nil {
		return scores, err
	}
	for v, view := range f.views {
		blas.Axpy(f.w[v], view.f.Data, scores.Data)
	}
	return scores, nil
}

func (m *tmvFit) pass() (objective float64, err error) {
	m.viewWeights()
	for v := range m.views {
		if err := m.consequents(v); err != nil {
			return 0, err
		}
		m.pseudoLabels(v)
	}
	// Taking the entropy from its greatest value keeps the objective near the size of the losses.
	views := float64(len(m.views))
	objective = float64(len(m.labelled)) * (blas.Dot(m.w, m.losses()) + math.Log(views) - stat.Entropy(m.w))
	for v, view := range m.views {
		objective += m.lambda1 * blas.Dot(view.c.Data, view.c.Data)
		for _, other := range m.views[:v] {
			objective += m.lambda2/(views-1)*blas.SqDist(view.f.Data, other.f.Data) + 2*tmvAgreement*blas.SqDist(view.pseudo.Data, other.pseudo.Data)
		}
	}
	return objective, nil
}

// losses returns λ3 times the term that each wᵥ multiplies.
func (m *tmvFit) losses() []float64 {
	loss, y := make([]float64, len(m.w)), m.oneHot(m.labelled)
	for v, view := range m.views {
		loss[v] = blas.SqDist(pick(m.labelled, view.f).Data, y.Data) + m.lambda4*blas.SqDist(pick(m.unlabelled, view.f).Data, view.pseudo.Data)
		loss[v] /= float64(y.Rows)
	}
	return loss
}

// viewWeights sets w = softmax(−λ3·loss), unless that would hardly move it.
func (m *tmvFit) viewWeights() {
	if w := softmin(m.losses()); floats.Distance(w, m.w, math.Inf(1)) > reweighing {
		for _, view := range m.views {
			view.system = nil
		}
		m.w = w
	}
}

// consequents fits C to a mix of the labels, the pseudo labels and the other views'
// mean output, with the weight w + λ2 on labelled rows and λ4·w + λ2 on the rest.
func (m *tmvFit) consequents(v int) (err error) {
	view, w := m.views[v], m.w[v]
	weights, target := slices.Repeat([]float64{w + m.lambda2}, len(m.all)), m.oneHot(m.all)
	floats.Scale(w, target.Data)
	for at, i := range m.unlabelled {
		weights[i] = m.lambda4*w + m.lambda2
		blas.Axpy(m.lambda4*w, blas.Row(view.pseudo, at), blas.Row(target, i))
	}
	for _, other := range m.views {
		if other != view {
			blas.Axpy(m.lambda2/float64(len(m.views)-1), other.f.Data, target.Data)
		}
	}
	for i, weight := range weights {
		floats.Scale(1/weight, blas.Row(target, i))
	}
	if view.system == nil {
		if view.system, err = view.all.factor(weights, m.lambda1); err != nil {
			return err
		}
	}
	if view.c, err = view.all.coefficients(view.system, weights, target); err == nil {
		view.f, err = m.product(false, view.all.q, view.c)
	}
	return err
}

// pseudoLabels sets T to a mean of the view's outputs and the others' T.
func (m *tmvFit) pseudoLabels(v int) {
	view, own := m.views[v], m.lambda4*m.w[v]
	mean, total := pick(m.unlabelled, view.f), own+2*tmvAgreement*float64(len(m.views)-1)
	floats.Scale(own/total, mean.Data)
	for _, other := range m.views {
		if other != view {
			blas.Axpy(2*tmvAgreement/total, other.pseudo.Data, mean.Data)
		}
	}
	view.pseudo = mean
}
