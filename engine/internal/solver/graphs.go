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
	// unlabelled is built only if it has a search of its own. Otherwise Sᵘ is S
	// with the labelled rows masked.
	unlabelled                  sparsegraph.Graph
	searchAll, searchUnlabelled *graphs.Neighbourhood
}

// aligned reports whether the base with features q has a β5 term.
func aligned(e *env, q *tsk.Imputed) bool { return q.Own != nil && e.config.Beta5 > 0 && e.bases > 1 }

// viewGraphs brings g up to date with the imputed rows of q. The joined base has
// no graphs.
func viewGraphs(e *env, g *neighbourGraphs, q *tsk.Imputed, prepared *graphs.Prepared, scratch compute.Scratch) (err error) {
	v, built := q.Own, g.searchAll != nil || g.searchUnlabelled != nil
	if v == nil || len(v.Missing) == 0 && built {
		return nil
	}
	space := graphSpace(e, q, scratch)
	refresh := func(graph *sparsegraph.Graph, h *graphs.Neighbourhood) error {
		if q.Moved() {
			if err := e.searcher.SearchMissing(h, space); err != nil {
				return err
			}
		}
		return e.searcher.ViewGraph(graph, len(e.all), h, v.Name, scratch) // the search is done with scratch
	}
	ownSearch := e.config.OwnUnlabelledGraph && e.config.Beta4 > 0
	if aligned(e, q) || e.config.Anchor > 0 || e.config.Beta4 > 0 && !ownSearch {
		if g.searchAll == nil && e.config.FuzzySpace {
			g.searchAll, err = e.searcher.Neighbourhood(space, v.Observed, v.Missing)
		} else if g.searchAll == nil { // which does not depend on the rules
			g.searchAll, err = prepared.Neighbourhood(e.searcher, v, space)
		}
		if err != nil {
			return err
		}
		if err := refresh(&g.all, g.searchAll); err != nil {
			return err
		}
	}
	if !ownSearch {
		return nil
	}
	if g.searchUnlabelled == nil {
		if g.searchUnlabelled, err = e.searcher.Neighbourhood(space, compute.Filter(v.Observed, e.labels.Unknown), compute.Filter(v.Missing, e.labels.Unknown)); err != nil {
			return err
		}
	}
	return refresh(&g.unlabelled, g.searchUnlabelled)
}

// graphSpace returns the space in which a view's neighbours are found. It holds
// missing rows in scratch.
func graphSpace(e *env, q *tsk.Imputed, scratch compute.Scratch) graphs.Space {
	if e.config.FuzzySpace {
		return graphs.Space{
			Block: max(FuzzyBlockValues/q.Width(), 4*e.searcher.K),
			Rows:  func(rows []int32) blas.Matrix { return q.Explicit(e.pool, rows, nil) },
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
