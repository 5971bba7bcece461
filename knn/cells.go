package knn

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
	"github.com/ssimv-tsk/ssimv/knn/internal/scan"
)

const (
	// cellSize is the mean number of points aimed at in a cell. Smaller cells prune
	// better, but each visit has a fixed cost. A cell may have twice as many.
	cellSize = 256
	// overlapRadii is how far apart, in radii, two cells may be to count as overlapping.
	overlapRadii = 1.5
	// homeMargin is the relative error with which a scan may pick the nearest child.
	homeMargin = 0.01
	// maxBranches is the most children of a node.
	maxBranches = 96
	// maxClusterDepth is where k-means gives way to halving, so that no data can
	// make the hierarchy deep.
	maxClusterDepth = 16
	// sharedSplit is the fewest rows for which threads share the work of one node.
	sharedSplit = 1 << 16
)

// cells is a hierarchy of clusters whose leaves, the cells, hold the points.
type cells struct {
	root   *node
	leaves []*node // by number
	rows   []int32 // cell after cell
}

// A node is a cluster: a cell, or a parent of others.
type node struct {
	rows   []int32
	centre []float64
	radius float64    // no point is farther from centre
	panel  scan.Panel // the points of a cell, or the centres of the children

	children []*node
	centres  blas.Matrix // of the children
	radii    []float64   // of the children

	// These describe a cell.
	number int32
	spread float64 // the root mean square distance of its points from centre
}

// branches lists the rows of any node's centres.
var branches = sequence(maxBranches)

// childDistances returns the squared distances from x to the children's centres.
func (n *node) childDistances(dst *[maxBranches]float64, x []float64) []float64 {
	blas.DistanceRows(dst[:], x, n.centres, branches[:len(n.children)])
	return dst[:len(n.children)]
}

// home returns a cell near x, by always taking the nearest child.
func (c *cells) home(x []float64, tile *scan.Tile, scratch *[maxBranches]float64) int32 {
	n := c.root
	for n.children != nil {
		tile.Reset(&n.panel)
		tile.Add(x, squared(x, n.panel.Centre), 0)
		tile.Scan(&n.panel)
		nearest := tile.Nearest(0)
		if tile.Margin(0) > homeMargin*tile.Estimate(0, int32(nearest)) {
			dist := n.childDistances(scratch, x)
			least, _ := extremes(dist)
			nearest = slices.Index(dist, least)
		}
		n = n.children[nearest]
	}
	return n.number
}

// overlap reports whether two cells are about as close as they are wide.
func (c *cells) overlap(a, b int32) bool {
	p, q := c.leaves[a], c.leaves[b]
	return math.Sqrt(squared(p.centre, q.centre)) <= overlapRadii*min(p.radius, q.radius)
}

// A cellBuilder splits nodes.
type cellBuilder struct {
	ctx     context.Context
	points  blas.Matrix
	seed    uint64
	store   *scan.PanelStore
	scratch []*clusterer // by worker
}

// buildCells reorders rows and keeps them.
func buildCells(ctx context.Context, points blas.Matrix, rows []int32, opt Options) (*cells, error) {
	b := cellBuilder{ctx, points, opt.Seed, scan.NewPanelStore(len(rows), points.Cols), make([]*clusterer, opt.Threads)}
	c := &cells{root: &node{rows: rows}, rows: rows}
	b.grow(c.root, 0)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c.collect(c.root)
	return c, nil
}

// worker returns the scratch space of worker w.
func (b cellBuilder) worker(w int) *clusterer {
	if b.scratch[w] == nil {
		b.scratch[w] = new(clusterer)
	}
	return b.scratch[w]
}

// grow builds everything below n, on as many threads as b has scratch space for.
func (b cellBuilder) grow(n *node, depth int) {
	if len(n.rows) <= 2*cellSize {
		w := b.worker(0)
		prefetch(b.points, n.rows)
		b.store.Reserve(&n.panel, len(n.rows))
		n.panel.Pack(b.points, n.rows, resize(&w.dist, len(n.rows)), &w.tile)
		n.spread = math.Sqrt(floats.Sum(w.dist) / float64(len(n.rows)))
		n.centre, n.radius = n.panel.Centre, n.panel.Radius*roundingSlack(b.points.Cols)
		return
	}
	if depth < maxClusterDepth {
		b.cluster(n)
	}
	if len(n.children) < 2 {
		b.halve(n)
	}
	var small []*node
	for _, child := range n.children {
		if len(child.rows) >= sharedSplit && b.ctx.Err() == nil {
			b.grow(child, depth+1)
		} else {
			small = append(small, child)
		}
	}
	err := parallel.For(b.ctx, len(b.scratch), len(small), 1, func(w, i, _ int) {
		alone := b
		alone.scratch = b.scratch[w : w+1]
		alone.grow(small[i], depth+1)
	})
	if err == nil {
		n.enclose(&b.worker(0).tile)
	}
}

// halve splits n by distance from a point at its edge. It works on any rows.
func (b cellBuilder) halve(n *node) {
	dist := resize(&b.worker(0).dist, len(n.rows))
	blas.DistanceRows(dist, rowOf(b.points, n.rows[0]), b.points, n.rows)
	blas.DistanceRows(dist, rowOf(b.points, n.rows[floats.MaxIdx(dist)]), b.points, n.rows)
	half := len(n.rows) / 2
	selectLowest(dist, n.rows, half)
	n.children = []*node{{rows: n.rows[:half]}, {rows: n.rows[half:]}}
}

// enclose gives n a ball around those of its children, and packs their centres.
func (n *node) enclose(tile *scan.Tile) {
	dim := len(n.children[0].centre)
	n.centre, n.centres = make([]float64, dim), blas.New(len(n.children), dim)
	for i, child := range n.children {
		floats.AddScaled(n.centre, float64(len(child.rows))/float64(len(n.rows)), child.centre)
		copy(rowOf(n.centres, int32(i)), child.centre)
		n.radii = append(n.radii, child.radius)
	}
	var scratch [maxBranches]float64
	n.panel.Pack(n.centres, branches[:len(n.children)], scratch[:], tile)
	for i, d := range n.childDistances(&scratch, n.centre) {
		n.radius = max(n.radius, (math.Sqrt(d)+n.radii[i])*roundingSlack(dim)+tiny)
	}
}

// collect numbers the cells below n.
func (c *cells) collect(n *node) {
	if n.children == nil {
		n.number = int32(len(c.leaves))
		c.leaves = append(c.leaves, n)
	}
	for _, child := range n.children {
		c.collect(child)
	}
}
