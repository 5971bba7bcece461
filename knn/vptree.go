package knn

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/knn/internal/scan"
)

const (
	leafSize = scan.StripWidth
	// leavesPerTask is the largest subtree that one goroutine builds alone.
	leavesPerTask = 64
	// treeQueriesPerTask is enough searching to repay a goroutine.
	treeQueriesPerTask = 256
)

// A tree is a balanced vantage-point tree with every point in a leaf. The node
// over leaves [lo, hi) has the number mid = (lo+hi)/2. Leaves before mid hold
// the points nearer to its vantage point.
type tree struct {
	dim      int
	rows     []int32   // in leaf order
	strips   []float64 // a strip for each leaf; spare places are NaN
	vantages blas.Matrix
	// shells holds, by node and side, the least and greatest distance of the
	// side's points from the vantage point, widened against rounding.
	shells [][2]shell
}

type shell struct{ inner, outer float64 }

// A span is the leaves [lo, hi).
type span struct{ lo, hi int }

func (s span) mid() int { return (s.lo + s.hi) / 2 }

func (s span) halves() [2]span { return [2]span{{s.lo, s.mid()}, {s.mid(), s.hi}} }

// places returns the range of t.rows that s covers.
func (t *tree) places(s span) (lo, hi int) { return s.lo * leafSize, min(s.hi*leafSize, len(t.rows)) }

// A treeBuilder has each point's squared distance from the last vantage point.
type treeBuilder struct {
	*tree
	points blas.Matrix
	dist   []float64
}

// buildTree reorders rows and keeps them. The upper levels are split one level
// at a time, all nodes in parallel.
func buildTree(ctx context.Context, points blas.Matrix, rows []int32, threads int) (*tree, error) {
	leaves := (len(rows) + leafSize - 1) / leafSize
	b := treeBuilder{points: points, dist: make([]float64, len(rows)), tree: &tree{
		dim: points.Cols, rows: rows, strips: blas.New(leaves*leafSize, points.Cols).Data,
		vantages: blas.New(leaves, points.Cols), shells: make([][2]shell, leaves),
	}}
	blas.DistanceRows(b.dist, rowOf(points, rows[0]), points, rows)
	level := []span{{0, leaves}}
	for level[0].hi > leavesPerTask {
		next := make([]span, 2*len(level))
		err := parallel.For(ctx, threads, len(level), 1, func(_, i, _ int) {
			halves := b.split(level[i])
			copy(next[2*i:], halves[:])
		})
		if err != nil {
			return nil, err
		}
		level = next
	}
	return b.tree, parallel.For(ctx, threads, len(level), 1, func(_, i, _ int) { b.finish(level[i]) })
}

// split halves s around the point farthest from the last vantage point, which
// lies at the edge of s and so cuts it cleanly.
func (b treeBuilder) split(s span) [2]span {
	lo, hi := b.places(s)
	rows, dist := b.rows[lo:hi], b.dist[lo:hi]
	vantage := rowOf(b.vantages, int32(s.mid()))
	_, farthest := extremes(dist)
	copy(vantage, rowOf(b.points, rows[slices.Index(dist, farthest)]))
	blas.DistanceRows(dist, vantage, b.points, rows)
	selectLowest(dist, rows, (s.mid()-s.lo)*leafSize)
	slack := roundingSlack(b.dim)
	for side, half := range s.halves() {
		lo, hi := b.places(half)
		least, most := extremes(b.dist[lo:hi])
		b.shells[s.mid()][side] = shell{math.Sqrt(least)/slack - tiny, math.Sqrt(most)*slack + tiny}
	}
	return s.halves()
}

// finish builds the whole subtree over s.
func (b treeBuilder) finish(s span) {
	if s.hi-s.lo > 1 {
		for _, half := range b.split(s) {
			b.finish(half)
		}
		return
	}
	lo, hi := b.places(s)
	strip := b.strips[lo*b.dim:][:leafSize*b.dim]
	if hi-lo < leafSize {
		for i := range strip {
			strip[i] = math.NaN()
		}
	}
	for i, row := range b.rows[lo:hi] {
		for j, v := range rowOf(b.points, row) {
			strip[j*leafSize+i] = v
		}
	}
}

// A treeSearcher answers one query at a time.
type treeSearcher struct {
	*tree
	list   shortlist
	radius float64 // √list.bound, widened against rounding
	slack  float64
	dist   [leafSize]float64
}

func (x *Index) searchTree(ctx context.Context, r request) error {
	rows := x.tree.rows
	if !r.graph {
		rows = sequence(r.queries.Rows)
	}
	return parallel.For(ctx, x.opt.Threads, len(rows), treeQueriesPerTask, func(_, lo, hi int) {
		s := treeSearcher{tree: x.tree, slack: roundingSlack(x.tree.dim)}
		var scratch []float64
		prefetch(r.queries, rows[lo:hi])
		r.out.prefetch(rows[lo:hi])
		for _, row := range rows[lo:hi] {
			if ctx.Err() != nil {
				return
			}
			s.list.begin(x, &r, row)
			if r.start != nil {
				s.list.startFrom(x.points, r.startOf(row), &scratch)
			}
			s.updateRadius()
			s.descend(span{0, len(s.shells)})
			s.list.prune()
			s.list.settle()
			r.emit(row, s.list.found)
		}
	})
}

func (s *treeSearcher) updateRadius() { s.radius = math.Sqrt(s.list.bound)*s.slack + tiny }

// descend searches the nearer half of leaves, then the other if its shell is
// still within reach.
func (s *treeSearcher) descend(leaves span) {
	for leaves.hi-leaves.lo > 1 {
		var sum float64
		for j, v := range rowOf(s.vantages, int32(leaves.mid())) {
			sum += (v - s.list.query[j]) * (v - s.list.query[j])
		}
		d, shells, halves := math.Sqrt(sum), &s.shells[leaves.mid()], leaves.halves()
		near := 0
		if 2*d > shells[0].outer+shells[1].inner {
			near = 1
		}
		if s.reaches(d, shells[near]) {
			s.descend(halves[near])
		}
		if !s.reaches(d, shells[1-near]) {
			return
		}
		leaves = halves[1-near]
	}
	s.scanLeaf(leaves.lo)
}

// reaches applies the triangle inequality to a query at distance d from the
// shell's vantage point.
func (s *treeSearcher) reaches(d float64, sh shell) bool {
	return d-s.radius <= sh.outer && d+s.radius >= sh.inner
}

func (s *treeSearcher) scanLeaf(leaf int) {
	hits := scan.DistanceStrip(&s.dist, s.list.query, s.strips[leaf*leafSize*s.dim:], s.list.bound)
	if hits == 0 {
		return
	}
	for ; hits != 0; hits &= hits - 1 {
		if i := bits.TrailingZeros32(hits); s.dist[i] <= s.list.bound {
			s.list.offer(candidate{dist: s.dist[i], row: s.rows[leaf*leafSize+i]}, s.dist[i])
		}
	}
	s.updateRadius()
}
