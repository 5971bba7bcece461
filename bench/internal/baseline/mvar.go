package baseline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
)

const mvarPasses = 30

// MVAR is multi-view adaptive regression (Tao, Hou, Nie, Zhu and Yi, 2017), with r = 2. It minimises
//
//	Σ aᵥ² eᵥ    where    eᵥ = Σ sᵢ‖xᵢWᵥ − fᵢ‖ + λ‖Wᵥ‖²
//
// over W, a on the simplex, and one-hot f on the unlabelled rows. x ends with a
// 1, and sᵢ is s on labelled rows and 1 on the rest. The grid has λ/s for λ.
//
// It starts as its authors' code does, from an unweighted ridge regression on the
// labelled rows whose intercept is not penalised.
var MVAR = newMVAR(false)

// MVARWeighted is [MVAR] with another start, which weighs the labelled rows by s and
// penalises the intercept. Journals that record no start for MVAR were begun with it.
var MVARWeighted = newMVAR(true)

func newMVAR(weightedStart bool) Comparator {
	return Comparator{
		Grid:  grid.Grid{{Name: "lambda/s", Values: []float64{0.1, 3, 30}}, {Name: "s", Values: []float64{1e4, 3}}},
		width: func(features int) int { return features + 1 },
		prepare: func(t *table) (model, error) {
			m := mvar{weightedStart: weightedStart}
			for _, z := range t.views {
				m.x = append(m.x, withOnes(z))
			}
			return m, nil
		},
	}
}

type mvar struct {
	x             []blas.Matrix // by view
	weightedStart bool
}

// mvarFit is the state of one fit.
type mvarFit struct {
	*table
	x, w, outputs []blas.Matrix // by view
	f             blas.Matrix
	s, a          []float64
	lambda        float64
}

// start fits the labelled rows by ridge regression, and lets the views vote.
func (m mvar) start(t *table, s grid.Setting) (*mvarFit, error) {
	views := len(m.x)
	f := &mvarFit{table: t, x: m.x, w: make([]blas.Matrix, views), outputs: make([]blas.Matrix, views), f: t.oneHot(t.all),
		s: slices.Repeat([]float64{1}, len(t.all)), a: softmin(make([]float64, views)), lambda: s[0] * s[1]}
	b := make([]float64, len(t.all))
	for _, i := range t.labelled {
		f.s[i], b[i] = s[1], s[1]
	}
	for v := range views {
		var err error
		if m.weightedStart {
			err = f.regress(v, b)
		} else {
			err = f.regressOnLabels(v)
		}
		if err != nil {
			return nil, err
		}
	}
	f.vote(slices.Repeat([][]float64{f.s}, views))
	return f, nil
}

func (m mvar) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	f, err := m.start(t, s)
	if err != nil {
		return blas.Matrix{}, err
	}
	return f.f, descend(mvarPasses, f.pass)
}

// pass bounds each norm by a square of weight bᵢ = sᵢ / 2‖xᵢW − fᵢ‖, minimises the
// bound in W and then in f, and sets aᵥ ∝ 1/eᵥ.
func (m *mvarFit) pass() (objective float64, err error) {
	b := make([][]float64, len(m.x))
	for v := range b {
		b[v] = floats.DivTo(make([]float64, len(m.s)), m.s, m.residuals(v))
		floats.Scale(0.5, b[v])
		if err := m.regress(v, b[v]); err != nil {
			return 0, err
		}
	}
	m.vote(b)
	for v, w := range m.w {
		m.a[v] = 1 / (blas.Dot(m.s, m.residuals(v)) + m.lambda*blas.Dot(w.Data, w.Data))
	}
	objective = 1 / floats.Sum(m.a)
	floats.Scale(objective, m.a)
	return objective, nil
}

// residuals returns ‖xᵢWᵥ − fᵢ‖, kept from 0 so that a row that fits has a finite weight.
func (m *mvarFit) residuals(v int) []float64 {
	norms := make([]float64, len(m.s))
	for i := range norms {
		norms[i] = math.Sqrt(blas.SqDist(blas.Row(m.outputs[v], i), blas.Row(m.f, i)) + negligible)
	}
	return norms
}

// regress sets Wᵥ = (XᵀBX + λI)⁻¹XᵀBF.
func (m *mvarFit) regress(v int, b []float64) error {
	rows := slices.DeleteFunc(slices.Clone(m.all), func(i int) bool { return b[i] == 0 })
	x, f, root := pick(rows, m.x[v]), pick(rows, m.f), make([]float64, len(rows))
	for at, i := range rows {
		root[at] = math.Sqrt(b[i])
	}
	blas.ScaleRows(x, root, x)
	blas.ScaleRows(f, root, f)
	var err error
	if m.w[v], err = m.regression(x, f, m.lambda); err == nil {
		m.outputs[v], err = m.product(false, m.x[v], m.w[v])
	}
	return err
}

// regressOnLabels sets Wᵥ by ridge regression on the labelled rows, with a free intercept.
func (m *mvarFit) regressOnLabels(v int) (err error) {
	x, y := pick(m.labelled, m.x[v]), m.oneHot(m.labelled)
	meanX, meanY := centre(x), centre(y)
	if m.w[v], err = m.regression(x, y, m.lambda); err != nil {
		return err
	}
	// Centring emptied the column of ones, so its row of W is still to be set.
	last := x.Cols - 1
	intercept := blas.Row(m.w[v], last)
	copy(intercept, meanY)
	for j, mean := range meanX[:last] {
		blas.Axpy(-mean, blas.Row(m.w[v], j), intercept)
	}
	m.outputs[v], err = m.product(false, m.x[v], m.w[v])
	return err
}

// vote gives each unlabelled row the class with the most of Σ aᵥ² bᵥᵢ xᵢWᵥ.
func (m *mvarFit) vote(b [][]float64) {
	for _, i := range m.unlabelled {
		row := blas.Row(m.f, i)
		clear(row)
		for v, a := range m.a {
			blas.Axpy(a*a*b[v][i], blas.Row(m.outputs[v], i), row)
		}
		class := floats.MaxIdx(row)
		clear(row)
		row[class] = 1
	}
}
