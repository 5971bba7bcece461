package model

import (
	"errors"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// gapsSection holds how often the fit's rows lacked each view and cell whose absence the trees read.
var gapsSection = section{name: "gaps", encode: encodeGaps, decode: decodeGaps, check: checkGaps}

// GapInputs returns the places of the trees' inputs that read whether something is missing.
func (m *Model) GapInputs() []int {
	if m.Trees == nil {
		return nil
	}
	return m.Trees.gapInputs()
}

func (t *Trees) gapInputs() (places []int) {
	for at, in := range t.Inputs {
		if in.Kind != boost.Value {
			places = append(places, at)
		}
	}
	return places
}

// gapShares returns a share for each of the gapInputs. x has the inputs of some rows of the views.
func (t *Trees) gapShares(x blas.Matrix, views preprocess.Views, rows []int32) (shares []float64) {
	for _, at := range t.gapInputs() {
		var count drift.GapCount
		for n, i := range rows {
			if in := t.Inputs[at]; in.Kind == boost.Absent || views[in.View].Has(i) {
				count.Add(blas.Row(x, at)[n] == 1)
			}
		}
		shares = append(shares, count.Share())
	}
	return shares
}

// CountGaps adds some rows to counts, which has one for each of the GapInputs. The rows are as
// for [Model.Tally]. Those that have no view get no prediction, and so do not count.
func (m *Model) CountGaps(counts []drift.GapCount, views []Input, rows []int) error {
	inputs, n, err := m.match(views)
	if err != nil {
		return err
	}
	b, places, far := blocks.Get().(*block), m.GapInputs(), make([]bool, 1)
	defer blocks.Put(b)
	has := func(view loadedRows) bool { return len(view.rows) > 0 }
	for _, i := range rows {
		if i < 0 || i >= n || !b.load(m, inputs, i, i+1, far) || !slices.ContainsFunc(b.loaded[:len(m.Views)], has) {
			continue
		}
		x := b.treeInputs(m)
		for g, at := range places {
			if in := m.Trees.Inputs[at]; in.Kind == boost.Absent || has(b.loaded[in.View]) {
				counts[g].Add(x.Data[at] == 1)
				counts[g].LeftOut = inputs[in.View].x.Rows == 0
			}
		}
	}
	return nil
}

// withViewsUnread returns a copy of m whose trees do not take the absence of some views for
// evidence. It is for rows from which those views were withheld.
func (m *Model) withViewsUnread(withheld func(view int) bool) *Model {
	if m.Trees == nil {
		return m
	}
	c, trees := *m, *m.Trees
	trees.Ensemble = trees.Reading(func(view int) bool { return !withheld(view) })
	c.Trees = &trees
	return &c
}

func encodeGaps(e *encoder, m *Model) {
	if m.Trees != nil && m.Trees.Gaps != nil {
		e.list(m.Trees.Gaps)
	}
}

func decodeGaps(d *decoder, m *Model) {
	if m.Trees == nil {
		d.err = errors.New("the model has no trees")
		return
	}
	m.Trees.Gaps = d.list()
}

func checkGaps(m *Model) error {
	if m.Trees == nil || m.Trees.Gaps == nil {
		return nil
	}
	return checkValues("shares", m.Trees.Gaps, len(m.GapInputs()), 0, 1)
}
