package graphs

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
)

// mostPatterns is the most patterns of missing views whose pairs are searched one by
// one.
const mostPatterns = 8

// A pattern is the points that have the same views.
type pattern struct {
	has  []float64 // 1 or 0 for each view
	rows []int32
}

// patterns groups the points by their views. It returns nil if the points are sparse
// or the groups too many.
func (p *points) patterns() (groups []pattern) {
	for i := 0; i < p.x.Rows && !p.x.IsSparse(); i++ {
		has := blas.Row(p.right, i)[:p.weighted.Cols]
		at := slices.IndexFunc(groups, func(g pattern) bool { return slices.Equal(g.has, has) })
		if at < 0 {
			if at, groups = len(groups), append(groups, pattern{has: has}); len(groups) > mostPatterns {
				return nil
			}
		}
		groups[at].rows = append(groups[at].rows, int32(i))
	}
	return groups
}

// searchPatterns fills lists with an index for each pair of patterns, between which
// the shared distance is a Euclidean one.
func (s *Searcher) searchPatterns(lists *nearestLists, p *points, groups []pattern) error {
	for a, from := range groups {
		for b, to := range groups {
			shared := blas.Dot(blas.Row(p.weighted, int(from.rows[0])), to.has)
			if shared == 0 {
				continue
			}
			var columns []int
			for j, v := range p.viewOf {
				if v < len(from.has) && from.has[v]*to.has[v] > 0 {
					columns = append(columns, j)
				}
			}
			index, err := knn.Build(s.pool.Ctx, p.project(to.rows, columns, shared), s.Options)
			if err != nil {
				return err
			}
			var found *knn.Neighbours
			if a == b {
				found, err = index.Graph(s.pool.Ctx, s.K)
			} else {
				found, err = index.Query(s.pool.Ctx, p.project(from.rows, columns, shared), s.K, nil)
			}
			if err != nil {
				return err
			}
			s.log.Searched("fused", found)
			s.pool.Each(len(from.rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
				for e := lo * found.K; e < hi*found.K; e++ {
					lists.offer(from.rows[e/found.K], to.rows[found.IDs[e]], found.Dist[e])
				}
			})
		}
	}
	return nil
}

// project returns some columns of some points, scaled so that squared distances are
// divided by weight.
func (p *points) project(rows []int32, columns []int, weight float64) blas.Matrix {
	x, scale := blas.New(len(rows), len(columns)), 1/math.Sqrt(weight)
	for at, i := range rows {
		from, to := blas.Row(p.x.Dense, int(i)), blas.Row(x, at)
		for e, j := range columns {
			to[e] = scale * from[j]
		}
	}
	return x
}
