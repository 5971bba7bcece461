package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// parameterLimit bounds a model's parameters and their inverses. No fit comes
// near it, and within it no sum of products in a prediction can overflow.
const parameterLimit = 1e100

// check returns an error unless the model's parts fit together, and its numbers
// give finite scores for every finite row.
func (m *Model) check() error {
	if len(m.views) == 0 || len(m.classes) < 2 {
		return fmt.Errorf("it has %d views and %d classes", len(m.views), len(m.classes))
	}
	named := make(map[string]bool)
	for _, v := range m.views {
		if named[v.name] {
			return fmt.Errorf("two views are named %q", v.name)
		}
		named[v.name] = true
		if err := v.scaling.check(len(v.features)); err != nil {
			return fmt.Errorf("view %q: %w", v.name, err)
		}
	}
	for at := range m.bases {
		if err := m.checkBase(&m.bases[at]); err != nil {
			return fmt.Errorf("rule base %d: %w", at+1, err)
		}
	}
	return cmp.Or(m.sharpen.check(len(m.classes)), m.curve.check())
}

func (s *scaling) check(features int) error {
	const most = math.MaxFloat64
	limits := 0
	if s.low != nil {
		limits = features
	}
	return cmp.Or(
		checkValues("means", s.mean, features, -most, most),
		checkValues("scale factors", s.factor, features, 0, most),
		checkValues("lower limits", s.low, limits, -most, most),
		checkValues("upper limits", s.high, limits, -most, most),
	)
}

func (m *Model) checkBase(b *modelBase) error {
	rules, features := b.antecedents.Rules(), 0
	for _, v := range b.views {
		features += len(m.views[v].features)
	}
	return cmp.Or(
		checkValues("weight", []float64{b.weight}, 1, 1/parameterLimit, parameterLimit),
		checkValues("reach", []float64{b.reach}, 1, 0, parameterLimit),
		checkMatrix("centres", b.antecedents.Centres(), rules, features, -scaledLimit, scaledLimit),
		checkMatrix("widths", b.antecedents.Widths(), rules, features, 1/parameterLimit, parameterLimit),
		checkMatrix("consequents", b.consequents, rules*(features+1), len(m.classes), -parameterLimit, parameterLimit),
	)
}

func (h *sharpening) check(classes int) error {
	if !slices.ContainsFunc(h.factor, func(f float64) bool { return f > 1/parameterLimit }) {
		return errors.New("no class can be predicted")
	}
	return cmp.Or(
		checkValues("power", []float64{h.power}, 1, 1.0/maxPower, maxPower),
		checkValues("class factors", h.factor, classes, 0, parameterLimit),
	)
}

func (c *calibration) check() error {
	if !slices.IsSorted(c.margins) {
		return errors.New("its calibration margins are out of order")
	}
	return cmp.Or(
		checkValues("calibration margins", c.margins, len(c.chances), -parameterLimit, parameterLimit),
		checkValues("calibration chances", c.chances, len(c.chances), 0, 1),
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
