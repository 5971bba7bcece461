// Package trace collects what a fit reports about itself: its progress, the
// time of each phase, the quality of its searches, and warnings.
package trace

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/knn"
	"gonum.org/v1/gonum/mat"
)

// The phases of a fit.
const (
	Scaling     = "scaling"
	Donors      = "donors"
	Far         = "far rows"
	Rules       = "rules"
	Start       = "first labels"
	Trees       = "trees"
	LabelGraph  = "label graph"
	Weights     = "view weights"
	ViewGraphs  = "view graphs"
	Consequents = "consequents"
	Imputation  = "imputation"
	Labels      = "pseudo labels"
	Model       = "model"
)

// poorRecall is far enough below the recall asked for not to be a sample's bad luck.
const poorRecall = 0.85

// A Phase is the total time spent in one kind of work.
type Phase struct {
	Name string
	Time time.Duration
}

// A Search says how the neighbours of one graph were found.
type Search struct {
	Graph, Method string
	Recall        float64
}

// An Iteration records one pass of a main loop. engine.Iteration describes it.
type Iteration struct {
	Error, Ridge, Entropy, OutputSmoothness, LabelSmoothness, Alignment float64

	Change      float64
	ViewWeights []float64
}

// Progress says how far a fit has come. engine.Progress describes its fields.
type Progress struct {
	Phase     string
	Iteration int
	Done      float64
	Scores    mat.Matrix
}

// A Log is the record of one fit.
type Log struct {
	Phases   []Phase
	Searches []Search
	Warnings []string

	// Report, if not nil, is given Progress before each phase.
	Report   func(Progress)
	Progress Progress
}

// Clone returns a log that goes on from l without changing it.
func (l *Log) Clone() *Log {
	c := *l
	c.Phases, c.Searches, c.Warnings = slices.Clone(l.Phases), slices.Clone(l.Searches), slices.Clone(l.Warnings)
	return &c
}

// Run announces and times one phase. If ctx is cancelled by its end, that is the
// error, since loops that were cut short report nothing.
func (l *Log) Run(ctx context.Context, phase string, work func() error) error {
	if l.Report != nil {
		l.Progress.Phase = phase
		l.Report(l.Progress)
	}
	start := time.Now()
	err := work()
	i := slices.IndexFunc(l.Phases, func(p Phase) bool { return p.Name == phase })
	if i < 0 {
		i, l.Phases = len(l.Phases), append(l.Phases, Phase{Name: phase})
	}
	l.Phases[i].Time += time.Since(start)
	return cmp.Or(ctx.Err(), err)
}

// Advance adds to the share of the fit that is done, within a phase.
func (l *Log) Advance(share float64) {
	if l.Progress.Done = min(l.Progress.Done+share, 1); l.Report != nil {
		l.Report(l.Progress)
	}
}

// Searched keeps the least exact search of each graph.
func (l *Log) Searched(graph string, found *knn.Neighbours) {
	s := Search{graph, string(found.Method), found.Recall}
	if s.Recall < poorRecall {
		l.Warnf("the approximate search for the graph %q found under %.0f%% of the true neighbours; exact search is slower but finds all", graph, 100*poorRecall)
	}
	i := slices.IndexFunc(l.Searches, func(s Search) bool { return s.Graph == graph })
	switch {
	case i < 0:
		l.Searches = append(l.Searches, s)
	case s.Recall < l.Searches[i].Recall || s.Recall == l.Searches[i].Recall && found.Method == knn.Approx:
		l.Searches[i] = s
	}
}

// WarnUnsolved tells of a linear solve that stopped short.
func (l *Log) WarnUnsolved(what string, tolerance float64) {
	l.Warnf("a solve for the %s did not reach the tolerance %g; the β values may be extreme", what, tolerance)
}

// Warnf adds a warning once. Its arguments are those of fmt.Sprintf, hence any.
func (l *Log) Warnf(format string, args ...any) {
	if w := fmt.Sprintf(format, args...); !slices.Contains(l.Warnings, w) {
		l.Warnings = append(l.Warnings, w)
	}
}
