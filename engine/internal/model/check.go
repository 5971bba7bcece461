package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// parameterLimit bounds a model's parameters and their inverses. No fit comes
// near it, and within it no sum of products in a prediction can overflow.
const parameterLimit = 1e100

// check returns an error unless the model's parts fit together, and its numbers
// give finite scores for every finite row.
func (m *Model) check() error {
	if len(m.Views) == 0 || len(m.Classes) < 2 {
		return fmt.Errorf("it has %d views and %d classes", len(m.Views), len(m.Classes))
	}
	named := make(map[string]bool)
	for _, v := range m.Views {
		if named[v.Name] {
			return fmt.Errorf("two views are named %q", v.Name)
		}
		named[v.Name] = true
		if err := checkTransform(&v.Transform, len(v.Features)); err != nil {
			return fmt.Errorf("view %q: %w", v.Name, err)
		}
	}
	for at := range m.Bases {
		if err := m.checkBase(&m.Bases[at]); err != nil {
			return fmt.Errorf("rule base %d: %w", at+1, err)
		}
	}
	if err := cmp.Or(checkSharpening(&m.Sharpening, len(m.Classes)), checkCalibration(&m.Calibration)); err != nil {
		return err
	}
	return m.checkSections()
}

func checkTransform(s *preprocess.Transform, features int) error {
	const most = math.MaxFloat64
	limits := 0
	if s.Low != nil {
		limits = features
	}
	return cmp.Or(
		checkValues("means", s.Mean, features, -most, most),
		checkValues("scale factors", s.Factor, features, 0, most),
		checkValues("lower limits", s.Low, limits, -most, most),
		checkValues("upper limits", s.High, limits, -most, most),
	)
}

func (m *Model) checkBase(b *Base) error {
	rules, features := b.Antecedents.Rules(), 0
	for _, v := range b.Views {
		features += len(m.Views[v].Features)
	}
	return cmp.Or(
		checkValues("weight", []float64{b.Weight}, 1, 1/parameterLimit, parameterLimit),
		checkValues("reach", []float64{b.Reach}, 1, 0, parameterLimit),
		checkMatrix("centres", b.Antecedents.Centres(), rules, features, -preprocess.ScaledLimit, preprocess.ScaledLimit),
		checkMatrix("widths", b.Antecedents.Widths(), rules, features, 1/parameterLimit, parameterLimit),
		checkMatrix("consequents", b.Consequents, rules*(features+1), len(m.Classes), -parameterLimit, parameterLimit),
	)
}

func checkSharpening(h *assess.Sharpening, classes int) error {
	if !slices.ContainsFunc(h.Factor, func(f float64) bool { return f > 1/parameterLimit }) {
		return errors.New("no class can be predicted")
	}
	return cmp.Or(
		checkValues("power", []float64{h.Power}, 1, 1.0/assess.MaxPower, assess.MaxPower),
		checkValues("class factors", h.Factor, classes, 0, parameterLimit),
	)
}

func checkCalibration(c *assess.Calibration) error {
	if !slices.IsSorted(c.Margins) {
		return errors.New("its calibration margins are out of order")
	}
	return cmp.Or(
		checkValues("calibration margins", c.Margins, len(c.Chances), -parameterLimit, parameterLimit),
		checkValues("calibration chances", c.Chances, len(c.Chances), 0, 1),
	)
}

func checkValues(what string, values []float64, count int, low, high float64) error {
	if len(values) != count {
		return fmt.Errorf("%s: there are %d; want %d", what, len(values), count)
	}
	for _, v := range values {
		if !(v >= low && v <= high) {
			return fmt.Errorf("%s: %v is outside %v to %v", what, v, low, high)
		}
	}
	return nil
}

func checkMatrix(what string, m blas.Matrix, rows, cols int, low, high float64) (err error) {
	if m.Rows != rows {
		return fmt.Errorf("%s: there are %d rows; want %d", what, m.Rows, rows)
	}
	for i := 0; i < rows && err == nil; i++ {
		err = checkValues(what, blas.Row(m, i), cols, low, high)
	}
	return err
}
