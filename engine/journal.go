package engine

import (
	"fmt"
	"slices"
	"time"

	"github.com/ssimv-tsk/ssimv/knn"
)

// The phases of a fit.
const (
	phaseScaling     = "scaling"
	phaseDonors      = "donors"
	phaseRules       = "rules"
	phaseStart       = "first labels"
	phaseLabelGraph  = "label graph"
	phaseWeights     = "view weights"
	phaseViewGraphs  = "view graphs"
	phaseConsequents = "consequents"
	phaseImputation  = "imputation"
	phaseLabels      = "pseudo labels"
	phaseModel       = "model"
)

// poorRecall is far enough below searchRecall not to be a sample's bad luck.
const poorRecall = 0.85

// A journal collects what a fit reports about itself.
type journal struct {
	phases   []Phase
	searches []Search
	warnings []string

	report   func(Progress)
	progress Progress
}

func (j *journal) clone() journal {
	c := *j
	c.phases, c.searches, c.warnings = slices.Clone(j.phases), slices.Clone(j.searches), slices.Clone(j.warnings)
	return c
}

// phase announces a phase, and returns the function that stops its clock.
func (j *journal) phase(name string) (stop func()) {
	if j.report != nil {
		j.progress.Phase = name
		j.report(j.progress)
	}
	start := time.Now()
	return func() {
		i := slices.IndexFunc(j.phases, func(p Phase) bool { return p.Name == name })
		if i < 0 {
			i, j.phases = len(j.phases), append(j.phases, Phase{Name: name})
		}
		j.phases[i].Time += time.Since(start)
	}
}

// searched keeps the least exact search of each graph.
func (j *journal) searched(graph string, found *knn.Neighbours) {
	s := Search{graph, string(found.Method), found.Recall}
	if s.Recall < poorRecall {
		j.warnf("the approximate search for the graph %q found under %.0f%% of the true neighbours; exact search is slower but finds all", graph, 100*poorRecall)
	}
	i := slices.IndexFunc(j.searches, func(s Search) bool { return s.Graph == graph })
	switch {
	case i < 0:
		j.searches = append(j.searches, s)
	case s.Recall < j.searches[i].Recall || s.Recall == j.searches[i].Recall && found.Method == knn.Approx:
		j.searches[i] = s
	}
}

// warnf adds a warning once. Its arguments are those of fmt.Sprintf, hence any.
func (j *journal) warnf(format string, args ...any) {
	if w := fmt.Sprintf(format, args...); !slices.Contains(j.warnings, w) {
		j.warnings = append(j.warnings, w)
	}
}
