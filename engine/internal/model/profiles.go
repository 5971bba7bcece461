package model

import (
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
)

// profilesSection has what new rows are compared with.
var profilesSection = section{name: "profiles", encode: encodeProfiles, decode: decodeProfiles, check: checkProfiles}

// WithProfiles returns a copy of m in which each view has the given profile, or none.
func (m *Model) WithProfiles(profiles []*drift.Profile) Model {
	c := *m
	c.Views = slices.Clone(m.Views)
	for v, p := range profiles {
		c.Views[v].Profile = p
	}
	return c
}

func encodeProfiles(e *encoder, m *Model) {
	if !slices.ContainsFunc(m.Views, func(v View) bool { return v.Profile != nil }) {
		return
	}
	for _, v := range m.Views {
		if e.flag(v.Profile != nil); v.Profile == nil {
			continue
		}
		e.count(len(v.Profile.Columns))
		for _, j := range v.Profile.Columns {
			e.count(j)
		}
		for _, f := range v.Profile.Features {
			e.list(f.Edges)
			*e = append(append(append(*e, f.Below...), f.Above...), f.Missing)
		}
	}
}

func decodeProfiles(d *decoder, m *Model) {
	for v := range m.Views {
		if !d.flag() {
			continue
		}
		p := &drift.Profile{Columns: make([]int, d.count(2*countSize))}
		for at := range p.Columns {
			p.Columns[at] = d.index()
		}
		for n := len(p.Columns) + drift.Summaries; n > 0 && d.err == nil; n-- {
			f := drift.Feature{Edges: d.list()}
			f.Below, f.Above, f.Missing = slices.Clone(d.take(len(f.Edges))), slices.Clone(d.take(len(f.Edges))), d.take(1)[0]
			p.Features = append(p.Features, f)
		}
		m.Views[v].Profile = p
	}
}

func checkProfiles(m *Model) error {
	for _, v := range m.Views {
		if v.Profile == nil {
			continue
		}
		if err := v.Profile.Check(len(v.Features)); err != nil {
			return fmt.Errorf("view %q: %w", v.Name, err)
		}
	}
	return nil
}

// Tally adds to the tally of each view that has one, and is given, some of its rows. The
// rows ascend, and those that the views do not reach are skipped.
func (m *Model) Tally(tallies []*drift.Tally, views []Input, rows []int) error {
	inputs, n, err := m.match(views)
	if err != nil {
		return err
	}
	first, _ := slices.BinarySearch(rows, 0)
	end, _ := slices.BinarySearch(rows, n)
	for v, in := range inputs {
		if tallies[v] != nil && in.x.Rows > 0 && first < end {
			tallies[v].Add(drift.Rows{X: &in.x, Column: in.column, Transform: &m.Views[v].Transform}, rows[first:end])
		}
	}
	return nil
}
