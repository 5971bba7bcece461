package boost

import (
	"math"
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// shrinkage is added to the weight of a leaf's rows, which draws the outputs of small
	// leaves toward 0.
	shrinkage = 2.0
	// leastRows is the least weight of rows on each side of a split.
	leastRows = 3
	// weakest is the strength below which a row no longer shapes a branch. It still fires it.
	weakest = 0.05
	// draws is how often a second row is drawn in search of a value other than the first's.
	draws = 8
	// narrowest keeps a ramp off differences that are only rounding.
	narrowest = 1e-9
)

// A grower fits one tree after another to the residuals of some rows.
type grower struct {
	shape
	random    *rand.Rand
	columns   blas.Matrix // a row for each input, with its value in each row of the data
	residuals blas.Matrix
	gains     *Gains

	tree        Tree
	ramps       []ramp
	covariances compute.Buffer
	weighted    compute.Buffer
	memberships compute.Buffer
	levels      []node // scratch space for the node at each depth
}

// A node is the rows that reach a place in a tree.
type node struct {
	rows      []int32
	strengths []float64
}

// A ramp is a split that is being tried, with the sum and the variance of its membership.
type ramp struct {
	Split
	high, variance float64
}

// grow returns a tree fitted to the residuals of the given rows. It has no split if none helps.
func (g *grower) grow(rows []int32) Tree {
	for len(g.levels) <= g.depth {
		g.levels = append(g.levels, node{make([]int32, g.residuals.Rows), make([]float64, g.residuals.Rows)})
	}
	root := &g.levels[0]
	root.rows, root.strengths = append(root.rows[:0], rows...), root.strengths[:0]
	for range rows {
		root.strengths = append(root.strengths, 1)
	}
	g.tree = Tree{Leaves: blas.Matrix{Cols: g.residuals.Cols, Stride: g.residuals.Cols}}
	g.branch(0)
	return g.tree
}

// branch adds the subtree of the node at a depth.
func (g *grower) branch(depth int) Branch {
	n := &g.levels[depth]
	weighted, sums := g.weighted.Matrix(len(n.rows), g.residuals.Cols), make([]float64, g.residuals.Cols)
	for at, i := range n.rows {
		row := blas.Row(weighted, at)
		for c, r := range blas.Row(g.residuals, int(i))[:len(row)] {
			row[c] = r * n.strengths[at]
			sums[c] += row[c]
		}
	}
	weight := compute.Sum(n.strengths)
	if depth < g.depth && weight >= 2*leastRows {
		if split, found := g.bestSplit(n, weighted, sums, weight); found {
			at := len(g.tree.Splits)
			g.tree.Splits = append(g.tree.Splits, split)
			g.descend(depth, &split, false)
			split.Low = g.branch(depth + 1)
			g.descend(depth, &split, true)
			split.High = g.branch(depth + 1)
			g.tree.Splits[at] = split
			return Branch(at)
		}
	}
	compute.Scale(sums, g.rate/(weight+shrinkage))
	g.tree.Leaves.Data = append(g.tree.Leaves.Data, sums...)
	g.tree.Leaves.Rows++
	return ^Branch(g.tree.Leaves.Rows - 1)
}

// descend sets the node below a depth to one side of a split of the node at that depth.
func (g *grower) descend(depth int, split *Split, high bool) {
	parent, child, values := &g.levels[depth], &g.levels[depth+1], blas.Row(g.columns, split.Input)
	rows, strengths, n := child.rows[:len(parent.rows)], child.strengths[:len(parent.rows)], 0
	for at, i := range parent.rows {
		share := clamp((values[i] - split.From) / (split.To - split.From))
		if !high {
			share = 1 - share
		}
		rows[n], strengths[n] = i, share*parent.strengths[at]
		if strengths[n] > weakest { // otherwise the next row takes its place, which needs no jump
			n++
		}
	}
	child.rows, child.strengths = rows[:n], strengths[:n]
}

// bestSplit returns, of some random splits, the one whose membership best explains a node's
// residuals by least squares. weighted has those times the rows' strengths, sums its column
// sums, and weight is the sum of the strengths.
func (g *grower) bestSplit(n *node, weighted blas.Matrix, sums []float64, weight float64) (best Split, found bool) {
	ramps := g.ramps[:0]
	memberships := g.memberships.Matrix(g.tries, len(n.rows))
	for range g.tries {
		split, varies := g.randomSplit(n.rows)
		if !varies {
			continue
		}
		high, squares := g.rises(blas.Row(memberships, len(ramps)), n, &split)
		if high >= leastRows && weight-high >= leastRows {
			// A membership's variance is a quarter of the weight at most, and is shrunk to scale.
			ramps = append(ramps, ramp{split, high, squares - high*high/weight + shrinkage/4})
		}
	}
	if g.ramps = ramps; len(ramps) == 0 {
		return best, false
	}
	covariances := g.covariances.Matrix(len(ramps), len(sums))
	blas.Gemm(false, false, 1, blas.Rows(memberships, 0, len(ramps)), weighted, 0, covariances)
	chosen, most := 0, 0.0
	for k, r := range ramps {
		row := blas.Row(covariances, k)
		blas.Axpy(-r.high/weight, sums, row)
		if gain := blas.Dot(row, row) / r.variance; gain > most {
			chosen, most = k, gain
		}
	}
	g.gains.add(ramps[chosen].Input, blas.Row(covariances, chosen), ramps[chosen].variance)
	return ramps[chosen].Split, most > 0
}

// randomSplit puts a ramp on a random input, between the values of two random rows. It reports
// false if it finds no two that differ.
func (g *grower) randomSplit(rows []int32) (s Split, varies bool) {
	s.Input = g.random.IntN(g.columns.Rows)
	values := blas.Row(g.columns, s.Input)
	a := values[rows[g.random.IntN(len(rows))]]
	for range draws {
		if b := values[rows[g.random.IntN(len(rows))]]; a != b {
			gap := max(a, b) - min(a, b)
			s.From = min(a, b) + gap*(1-g.softness)*g.random.Float64()
			s.To = s.From + gap*g.softness
			return s, s.To-s.From > narrowest
		}
	}
	return s, false
}

// rises sets dst to the membership of a split's High branch for each of a node's rows. It
// returns their sum and that of their squares, weighted by the rows' strengths.
func (g *grower) rises(dst []float64, n *node, s *Split) (sum, squares float64) {
	values, from, slope := blas.Row(g.columns, s.Input), s.From, 1/(s.To-s.From)
	dst, strengths := dst[:len(n.rows)], n.strengths[:len(n.rows)]
	for at, i := range n.rows {
		rise := clamp((values[i] - from) * slope)
		dst[at] = rise
		sum += rise * strengths[at]
		squares += rise * rise * strengths[at]
	}
	return sum, squares
}

// clamp limits x to 0 to 1. The side that a row falls on is too random for the processor to
// predict, so it works without a jump, on the bits, which order as integers do where x is positive.
func clamp(x float64) float64 {
	const one = 0x3ff << 52
	return math.Float64frombits(uint64(min(max(int64(math.Float64bits(x)), 0), one)))
}
