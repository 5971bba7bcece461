package knn

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

const (
	// maxGroup is the most queries searched together.
	maxGroup = 512
	// fewQueries makes a batch so small that its groups are cut to minGroup, to
	// keep the threads busy.
	fewQueries = 4096
	// minGroup is the size up to which an exact search joins queries of different
	// cells, so that tiles are full and a cell is read once for all of them.
	minGroup = 128
)

// A batch is a set of queries, ordered by their home cells.
type batch struct {
	rows, homes []int32
}

// searchers keeps scratch space between calls, so that small ones are cheap.
var searchers = sync.Pool{New: func() any { return new(searcher) }} // any: sync.Pool asks for it

// searchCells answers r, and notes in r.out if it did so approximately.
func (x *Index) searchCells(ctx context.Context, r request) error {
	all, err := x.newBatch(ctx, r)
	if err != nil {
		return err
	}
	if x.worthApproximating(len(all.rows)) {
		return x.searchApprox(ctx, r, all)
	}
	_, err = x.run(ctx, r, all, unlimited)
	return err
}

// newBatch returns all the queries of r.
func (x *Index) newBatch(ctx context.Context, r request) (batch, error) {
	c := x.cells
	if r.graph {
		homes := make([]int32, 0, len(c.rows))
		for _, cell := range c.leaves {
			for range cell.rows {
				homes = append(homes, cell.number)
			}
		}
		return batch{c.rows, homes}, nil
	}
	n := r.queries.Rows
	homes := make([]int32, n)
	if len(c.leaves) == 1 {
		return batch{sequence(n), homes}, nil
	}
	err := parallel.For(ctx, x.opt.Threads, n, rowGrain(r.queries)/8, func(_, lo, hi int) {
		s := searchers.Get().(*searcher)
		defer s.release()
		var scratch [maxBranches]float64
		for i := lo; i < hi; i++ {
			prefetchAfter(r.queries, i)
			homes[i] = c.home(rowOf(r.queries, int32(i)), &s.cellTile, &scratch)
		}
	})
	b := batch{make([]int32, n), make([]int32, n)}
	sortByLabel(b.rows, sequence(n), homes, make([]int32, len(c.leaves)+1))
	for i, row := range b.rows {
		b.homes[i] = homes[row]
	}
	return b, err
}

// groups returns the bounds that cut b into groups. Queries with the same home
// stay together, and so do those of successive homes that overlap. An exact
// search, which never cuts its route short, may also join distant ones.
func (b batch) groups(c *cells, exact bool) []int {
	most := maxGroup
	if len(b.rows) <= fewQueries {
		most = minGroup
	}
	bounds := []int{0}
	for lo, hi := 0, 0; lo < len(b.rows); lo = hi {
		for hi < len(b.rows) && b.homes[hi] == b.homes[lo] {
			hi++
		}
		if last := len(bounds) - 1; last > 0 {
			first := bounds[last-1]
			if exact && hi-first <= minGroup || hi-first <= most && c.overlap(b.homes[first], b.homes[lo]) {
				bounds[last] = hi
				continue
			}
		}
		parts := (hi - lo + most - 1) / most
		for p := 1; p <= parts; p++ {
			bounds = append(bounds, lo+(hi-lo)*p/parts)
		}
	}
	return bounds
}

// run searches for the queries of b, and returns the mean number of cells that
// each scanned.
func (x *Index) run(ctx context.Context, r request, b batch, limit budget) (float64, error) {
	bounds := b.groups(x.cells, limit == unlimited)
	var scans atomic.Int64
	err := parallel.For(ctx, x.opt.Threads, len(bounds)-1, 1, func(_, g, _ int) {
		s := searchers.Get().(*searcher)
		defer s.release()
		lo, hi := bounds[g], bounds[g+1]
		scans.Add(int64(s.search(ctx, task{x, &r, batch{b.rows[lo:hi], b.homes[lo:hi]}, limit})))
	})
	return float64(scans.Load()) / float64(len(b.rows)), err
}
