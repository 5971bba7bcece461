package knn

import (
	"context"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/knn/internal/scan"
)

const (
	// patience is the number of cells after which a search takes stock.
	patience = 32
	// An approximate search ends once fewer than one query in quorum has wanted
	// any of the last patience cells.
	quorum = 16
	// maxScans caps the mean number of cells that an approximate query scans. It
	// keeps the time linear on data without structure, at the price of recall.
	maxScans = 1024
)

// A task is a group of queries, mostly near each other, to search together.
type task struct {
	index   *Index
	request *request
	batch
	budget
}

// A seeker is the state of one query of a task.
type seeker struct {
	shortlist
	self    int32   // the query's own point in a graph, or noRow
	known   []int32 // the points of the start, which are on the list already
	radius  float64 // √bound, widened against underflow
	footing footing
	reach   float64 // see [footing.reach]; infinite in an exact search
}

// A searcher runs tasks. It packs the queries into a panel of their own, and
// scans that with the centres of the cells to learn which queries need which.
type searcher struct {
	task
	seekers []seeker
	group   scan.Panel
	offsets []float64 // squared, of the queries from the group's centre
	route   route
	slack   float64
	scans   int

	cellTile, groupTile scan.Tile
	pending             *node   // the cell to scan next
	takers, takerRows   []int32 // the queries that may need it
	spare               []int32 // swapped with takers
	takerDist           []float64
	listed, ends        []int32 // rows to measure, and where each query's end
	dist                []float64
	crowd               []candidate
}

// search answers t, unless ctx ends, and returns the number of scans.
func (s *searcher) search(ctx context.Context, t task) int {
	s.task, s.scans, s.slack = t, 0, roundingSlack(t.index.points.Cols)
	s.begin()
	if len(t.index.cells.leaves) > 1 {
		s.group.Pack(t.request.queries, t.rows, resize(&s.offsets, len(t.rows)), &s.groupTile)
	}
	s.visitHomes()
	if len(t.index.cells.leaves) > 1 {
		s.visitOthers(ctx)
	}
	s.finish(ctx)
	return s.scans
}

// release lets go of the caller's memory and returns s to the pool.
func (s *searcher) release() {
	s.task = task{}
	for i := range s.seekers {
		s.seekers[i].query = nil
	}
	s.cellTile.Reset(&s.group)
	for _, stops := range [][]stop{s.route.stops, s.route.parents, s.route.level} {
		clear(stops[:cap(stops)])
	}
	searchers.Put(s)
}

func (s *searcher) exact() bool { return s.budget == unlimited }

// estimates reports whether close estimates may stand for distances.
func (s *searcher) estimates() bool { return s.index.opt.Estimates && !s.exact() }

func (s *searcher) begin() {
	x, r := s.index, s.request
	prefetch(r.queries, s.rows)
	if r.start != nil {
		kernel.PrefetchRows(r.start.IDs, r.start.K, s.rows)
	}
	resize(&s.seekers, len(s.rows))
	for i, row := range s.rows {
		q := &s.seekers[i]
		q.begin(x, r, row)
		if q.self = noRow; r.graph {
			q.self = row
		}
		if q.known = q.known[:0]; r.start == nil {
			continue
		}
		prefetch(x.points, r.startOf(s.rows[min(i+2, len(s.rows)-1)]))
		q.startFrom(x.points, r.startOf(row), &s.dist)
		for j, id := range r.startOf(row) {
			if id = x.copies.lowest(id); !slices.Contains(q.known, id) {
				q.known = append(q.known, id)
				q.offer(candidate{s.dist[j], id, noCell}, s.dist[j])
			}
		}
	}
}

// visitHomes scans each query's own cell, which gives it a first bound.
func (s *searcher) visitHomes() {
	for lo, hi := 0, 0; lo < len(s.rows); lo = hi {
		s.takers = s.takers[:0]
		for ; hi < len(s.rows) && s.homes[hi] == s.homes[lo]; hi++ {
			s.takers = append(s.takers, int32(hi))
		}
		cell := s.index.cells.leaves[s.homes[lo]]
		blas.DistanceRows(resize(&s.takerDist, hi-lo), cell.centre, s.request.queries, s.rows[lo:hi])
		for i, d := range s.takerDist {
			s.seekers[lo+i].footing = footing{d, cell.spread}
		}
		s.scan(cell, cell, s.takers, s.takerDist)
	}
	for i := range s.seekers {
		s.refresh(int32(i))
	}
}

