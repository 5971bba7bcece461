package engine

import (
	"cmp"
	"errors"
	"math"

	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/solver"
)

// ErrMemory is wrapped by the error of a fit that would pass Options.MaxMemory.
var ErrMemory = errors.New("the fit would need too much memory")

// EstimateMemory returns roughly the most bytes that [Fit] holds at once, the
// input included, for the given rows, features per view and classes. It allows
// for large rule bases, since their size is not yet known.
func EstimateMemory(rows int, features []int, classes int, options Options) int64 {
	s, err := options.Resolve()
	if err != nil || rows <= 0 {
		return 0
	}
	b := budget.Budget{Limits: budget.Usual(), Rows: rows, Labelled: min(cmp.Or(options.Labelled, rows/10+1), rows), Classes: classes}
	fit := budget.Fit{Views: len(features), Neighbours: s.Neighbours, Sample: s.Sample, Impute: options.Impute, Batches: options.Batches != nil}
	if s.Trees != "off" {
		fit.TreeInputs = boost.MostValues
	}
	joined := budget.Planned{Rules: s.Rules}
	for v, d := range features {
		view := budget.Planned{Features: d, Words: float64(d), Rules: s.Rules}
		if v < len(options.NonZeros) && options.NonZeros[v] > 0 && s.Scaling == "auto" {
			view.Words, view.Sparse = 2*float64(options.NonZeros[v])/float64(rows), true // an index and a value
		}
		fit.Bases = append(fit.Bases, view)
		joined.Features, joined.Words, joined.Sparse = joined.Features+d, joined.Words+view.Words, joined.Sparse || view.Sparse
	}
	mayJoin := s.Joined == "on" || s.Joined == "auto" && (s.Graph == "fused" || b.MayJoinImputed(joined.Features, s.Rules))
	if len(features) > 1 && (mayJoin || len(s.Bases) > len(features)) {
		fit.Bases = append(fit.Bases, joined)
	}
	for v := range min(len(s.Bases), len(fit.Bases)) {
		fit.Bases[v].Rules = s.Bases[v].Rules
	}

	var bytes float64
	switch {
	case s.Graph == "fused":
		bytes = b.Memory(fit)
	case s.GraphSpace == "fuzzy":
		bytes = b.ImputedMemory(fit, 3*min(solver.FuzzyBlockValues, float64(rows)*float64(max(s.Rules, budget.FewestRules)*joined.Features)))
	default:
		bytes = b.ImputedMemory(fit, 0)
	}
	return int64(min(bytes, math.MaxInt64/2))
}
