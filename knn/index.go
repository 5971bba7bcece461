package knn

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/knn/internal/scan"
)

const (
	// treeDims is the most columns for which Auto takes the tree. Up to here it
	// is about as fast as cells, and faster on values of very different sizes.
	treeDims = 4
	// maxStart is the longest start that costs less to check than it saves.
	maxStart = 64
)

// An Index answers searches among fixed points. It is safe for concurrent use.
type Index struct {
	points blas.Matrix
	opt    Options
	copies copies
	// One of these holds the distinct points, unless there are none.
	tree  *tree
	cells *cells
}

// Neighbours lists K indexed rows for each query, nearest first: those of
// query i are IDs[i·K : (i+1)·K].
type Neighbours struct {
	K    int       // the k asked for, or the rows available if they are fewer
	IDs  []int32   // row numbers
	Dist []float64 // squared distances, measured in float64 unless Options.Estimates is set
	// Method is the one that ran. A search too small to gain from Approx is Exact.
	Method Method
	// Recall is 1 after an exact search. Otherwise it is the share of neighbours
	// no farther than the true K-th, on a sample that did not steer the search.
	Recall float64
}

// Build indexes the rows of points, which must not change while the index is in
// use. Values must be finite and at most 1e140 in size.
func Build(ctx context.Context, points blas64.General, opt Options) (*Index, error) {
	opt, err := opt.resolved()
	if err != nil {
		return nil, err
	}
	opt.Threads = parallel.Threads(opt.Threads)
	hashes, err := hashRows(ctx, "points", points, opt)
	if err != nil {
		return nil, err
	}
	x := &Index{points: points, opt: opt}
	var distinct []int32
	if x.copies, distinct, err = findCopies(ctx, points, hashes, opt.Threads); err != nil {
		return nil, err
	}
	switch {
	case len(distinct) == 0:
	case opt.Method == VPTree || opt.Method == Auto && points.Cols <= treeDims:
		x.tree, err = buildTree(ctx, points, distinct, opt.Threads)
	default:
		x.cells, err = buildCells(ctx, points, distinct, opt)
	}
	if err != nil {
		return nil, err
	}
	return x, nil
}

// Graph returns the k nearest other rows of every indexed row.
func (x *Index) Graph(ctx context.Context, k int) (*Neighbours, error) {
	out, err := x.newNeighbours(x.points.Rows, k, x.points.Rows-1)
	if err != nil || len(out.IDs) == 0 {
		return out, err
	}
	return x.search(ctx, request{
		queries: x.points, graph: true, need: out.K + 1, out: out,
		emit: func(row int32, found []candidate) { x.fillGraph(out, row, found) },
	})
}

// Query returns the k indexed rows nearest to each row of queries.
//
// start may be nil, or an earlier result for about the same queries. It saves
// work and never changes an exact result, which for each query depends on that
// query's values alone. A start with fewer than k rows a query, or more than 64,
// is not used.
func (x *Index) Query(ctx context.Context, queries blas64.General, k int, start *Neighbours) (*Neighbours, error) {
	if queries.Rows != 0 && queries.Cols != x.points.Cols {
		return nil, fmt.Errorf("knn: queries have %d columns, but the points have %d", queries.Cols, x.points.Cols)
	}
	hashes, err := hashRows(ctx, "queries", queries, x.opt)
	if err != nil {
		return nil, err
	}
	out, err := x.newNeighbours(queries.Rows, k, x.points.Rows)
	if err != nil || len(out.IDs) == 0 {
		return out, err
	}
	if start != nil && (start.K < out.K || start.K > maxStart) {
		start = nil
	}
	if err := x.checkStart(start, queries.Rows); err != nil {
		return nil, err
	}
	return x.search(ctx, request{
		queries: queries, start: start, need: out.K, out: out,
		emit: func(row int32, found []candidate) {
			ids, dist := out.of(row)
			var salt uint32
			if x.copies.ring != nil { // spares a cache miss otherwise
				salt = hashes[row]
			}
			x.copies.expand(ids, dist, found, uint64(salt), noRow)
		},
	})
}

// Order returns the indexed rows in an order in which near ones mostly come together. A
// loop that reads each row's neighbours in this order finds most of them in the cache.
func (x *Index) Order() []int32 {
	var distinct []int32
	if x.tree != nil {
		distinct = x.tree.rows
	} else if x.cells != nil {
		distinct = x.cells.rows
	}
	order := make([]int32, 0, x.points.Rows)
	for _, row := range distinct {
		if ring := x.copies.of(row); ring != nil {
			order = append(order, ring...)
		} else {
			order = append(order, row)
		}
	}
	return order
}

func (x *Index) newNeighbours(rows, k, available int) (*Neighbours, error) {
	if k < 0 {
		return nil, fmt.Errorf("knn: k is %d, but cannot be negative", k)
	}
	k = max(0, min(k, available))
	out := &Neighbours{K: k, IDs: scan.NewInts(rows * k), Dist: blas.New(rows, k).Data, Method: Exact, Recall: 1}
	if x.tree != nil {
		out.Method = VPTree
	}
	return out, nil
}

func (n *Neighbours) of(row int32) (ids []int32, dist []float64) {
	return n.IDs[int(row)*n.K:][:n.K], n.Dist[int(row)*n.K:][:n.K]
}

// prefetch starts to bring the places of the listed queries into the cache.
func (n *Neighbours) prefetch(rows []int32) {
	kernel.PrefetchRows(n.IDs, n.K, rows)
	kernel.PrefetchRows(n.Dist, n.K, rows)
}

// checkStart makes sure that start lists different indexed rows for each query.
func (x *Index) checkStart(start *Neighbours, queries int) error {
	if start == nil {
		return nil
	}
	if len(start.IDs) != queries*start.K {
		return fmt.Errorf("knn: start has %d ids, not %d for each of %d queries", len(start.IDs), start.K, queries)
	}
	for q := range queries {
		ids := start.IDs[q*start.K:][:start.K]
		for i, id := range ids {
			if id < 0 || int(id) >= x.points.Rows || slices.Contains(ids[:i], id) {
				return fmt.Errorf("knn: start lists row %d for query %d, which is a repeat or not in the index", id, q)
			}
		}
	}
	return nil
}

// A request is one search among the distinct points.
type request struct {
	queries blas.Matrix
	graph   bool // the queries are the distinct points themselves
	start   *Neighbours
	need    int         // rows that each answer must cover, copies included
	out     *Neighbours // where emit writes
	// emit receives the answers, from several goroutines and in any order.
	emit func(row int32, found []candidate)
}

func (r *request) startOf(row int32) []int32 { return r.start.IDs[int(row)*r.start.K:][:r.need] }

func (x *Index) search(ctx context.Context, r request) (*Neighbours, error) {
	var err error
	if x.tree != nil {
		err = x.searchTree(ctx, r)
	} else {
		err = x.searchCells(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	return r.out, nil
}

// fillGraph writes the neighbours of row and of its copies.
func (x *Index) fillGraph(out *Neighbours, row int32, found []candidate) {
	ring := x.copies.of(row)
	if ring == nil {
		ring = []int32{row}
	}
	own := min(len(ring)-1, out.K)
	for i, member := range ring {
		ids, dist := out.of(member)
		takeRing(ids[:own], ring, i+1)
		x.copies.expand(ids[own:], dist[own:], found, uint64(member), row)
	}
}
