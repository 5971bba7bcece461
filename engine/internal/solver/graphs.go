package solver

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// FuzzyBlockValues bounds the part of Q that a search in the fuzzy feature space
// holds at once.
const FuzzyBlockValues = 1 << 24

// labelGraph sets z from the pseudo labels.
func labelGraph(e *env, z *graphs.Labels, y blas.Matrix) error {
	if e.config.Beta3 == 0 {
		return nil
	}
	return e.searcher.LabelGraph(z, y, e.labels, e.config.ScaledCliques)
}

// neighbourGraphs holds S and Sᵘ of (10) for one view.
type neighbourGraphs struct {
	all sparsegraph.Graph
	// unlabelled is nil unless Sᵘ has a search of its own. Otherwise Sᵘ is S with the
	// labelled rows masked.
	unlabelled       *sparsegraph.Graph
	searchAll        *graphs.Neighbourhood
	searchUnlabelled *graphs.Subset
}

// aligned reports whether the base with features q has a β5 term.
func aligned(e *env, q *tsk.Imputed) bool { return q.Own != nil && e.config.Beta5 > 0 && e.bases > 1 }

// viewGraphs brings g's neighbours up to date with the imputed rows of q, and builds S.
// The joined base has no graphs.
func viewGraphs(e *env, g *neighbourGraphs, q *tsk.Imputed, prepared *graphs.Prepared, scratch compute.Scratch) (err error) {
	v, built := q.Own, g.searchAll != nil || g.searchUnlabelled != nil
	if v == nil || len(v.Missing) == 0 && built && g.unlabelled != &g.all {
		return nil
	}
	space, ownSearch := graphSpace(e, q, scratch), e.config.OwnUnlabelledGraph && e.config.Beta4 > 0
	if aligned(e, q) || e.config.Anchor > 0 || e.config.Beta4 > 0 && !ownSearch {
		switch {
		case g.searchAll != nil:
			err = e.searcher.SearchMissing(g.searchAll, space)
		case e.config.FuzzySpace:
			g.searchAll, err = e.searcher.Neighbourhood(space, v.Observed, v.Missing)
		default: // which does not depend on the rules
			g.searchAll, err = prepared.Neighbourhood(e.searcher, v, space)
		}
		if err == nil {
			err = e.searcher.ViewGraph(&g.all, len(e.all), g.searchAll, v.Name, scratch) // the search is done with scratch
		}
	}
	switch {
	case err != nil || !ownSearch:
	case g.searchUnlabelled == nil:
		g.searchUnlabelled, err = e.searcher.Subset(g.searchAll, space, v.Observed, v.Missing, e.labels.Unknown)
	default:
		err = e.searcher.SearchSubset(g.searchUnlabelled, space)
	}
	return err
}

// unlabelledGraphs builds each base's Sᵘ from its own search, if it has one. Only the anchor
// still needs S by then, so without one Sᵘ takes its memory.
func unlabelledGraphs(e *env, bases []*base, scratch compute.Scratch) error {
	for _, b := range bases {
		g := &b.graphs
		if g.searchUnlabelled == nil {
			continue
		}
		if e.config.Anchor == 0 {
			g.unlabelled = &g.all
		} else if g.unlabelled == nil {
			g.unlabelled = new(sparsegraph.Graph)
		}
		if err := e.searcher.SubsetGraph(g.unlabelled, len(e.all), g.searchUnlabelled, b.q.Own.Name, scratch); err != nil {
			return err
		}
	}
	return nil
}

// graphSpace returns the space in which a view's neighbours are found. It holds
// missing rows in scratch.
func graphSpace(e *env, q *tsk.Imputed, scratch compute.Scratch) graphs.Space {
	if e.config.FuzzySpace {
		return graphs.Space{
			Block:   max(FuzzyBlockValues/q.Width(), 4*e.searcher.K),
			Rows:    func(rows []int32) blas.Matrix { return q.Explicit(e.pool, rows, nil) },
			Factors: q.Factors(), Scratch: scratch,
		}
	}
	return graphs.Space{Block: len(e.all), Rows: func(rows []int32) blas.Matrix {
		switch {
		case !q.Own.Has(rows[0]):
			return q.ImputedInputs(e.pool, rows, scratch)
		case len(rows) == len(q.Observed):
			return q.Own.ObservedRows()
		}
		return q.Views.Collect(e.pool, rows, nil)
	}}
}
