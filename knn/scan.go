package knn

import (
	"context"
	"slices"

	"github.com/ssimv-tsk/ssimv/knn/internal/scan"
)

const (
	// measuresPerScan points measured in float64 count as one scan.
	measuresPerScan = 16
	// coarseMargin is the share of a bound beyond which a scan's margin leaves
	// the bound loose, so that its hits are measured at once.
	coarseMargin = 0.125
	// closeEstimate is the relative error that Options.Estimates allows.
	closeEstimate = 0.01
	// A list is also measured when it has spareCandidates more than four times
	// those wanted, which bounds its memory.
	spareCandidates = 64
)

// scan compares queries, at squared distances dist from the centre of cell,
// with its points.
func (s *searcher) scan(cell, next *node, queries []int32, dist []float64) {
	s.scans += len(queries)
	tile := &s.cellTile
	for at := 0; at < len(queries); at += scan.TileHeight {
		part := queries[at:min(at+scan.TileHeight, len(queries))]
		tile.Reset(&cell.panel)
		for slot, i := range part {
			tile.Add(s.seekers[i].query, dist[at+slot], s.seekers[i].bound)
		}
		tile.Scan(&next.panel)
		next = cell
		for slot, i := range part {
			if tile.Narrow(slot, s.seekers[i].want) > 0 {
				s.take(cell, slot, &s.seekers[i])
				s.refresh(i)
			}
		}
	}
}

// take moves the hits of a slot to the query's list.
func (s *searcher) take(cell *node, slot int, list *seeker) {
	tile := &s.cellTile
	hits, margin := tile.Hits(slot), tile.Margin(slot)
	if len(list.found)+len(hits) > 4*list.want+spareCandidates {
		s.takeCrowd(cell, hits, list)
		return
	}
	estimates := s.estimates()
	for _, i := range hits {
		switch row, d := cell.rows[i], tile.Estimate(slot, i); {
		case slices.Contains(list.known, row):
		case row == list.self:
			list.offer(candidate{0, row, cell.number}, 0)
		case estimates && margin <= closeEstimate*(d-margin):
			list.offer(candidate{d, row, cell.number}, d+margin)
		default:
			list.offer(candidate{d - margin, row, cell.number}, d+margin)
			list.rough = true
		}
	}
	if margin > coarseMargin*list.bound {
		s.tighten(list)
	}
}

// takeCrowd measures hits that the estimates cannot tell apart. The list borrows
// the room for them, so that a group's lists stay short.
func (s *searcher) takeCrowd(cell *node, hits []int32, list *seeker) {
	own := list.found
	s.crowd = append(s.crowd[:0], own...)
	for _, i := range hits {
		if row := cell.rows[i]; !slices.Contains(list.known, row) {
			s.crowd = append(s.crowd, candidate{0, row, cell.number})
		}
	}
	list.found = s.crowd
	s.tighten(list)
	list.found = append(own[:0], list.found...)
}

func (s *searcher) tighten(list *seeker) {
	s.scans += len(list.found) / measuresPerScan
	list.tighten(s.index.points, &s.listed, &s.dist)
}

// finish measures what is left on each list, unless estimates will do, and hands over the answers, until ctx ends.
func (s *searcher) finish(ctx context.Context) {
	s.listed, s.ends = s.listed[:0], append(s.ends[:0], 0)
	for i := range s.seekers {
		if s.seekers[i].prune(); s.seekers[i].rough || !s.estimates() {
			s.listed = s.seekers[i].appendRows(s.listed)
		}
		s.ends = append(s.ends, int32(len(s.listed)))
	}
	rowsOf := func(i int) []int32 { return s.listed[s.ends[i]:s.ends[i+1]] }
	for i, row := range s.rows {
		if ctx.Err() != nil {
			return
		}
		prefetch(s.index.points, rowsOf(min(i+2, len(s.rows)-1)))
		s.request.out.prefetch(s.rows[min(i+2, len(s.rows)-1):][:1])
		s.seekers[i].measure(s.index.points, rowsOf(i), &s.dist)
		s.request.emit(row, s.seekers[i].found)
	}
}
