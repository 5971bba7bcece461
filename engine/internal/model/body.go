package model

import (
	"errors"
	"fmt"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// encode returns the body of the model's file: the rules, then the sections.
func (m *Model) encode() []byte {
	var e encoder
	e.text(m.Settings)
	e.texts(m.Classes)
	e.count(len(m.Views))
	for _, v := range m.Views {
		e.text(v.Name)
		e.texts(v.Features)
		for _, values := range [][]float64{v.Transform.Mean, v.Transform.Factor, v.Transform.Low, v.Transform.High} {
			e.list(values)
		}
	}
	e.count(len(m.Bases))
	for _, b := range m.Bases {
		e.numbers(b.Weight, b.Reach)
		e.matrix(b.Antecedents.Centres())
		e.matrix(b.Antecedents.Widths())
		e.matrix(b.Consequents)
	}
	e.numbers(m.Sharpening.Power)
	e.list(m.Sharpening.Factor)
	e.list(m.Calibration.Margins)
	e.list(m.Calibration.Chances)
	m.encodeSections(&e)
	return e
}

// decode reverses encode. The model is safe to use only after its check.
func decode(version uint32, body []byte) (*Model, error) {
	d, m := &decoder{rest: body}, new(Model)
	m.Settings = d.text()
	m.Classes = d.texts()
	for n := d.count(1); n > 0 && d.err == nil; n-- {
		v := View{Name: d.text(), Features: d.texts()}
		v.Transform = preprocess.Transform{Mean: d.list(), Factor: d.list(), Low: d.list(), High: d.list()}
		m.Views = append(m.Views, v)
	}
	bases := d.count(1)
	if d.err == nil && bases != 0 && bases != len(m.Views) && bases != len(m.Views)+1 {
		return nil, fmt.Errorf("it has %d rule bases for %d views", bases, len(m.Views))
	}
	for at := 0; at < bases && d.err == nil; at++ {
		m.Bases = append(m.Bases, d.base(at, len(m.Views)))
	}
	m.Sharpening = assess.Sharpening{Power: d.number(), Factor: d.list()}
	m.Calibration = assess.Calibration{Margins: d.list(), Chances: d.list()}
	if version > 1 {
		if err := m.decodeSections(d); err != nil {
			return nil, err
		}
	}
	return m, d.end()
}

// base reads the rule base at the given place in a model of so many views.
func (d *decoder) base(at, views int) Base {
	b := Base{Weight: d.number(), Reach: d.number(), Views: []int{at}}
	if at == views {
		b.Views = make([]int, views)
		for v := range b.Views {
			b.Views[v] = v
		}
	}
	centres, widths := d.matrix(), d.matrix()
	if b.Consequents = d.matrix(); centres.Rows != widths.Rows || centres.Cols != widths.Cols {
		d.fail(errors.New("its rules' centres and widths differ in shape"))
	}
	if d.err == nil {
		b.Antecedents = fuzzy.New(centres, widths)
	}
	return b
}
