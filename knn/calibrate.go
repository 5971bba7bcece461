package knn

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// maxEffort is twice the effort that would be exact if cells were the Voronoi
	// regions of their centres.
	maxEffort = 4
	// maxStops caps a budget's stops, so that time stays linear on any data.
	maxStops = 4096
	// routeShare is the part of the allowed misses that short routes may cause.
	routeShare = 0.15
)

// A budget says how far a search goes.
type budget struct {
	effort float64 // see the package comment
	stops  int     // the cells of its route that a group considers in any case
}

// unlimited makes a search exact.
var unlimited = budget{effort: math.Inf(1)}

// A need is the least budget that finds some rows of a true answer.
type need struct {
	budget
	rows float64
}

// A calibration derives a budget from exact answers.
type calibration struct {
	index   *Index
	request *request
	needs   []need
	route   route
}

// add notes the needs of one query. It solves |q − c| = h + effort·r for the
// cell of each true neighbour. r is the final radius; a search starts with a
// larger one, so it finds a little more than this predicts.
func (c *calibration) add(row, home int32, truth []candidate) {
	cells, query := c.index.cells, rowOf(c.request.queries, row)
	origin := cells.leaves[home].centre
	homeDist, radius := distance(query, origin), math.Sqrt(truth[len(truth)-1].dist)+tiny
	c.route.plan(cells.root, origin, math.Inf(1), math.MaxFloat64)
	left := c.request.need
	for _, t := range truth {
		rows := min(c.index.copies.count(t.row), left)
		left -= rows
		n := need{rows: float64(rows)}
		if c.request.graph && t.row == row {
			n.rows--
		}
		if t.cell != noCell && t.cell != home {
			centre := cells.leaves[t.cell].centre
			n.effort = max(0, (distance(query, centre)-homeDist)/radius)
			n.stops = c.route.within(distance(origin, centre))
		}
		c.needs = append(c.needs, n)
	}
}

func distance(a, b []float64) float64 {
	var d [1]float64
	blas.DistanceRows(d[:], a, blas.Matrix{Rows: 1, Cols: len(b), Stride: len(b), Data: b}, branches[:1])
	return math.Sqrt(d[0])
}

// budget returns a low budget that meets the share aim of the needs.
func (c *calibration) budget(aim float64) budget {
	var misses float64
	for _, n := range c.needs {
		misses += (1 - aim) * n.rows
	}
	slices.SortStableFunc(c.needs, func(a, b need) int { return cmp.Compare(b.effort, a.effort) })
	met := forgo(c.needs, (1-routeShare)*misses)
	effort := min(met[0].effort, maxEffort)
	slices.SortStableFunc(met, func(a, b need) int { return cmp.Compare(b.stops, a.stops) })
	return budget{effort, min(forgo(met, routeShare*misses)[0].stops, maxStops)}
}

// forgo drops needs for up to misses rows from the front, but never the last.
func forgo(needs []need, misses float64) []need {
	for len(needs) > 1 && needs[0].rows <= misses {
		misses, needs = misses-needs[0].rows, needs[1:]
	}
	return needs
}
