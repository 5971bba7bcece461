package graphs

import (
	"cmp"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

// A pattern is the points that have the same views. Between two patterns the shared
// distance is a Euclidean one, which package knn can search.
type pattern struct {
	has  []float64 // 1 or 0 for each view
	rows []int32
}

// A partition divides dense points by the views that they have.
type partition struct {
	common []pattern
	rare   []int32 // the points of patterns that are too small for an index
}

// partition finds the patterns of dense points.
func (p *points) partition() (t partition) {
	var groups []pattern
	place, key := make(map[string]int), make([]byte, p.weighted.Cols)
	for i := range p.x.Rows {
		has := blas.Row(p.right, i)[:len(key)]
		for v := range key {
			key[v] = byte(has[v])
		}
		at, seen := place[string(key)]
		if !seen {
			at, groups = len(groups), append(groups, pattern{has: has})
			place[string(key)] = at
		}
		groups[at].rows = append(groups[at].rows, int32(i))
	}
	for _, g := range groups {
		if budget.IndexesPattern(len(g.rows)) {
			t.common = append(t.common, g)
		} else {
			t.rare = append(t.rare, g.rows...)
		}
	}
	return t
}

// searchRare compares the rare points with all others.
func (s *Searcher) searchRare(lists *nearestLists, p *points, t partition) {
	if len(t.rare) == 0 {
		return
	}
	ids := slices.Clone(t.rare)
	for _, g := range t.common {
		ids = append(ids, g.rows...)
	}
	sorted, rare := p.pick(ids), len(t.rare)
	sorted.search(s.pool, lists, ids, 0, rare, 0, len(ids))
	sorted.search(s.pool, lists, ids, rare, len(ids), 0, rare)
}

// searchPatterns fills lists with a search for each pair of patterns. It returns the
// method of the least exact one.
func (s *Searcher) searchPatterns(lists *nearestLists, p *points, groups []pattern) (knn.Method, error) {
	methods := make([]knn.Method, len(groups))
	err := s.pool.Tasks(len(groups), func(pool *compute.Pool, a int) (err error) {
		methods[a], err = s.searchPattern(pool, lists, p, groups, a)
		return err
	})
	if slices.Contains(methods, knn.Approx) {
		return knn.Approx, err
	}
	return cmp.Or(methods[len(methods)-1], knn.Exact), err
}

// searchPattern is searchPatterns for the lists of one of the patterns.
func (s *Searcher) searchPattern(pool *compute.Pool, lists *nearestLists, p *points, groups []pattern, a int) (method knn.Method, err error) {
	var indexed, queries compute.Buffer
	from := groups[a]
	for b, to := range groups {
		views, weight := p.sharedViews(from, to)
		if weight == 0 {
			continue
		}
		index, err := knn.Build(pool.Ctx, p.project(pool, &indexed, to.rows, views, weight), s.Options)
		if err != nil {
			return "", err
		}
		var found *knn.Neighbours
		if a == b {
			found, err = index.Graph(pool.Ctx, s.K)
		} else {
			found, err = index.Query(pool.Ctx, p.project(pool, &queries, from.rows, views, weight), s.K, nil)
		}
		if err != nil {
			return "", err
		}
		if method != knn.Approx {
			method = found.Method
		}
		pool.Each(len(from.rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			for e := lo * found.K; e < hi*found.K; e++ {
				lists.offer(from.rows[e/found.K], to.rows[found.IDs[e]], found.Dist[e])
			}
		})
	}
	return method, nil
}

// sharedViews returns the views that two patterns share, and their total weight.
func (p *points) sharedViews(a, b pattern) (views []int, weight float64) {
	for v, w := range p.weights {
		if a.has[v]*b.has[v] != 0 {
			views, weight = append(views, v), weight+w
		}
	}
	return views, weight
}

// project returns some views of some points in space, scaled so that squared distances
// are divided by weight.
func (p *points) project(pool *compute.Pool, space *compute.Buffer, rows []int32, views []int, weight float64) blas.Matrix {
	width := 0
	for _, v := range views {
		width += p.starts[v+1] - p.starts[v]
	}
	x := space.Matrix(len(rows), width)
	pool.Each(len(rows), compute.BlockRows(width), func(_ *compute.Workspace, lo, hi int) {
		for at := lo; at < hi; at++ {
			from, to := blas.Row(p.x.Dense, int(rows[at])), blas.Row(x, at)
			for _, v := range views {
				to = to[copy(to, from[p.starts[v]:p.starts[v+1]]):]
			}
		}
		compute.Scale(compute.Span(x, lo, hi), 1/math.Sqrt(weight))
	})
	return x
}
