package engine

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// A Model is a set of fitted rules. It holds no training rows, never changes,
// and is safe for concurrent use.
type Model struct {
	classes  []string
	views    []modelView
	bases    []modelBase // one per view, then the joined one if any
	sharpen  sharpening
	curve    calibration
	settings Settings
}

type modelView struct {
	name     string
	features []string
	scaling  scaling
}

// A modelBase is one TSK system. It votes on the rows that have all its views.
type modelBase struct {
	views       []int   // indices of the views whose scaled features z it reads, side by side
	weight      float64 // a
	antecedents *fuzzy.Antecedents
	// consequents is K(d+1) × C. Row j·K + k holds rule k's coefficients of
	// input j, where input 0 is the constant 1 and input j is z[j−1].
	consequents blas.Matrix
	reach       float64 // the remoteness of the most remote training row
}

// Names returns the model's views, features and classes.
func (m *Model) Names() Names {
	names := Names{Classes: slices.Clone(m.classes)}
	for _, v := range m.views {
		names.Views, names.Features = append(names.Views, v.name), append(names.Features, slices.Clone(v.features))
	}
	return names
}

// Settings returns the settings that the model was fitted with.
func (m *Model) Settings() Settings {
	s, _ := m.settings.Resolve() // a deep copy; they were checked when the model was made
	return s
}

// Calibrated reports whether confidence is an estimated chance of being right.
// That takes 30 labelled rows in classes with two or more, and Start "ridge".
func (m *Model) Calibrated() bool { return len(m.curve.margins) > 0 }

func (s *solver) model() *Model {
	m := &Model{classes: s.classes, sharpen: sharpening{power: s.Power, factor: s.sharpen.factor}, settings: s.Settings}
	m.settings = m.Settings()
	for _, v := range s.problem.views {
		m.views = append(m.views, modelView{v.name, v.features, v.scaling})
	}
	for _, b := range s.bases {
		base := modelBase{weight: b.a, antecedents: b.q.antecedents, consequents: b.p, reach: b.q.reach}
		for _, v := range b.q.views {
			base.views = append(base.views, slices.Index(s.problem.views, v))
		}
		m.bases = append(m.bases, base)
	}
	if m.curve = calibrate(s.heldOut, s.ruleMargins(m)); !m.Calibrated() {
		s.warnf("confidence is uncalibrated: it is the top score, not a chance of being right")
	}
	return m
}

// ruleMargins returns the margins that m gives a sample of the training rows.
// They differ from the fit's own, which had the graphs and imputed views too.
func (s *solver) ruleMargins(m *Model) []float64 {
	rows := s.unlabelled
	if len(rows) < fewestOutcomes {
		rows = s.problem.all
	}
	rows = sample(rows, calibrationSample)
	margins := make([]float64, len(rows))
	outputs, scores := make([]float64, len(m.classes)), make([]float64, len(m.classes))
	for at, i := range rows {
		clear(outputs)
		weight := 0.0
		for _, b := range s.bases {
			if !slices.ContainsFunc(b.q.views, func(v *view) bool { return !v.has(i) }) {
				weight += b.a
				blas.Axpy(b.a, blas.Row(b.f, int(i)), outputs)
			}
		}
		scale(outputs, 1/weight)
		m.score(scores, outputs)
		margins[at] = margin(outputs, argmax(scores))
	}
	return margins
}

// score turns the weighted mean of the bases' outputs into class scores.
func (m *Model) score(scores, outputs []float64) {
	m.sharpen.soften(scores, outputs)
	m.sharpen.rescale(scores)
}
