package knn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

const (
	// maxEffort is well above what any aim takes on ordinary data. It keeps a few
	// odd queries in the sample from making all others scan every cell.
	maxEffort = 16
	// maxStops caps a budget's stops, so that time stays linear on any data.
	maxStops = 4096
	// routeShare is the part of the allowed misses that short routes may cause.
	routeShare = 0.15
)

// A budget says how far a search goes.
type budget struct {
	effort float64 // see [footing.reach]
	stops  int     // the cells of its route that a group considers in any case
}

// An approximate query scans the cells whose centre c has
//
//	|q − c|² ≤ allowance(cell) + reach(query)
//
// Were cells the Voronoi regions of their centres, the test would be
// |q − c|² ≤ h² + 2r|c − home|, with h = |q − home| and r the radius of the
// answer. Its last term becomes effort·r·width here. Part of h² gives way to the
// cell's own spread, because a wide cell holds neighbours from farther off.
const homeShare, spreadShare = 0.8, 0.25

func (n *node) allowance() float64 { return spreadShare * n.spread * n.spread }

// A footing places a query in its home cell.
type footing struct {
	offset float64 // squared, from the centre
	spread float64 // of the cell
}

// reach is the query's part of the test, which is base + effort·step.
func (f footing) reach(radius float64) (base, step float64) {
	return homeShare * f.offset, radius * max(radius, f.spread)
}

// unlimited makes a search exact.
var unlimited = budget{effort: math.Inf(1)}

// A need is the least budget that finds some rows of a true answer.
type need struct {
	budget
	rows float64
}

// calibrate returns a low budget that meets the recall aim on the queries of b.
func (x *Index) calibrate(ctx context.Context, r *request, b batch, truth map[int32][]candidate) (budget, error) {
	needs, routes := make([][]need, len(b.rows)), make([]route, x.opt.Threads)
	err := parallel.For(ctx, x.opt.Threads, len(b.rows), 1, func(worker, i, _ int) {
		needs[i] = x.needsOf(r, b.rows[i], x.cells.leaves[b.homes[i]], truth[b.rows[i]], &routes[worker])
	})
	if err != nil {
		return budget{}, err
	}
	return leastBudget(slices.Concat(needs...), x.opt.Recall), nil
}

// needsOf finds the effort at which a query scans the cell of each true
// neighbour. It uses the final radius; a search starts with a larger one, so it
// finds a little more than this predicts.
func (x *Index) needsOf(r *request, row int32, home *node, truth []candidate, route *route) []need {
	query := rowOf(r.queries, row)
	base, step := footing{squared(query, home.centre), home.spread}.reach(math.Sqrt(truth[len(truth)-1].dist) + tiny)
	needs, left, planned := make([]need, len(truth)), r.need, false
	for i, t := range truth {
		rows := min(x.copies.count(t.row), left)
		left -= rows
		if r.graph && t.row == row {
			rows--
		}
		needs[i].rows = float64(rows)
		if t.cell == noCell || t.cell == home.number {
			continue
		}
		if !planned {
			route.plan(x.cells.root, home.centre, math.Inf(1), beamWidth)
			planned = true
		}
		cell := x.cells.leaves[t.cell]
		needs[i].effort = max(0, (squared(query, cell.centre)-cell.allowance()-base)/step)
		needs[i].stops = route.within(squared(home.centre, cell.centre))
	}
	return needs
}

// squared returns the squared distance between two points.
func squared(a, b []float64) float64 {
	var d [1]float64
	blas.DistanceRows(d[:], a, blas.Matrix{Rows: 1, Cols: len(b), Stride: len(b), Data: b}, branches[:1])
	return d[0]
}

// leastBudget returns a low budget that meets the share aim of the needs.
func leastBudget(needs []need, aim float64) budget {
	var misses float64
	for _, n := range needs {
		misses += (1 - aim) * n.rows
	}
	slices.SortStableFunc(needs, func(a, b need) int { return cmp.Compare(b.effort, a.effort) })
	onRoute := routeShare * misses
	if forgo(needs, misses)[0].effort == 0 { // as after a good start
		onRoute = 0
	}
	met := forgo(needs, misses-onRoute)
	effort := min(met[0].effort, maxEffort)
	slices.SortStableFunc(met, func(a, b need) int { return cmp.Compare(b.stops, a.stops) })
	return budget{effort, min(forgo(met, onRoute)[0].stops, maxStops)}
}

// forgo drops needs for up to misses rows from the front, but never the last.
func forgo(needs []need, misses float64) []need {
	for len(needs) > 1 && needs[0].rows <= misses {
		misses, needs = misses-needs[0].rows, needs[1:]
	}
	return needs
}
