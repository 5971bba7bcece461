package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

var (
	// decisionsSection holds what turns outputs into probabilities and sets of possible classes.
	decisionsSection = section{name: "decisions", encode: encodeDecisions, decode: decodeDecisions, check: checkDecisions}
	// confusionsSection holds how each view alone confuses the classes.
	confusionsSection = section{name: "confusions", encode: encodeConfusions, decode: decodeConfusions, check: checkConfusions}
)

// Influences returns each view's weight in the vote, as a share of the heaviest view's. Trees
// may lean on a view whose rule base has little weight, so they count by their share.
func (m *Model) Influences() []float64 {
	influences := slices.Repeat([]float64{1}, len(m.Views))
	if m.IsCompact() { // whose views vote alike
		return influences
	}
	for v := range influences {
		influences[v] = m.Bases[v].Weight
	}
	compute.Scale(influences, 1/slices.Max(influences))
	if t := m.Trees; t != nil {
		for v, reliance := range t.reliance(len(m.Views)) {
			influences[v] += t.Share * (reliance - influences[v])
		}
		if most := slices.Max(influences); most > 0 {
			compute.Scale(influences, 1/most)
		}
	}
	return influences
}

func encodeDecisions(e *encoder, m *Model) {
	if m.Decisions == nil {
		return
	}
	softmax, sets := &m.Decisions.Softmax, &m.Decisions.Sets
	e.numbers(softmax.Scale)
	e.numbers(softmax.Slopes[:]...)
	e.numbers(softmax.Offsets...)
	e.count(sets.FewestViews)
	e.flag(sets.Shifted)
	for _, s := range slices.Concat(sets.ByViews, sets.ByClass) {
		e.numbers(s.Labels)
		e.numbers(s.Least[:]...)
	}
}

func decodeDecisions(d *decoder, m *Model) {
	softmax := decide.Softmax{Scale: d.number(), Barred: m.Sharpening.Barred()}
	copy(softmax.Slopes[:], d.numbers(decide.Pieces))
	softmax.Offsets = d.numbers(len(m.Classes))
	sets := decide.Sets{FewestViews: d.index(), Shifted: d.flag(), ByViews: d.strata(len(m.Views)), ByClass: d.strata(len(m.Classes))}
	m.Decisions = &decide.Calibration{Softmax: softmax, Sets: sets}
}

func (d *decoder) strata(n int) (strata []decide.Stratum) {
	for len(strata) < n && d.err == nil {
		s := decide.Stratum{Labels: d.number()}
		copy(s.Least[:], d.numbers(len(s.Least)))
		strata = append(strata, s)
	}
	return strata
}

func checkDecisions(m *Model) error {
	if m.Decisions == nil {
		return nil
	}
	softmax, sets := &m.Decisions.Softmax, &m.Decisions.Sets
	if sets.FewestViews < 1 || sets.FewestViews > len(m.Views) {
		return fmt.Errorf("the fewest views of a row are %d; want 1 to %d", sets.FewestViews, len(m.Views))
	}
	for _, s := range slices.Concat(sets.ByViews, sets.ByClass) {
		if err := cmp.Or(
			checkValues("held-out labels", []float64{s.Labels}, 1, 0, math.MaxInt32),
			checkValues("thresholds", s.Least[:], len(s.Least), 0, 1),
		); err != nil {
			return err
		}
	}
	return cmp.Or(
		checkValues("scale", []float64{softmax.Scale}, 1, 0, parameterLimit),
		checkValues("slopes", softmax.Slopes[:], decide.Pieces, 0, parameterLimit),
		checkValues("offsets", softmax.Offsets, len(m.Classes), -parameterLimit, parameterLimit),
	)
}

func encodeConfusions(e *encoder, m *Model) {
	for _, c := range m.Confusions {
		e.matrix(c.Matrix)
	}
}

func decodeConfusions(d *decoder, m *Model) {
	for len(m.Confusions) < len(m.Views) && d.err == nil {
		m.Confusions = append(m.Confusions, decide.Confusion{Matrix: d.matrix()})
	}
}

func checkConfusions(m *Model) error {
	const rounding = 1e-6
	for v, c := range m.Confusions {
		err := checkMatrix("chances", c.Matrix, len(m.Classes), len(m.Classes), 0, 1)
		for class := 0; class < c.Rows && err == nil; class++ {
			if math.Abs(compute.Sum(blas.Row(c.Matrix, class))-1) > rounding {
				err = errors.New("the chances of a class do not sum to 1")
			}
		}
		if err != nil {
			return fmt.Errorf("view %q: %w", m.Views[v].Name, err)
		}
	}
	return nil
}
