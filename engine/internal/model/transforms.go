package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// transformsSection has the steps of each view's transform besides clipping and
// scaling, which the body holds.
var transformsSection = section{name: "transforms", encode: encodeSteps, decode: decodeSteps, check: checkSteps}

func hasSteps(v View) bool {
	t := &v.Transform
	return t.Sparse || t.Sentinels != nil || t.Weight != nil || t.Fill != nil || t.NearLow != nil || t.Shift != nil
}

func encodeSteps(e *encoder, m *Model) {
	if !slices.ContainsFunc(m.Views, hasSteps) {
		return
	}
	for _, v := range m.Views {
		t := &v.Transform
		e.flag(t.Sparse)
		e.numbers(t.Typical)
		for _, values := range [][]float64{t.Weight, t.Shift, t.NearLow, t.NearHigh} {
			e.list(values)
		}
		e.count(len(t.Sentinels))
		for _, values := range t.Sentinels {
			e.list(values)
		}
		e.count(len(t.Fill))
		for _, fill := range t.Fill {
			if e.flag(fill != nil); fill != nil {
				e.numbers(*fill)
			}
		}
	}
}

func decodeSteps(d *decoder, m *Model) {
	for v := range m.Views {
		t := &m.Views[v].Transform
		t.Sparse, t.Typical = d.flag(), d.number()
		t.Weight, t.Shift, t.NearLow, t.NearHigh = d.list(), d.list(), d.list(), d.list()
		for range d.count(countSize) {
			t.Sentinels = append(t.Sentinels, d.list())
		}
		for range d.count(countSize) {
			var fill *float64
			if d.flag() {
				fill = new(d.number())
			}
			t.Fill = append(t.Fill, fill)
		}
		t.ListCentred()
	}
}

func checkSteps(m *Model) error {
	for _, v := range m.Views {
		if err := checkViewSteps(&v.Transform, len(v.Features)); err != nil {
			return fmt.Errorf("view %q: %w", v.Name, err)
		}
	}
	return nil
}

func checkViewSteps(t *preprocess.Transform, features int) error {
	const most = math.MaxFloat64
	optional := func(length int) int { return min(length, 1) * features }
	switch {
	case len(t.Sentinels) != optional(len(t.Sentinels)) || len(t.Fill) != optional(len(t.Fill)):
		return errors.New("its sentinels or fills are not one to a feature")
	case t.Sparse && (t.Sentinels != nil || t.Fill != nil || t.NearLow != nil || t.Low != nil || t.Shift != nil):
		return errors.New("it is sparse, but has steps that only a dense view takes")
	case t.Words() && t.Centred != nil:
		return errors.New("its words are centred")
	}
	values, leastTypical := slices.Concat(t.Sentinels...), 0.0
	for _, fill := range t.Fill {
		if fill != nil {
			values = append(values, *fill)
		}
	}
	if t.Weight != nil {
		leastTypical = preprocess.LeastTypical
	}
	if err := cmp.Or(
		checkValues("sentinels and fills", values, len(values), -most, most),
		checkValues("typical size", []float64{t.Typical}, 1, leastTypical, most),
		checkValues("weights", t.Weight, optional(len(t.Weight)), 0, parameterLimit),
		checkValues("shifts", t.Shift, optional(len(t.Shift)), 0, preprocess.LargestShift),
		checkValues("least near values", t.NearLow, optional(len(t.NearLow)), -most, most),
		checkValues("greatest near values", t.NearHigh, len(t.NearLow), -most, most),
	); err != nil {
		return err
	}
	for j, factor := range t.Factor {
		if slope := t.Slope(j); factor > 0 && !(slope > 0 && slope <= most) {
			return fmt.Errorf("feature %d has a scale of %v", j+1, slope)
		}
	}
	return nil
}
