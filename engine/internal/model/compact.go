package model

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// The limits that keep a compact model readable.
const (
	MostConditions = 4 // per rule
	MostSlopes     = 3 // per rule, over all classes
	MostSets       = 5 // per feature
)

// A CompactBase is a few short rules over one view, in the view's own units. Its
// output is the mean of theirs, weighted by their strengths.
type CompactBase struct {
	Features []CompactFeature
	Rules    []CompactRule
}

// A CompactFeature is a column that some rule reads.
type CompactFeature struct {
	Column int
	// Mean stands in for a missing cell in conditions. Its slopes add nothing.
	Mean, Spread float64
	// Values are clamped to Low and High, which are both infinite or neither.
	Low, High float64
	Binary    bool // every training value was 0 or 1
	// A value outside Least to Greatest makes a row far.
	Least, Greatest float64
	// Ramps are ascending and do not overlap. Across ramp s, membership passes
	// linearly from fuzzy set s to set s+1. The first and last sets are open.
	Ramps []Ramp
}

// A Ramp is where one fuzzy set gives way to the next.
type Ramp struct{ From, To float64 }

// A CompactRule gives each class its constant plus its slopes.
type CompactRule struct {
	If        []Span
	Constants []float64
	Slopes    []Slope
	Cover     Cover
}

// A Span is the condition that a feature is in one of its sets First to Last.
type Span struct{ Feature, First, Last int }

// A Slope adds Factor × (x − Pivot) to the output of one class.
type Slope struct {
	Feature, Class int
	Factor, Pivot  float64
}

// Rise returns the membership of x in the sets above the ramp.
func (r Ramp) Rise(x float64) float64 {
	switch {
	case x <= r.From:
		return 0
	case x >= r.To:
		return 1
	}
	return (x - r.From) / (r.To - r.From)
}

// Read returns the value that the rules see for a cell.
func (f *CompactFeature) Read(x float64) float64 {
	switch {
	case x < f.Low:
		return f.Low
	case x > f.High:
		return f.High
	case math.IsNaN(x):
		return f.Mean
	}
	return x
}

// membership returns the degree to which a cell meets a condition on the feature.
func (f *CompactFeature) membership(s Span, cell float64) float64 {
	x, degree := f.Read(cell), 1.0
	if s.First > 0 {
		degree = f.Ramps[s.First-1].Rise(x)
	}
	if s.Last < len(f.Ramps) {
		degree -= f.Ramps[s.Last].Rise(x)
	}
	return degree
}

// term returns what a slope on the feature adds for a cell.
func (f *CompactFeature) term(s Slope, cell float64) float64 {
	if math.IsNaN(cell) {
		return 0
	}
	return min(max(s.Factor*(f.Read(cell)-s.Pivot), -preprocess.ScaledLimit), preprocess.ScaledLimit)
}

// fire writes the rules' strengths on the cells of the Features. They sum to 1.
func (b *CompactBase) fire(strengths, cells []float64) {
	total := 0.0
	for k := range b.Rules {
		strength := 1.0
		for _, s := range b.Rules[k].If {
			if strength *= b.Features[s.Feature].membership(s, cells[s.Feature]); strength == 0 {
				break
			}
		}
		strengths[k], total = strength, total+strength
	}
	for k := range b.Rules {
		if strengths[k] /= total; total == 0 { // learned rules leave no such gap, but a file's could
			strengths[k] = 1 / float64(len(b.Rules))
		}
	}
}

// add adds rule k's outputs on the cells, times weight.
func (b *CompactBase) add(outputs []float64, k int, weight float64, cells []float64) {
	blas.Axpy(weight, b.Rules[k].Constants, outputs)
	for _, s := range b.Rules[k].Slopes {
		outputs[s.Class] += weight * b.Features[s.Feature].term(s, cells[s.Feature])
	}
}