// refresh brings what follows from the bound of query i up to date.
func (s *searcher) refresh(i int32) {
	q := &s.seekers[i]
	q.radius, q.reach = math.Sqrt(q.bound)+tiny, math.Inf(1)
	filter := q.radius * q.radius * s.slack
	if !s.exact() && !math.IsInf(q.radius, 1) {
		base, step := q.footing.reach(q.radius)
		q.reach = base + s.effort*step
		filter = q.reach
	}
	if len(s.index.cells.leaves) > 1 {
		s.group.Widen(int(i), s.offsets[i], filter)
	}
}

// widestRadius returns the greatest radius of any query.
func (s *searcher) widestRadius() float64 {
	var widest uint64
	for i := range s.seekers {
		widest = max(widest, math.Float64bits(s.seekers[i].radius))
	}
	return math.Float64frombits(widest)
}

// visitOthers follows a route through the cells that any query can reach.
func (s *searcher) visitOthers(ctx context.Context) {
	ballReach, beam := 0.0, beamWidth
	for i := range s.seekers {
		ballReach = max(ballReach, math.Sqrt(s.offsets[i])+tiny+s.seekers[i].radius)
	}
	if s.exact() || math.IsInf(ballReach, 1) {
		beam = math.MaxInt
	}
	s.route.plan(s.index.cells.root, s.group.Centre, ballReach, beam)
	s.route.sort()
	for order := s.route.order; len(order) > 0 && ctx.Err() == nil; {
		widest, before := s.widestRadius(), s.scans
		stretch := order[:min(patience, len(order))]
		order = order[len(stretch):]
		for at := 0; at < len(stretch) && ctx.Err() == nil; at += scan.TileHeight {
			s.visitStops(stretch[at:min(at+scan.TileHeight, len(stretch))], widest)
		}
		idle := (s.scans-before)*quorum < len(s.rows) && len(s.route.order)-len(order) >= s.stops
		spent := idle || s.scans > maxScans*len(s.rows)
		if spent && !s.exact() && !math.IsInf(widest, 1) {
			break
		}
	}
	s.visitPending(s.pending)
	s.pending = nil
}

// visitStops offers up to a tile of cells to the queries. In an approximate
// search the group's panel lets through the queries that reach a cell, and in an
// exact one those with |q − c|² ≤ r² + R(R + 2·widest), which (r + R)² cannot exceed.
func (s *searcher) visitStops(stops []int32, widest float64) {
	s.groupTile.Reset(&s.group)
	for _, i := range stops {
		at := s.route.stops[i]
		extra := at.node.allowance()
		if s.exact() {
			extra = at.node.radius * (at.node.radius + 2*widest) * s.slack
		}
		s.groupTile.Add(at.node.centre, at.dist, extra)
	}
	s.groupTile.Scan(&s.group)
	for slot, i := range stops {
		cell, takers := s.route.stops[i].node, s.spare[:0]
		for _, q := range s.groupTile.Hits(slot) {
			if s.homes[q] != cell.number {
				takers = append(takers, q)
			}
		}
		s.spare = takers
		if len(takers) > 0 {
			s.visitPending(cell)
			s.pending, s.takers, s.spare = cell, takers, s.takers
		}
	}
}

// visitPending scans the pending cell for those of its takers that, measured in
// float64, need it. A cell waits until the next is known, to be fetched meanwhile.
func (s *searcher) visitPending(next *node) {
	cell, takers := s.pending, s.takers
	if cell == nil {
		return
	}
	kernel.Prefetch(next.rows)
	next.panel.Prefetch()
	rows, dist := resize(&s.takerRows, len(takers)), resize(&s.takerDist, len(takers))
	for i, q := range takers {
		rows[i] = s.rows[q]
	}
	blas.DistanceRows(dist, cell.centre, s.request.queries, rows)
	kept := 0
	for i, d := range dist {
		q := &s.seekers[takers[i]]
		takers[kept], dist[kept] = takers[i], d
		if ball := q.radius + cell.radius; d <= ball*ball*s.slack && d <= q.reach+cell.allowance() {
			kept++
		}
	}
	s.scan(cell, next, takers[:kept], dist[:kept])
}
