package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/batch"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// referenceLimit bounds the numbers of a reference, so that aligning cannot overflow.
const referenceLimit = 1e30

// referencesSection has what aligns a new batch.
var referencesSection = section{name: "batch-references", encode: encodeReferences, decode: decodeReferences, check: checkReferences}

// WithReferences returns a copy of m that has a reference for each view, or none at all
// if each is nil.
func (m *Model) WithReferences(references []*batch.Reference) Model {
	c := *m
	if c.References = nil; slices.ContainsFunc(references, func(r *batch.Reference) bool { return r != nil }) {
		c.References = references
	}
	return c
}

func encodeReferences(e *encoder, m *Model) {
	for _, r := range m.References {
		if e.flag(r != nil); r != nil {
			e.matrix(r.Means)
			e.matrix(r.Weights)
			e.list(r.Variance)
			e.list(r.Sizes)
			e.numbers(r.Directions, r.Kurtosis)
			e.flag(r.Corrected)
		}
	}
}

func decodeReferences(d *decoder, m *Model) {
	m.References = make([]*batch.Reference, len(m.Views))
	for v := range m.References {
		if d.flag() {
			m.References[v] = &batch.Reference{
				Means: d.matrix(), Weights: d.matrix(), Variance: d.list(), Sizes: d.list(),
				Directions: d.number(), Kurtosis: d.number(), Corrected: d.flag(),
			}
		}
	}
}

func checkReferences(m *Model) error {
	for v, r := range m.References {
		if r == nil {
			continue
		}
		view := &m.Views[v]
		if view.Transform.Sparse || m.IsCompact() {
			return fmt.Errorf("view %q is sparse or has compact rules, and cannot be aligned", view.Name)
		}
		if err := checkReference(r, len(m.Classes), len(view.Features)); err != nil {
			return fmt.Errorf("view %q: %w", view.Name, err)
		}
	}
	return nil
}

func checkReference(r *batch.Reference, classes, features int) error {
	if !(compute.Sum(r.Sizes) >= 1 && compute.Sum(r.Variance) >= 1/referenceLimit) {
		return errors.New("it describes no rows, or none that vary")
	}
	return cmp.Or(
		checkMatrix("class means", r.Means, classes, features, -referenceLimit, referenceLimit),
		checkMatrix("discriminants", r.Weights, classes, features, -referenceLimit, referenceLimit),
		checkValues("variances", r.Variance, features, 0, referenceLimit),
		checkValues("class sizes", r.Sizes, classes, 0, referenceLimit),
		checkValues("directions and kurtosis", []float64{r.Directions, r.Kurtosis}, 2, 1, referenceLimit),
	)
}
