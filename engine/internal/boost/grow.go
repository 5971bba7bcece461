package boost

import (
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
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
	// tie is the relative difference that is only rounding. Two ramps often part the same rows, and the
	// first must then win on every back end.
	tie = 1e-9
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
	sums        compute.Buffer
	levels      []kernel.Set // scratch space for a node at each depth
}

// A ramp is a split that is being tried, with the sum and the variance of its membership.
type ramp struct {
	Split
	high, variance float64
}

// grow returns a tree fitted to the residuals of the given rows. It has no split if none helps.
func (g *grower) grow(rows []int32) Tree {
	if g.levels == nil {
		g.levels = make([]kernel.Set, g.depth+1)
	}
	g.levels[0].Fill(rows)
	g.tree = Tree{Leaves: blas.Matrix{Cols: g.residuals.Cols, Stride: g.residuals.Cols}}
	g.branch(&g.levels[0], 0)
	return g.tree
}

// branch adds the subtree of a node at some depth. It uses up n, the rows that reach it.
func (g *grower) branch(n *kernel.Set, depth int) Branch {
	weighted, sums := g.weigh(n)
	weight := compute.Sum(n.Strengths)
	if depth < g.depth && weight >= 2*leastRows*(1-tie) {
		if split, found := g.bestSplit(n, weighted, sums, weight); found {
			at := len(g.tree.Splits)
			g.tree.Splits = append(g.tree.Splits, split)
			low := &g.levels[depth+1]
			split.ramp().Split(low, n, n, blas.Row(g.columns, split.Input), weakest)
			split.Low = g.branch(low, depth+1)
			split.High = g.branch(n, depth+1)
			g.tree.Splits[at] = split
			return Branch(at)
		}
	}
	compute.Scale(sums, g.rate/(weight+shrinkage))
	g.tree.Leaves.Data = append(g.tree.Leaves.Data, sums...)
	g.tree.Leaves.Rows++
	return ^Branch(g.tree.Leaves.Rows - 1)
}

// weigh returns the residuals of a node's rows times their strengths, and their sum for each
// class. Both last until the next call.
func (g *grower) weigh(n *kernel.Set) (weighted blas.Matrix, sums []float64) {
	classes, strengths := g.residuals.Cols, n.Strengths[:len(n.Rows)]
	weighted, sums = g.weighted.Matrix(len(n.Rows), classes), g.sums.Slice(classes)
	clear(sums)
	for at, i := range n.Rows {
		row := weighted.Data[at*classes:][:classes]
		for c, r := range g.residuals.Data[int(i)*classes:][:classes] {
			row[c] = r * strengths[at]
			sums[c] += row[c]
		}
	}
	return weighted, sums
}

// bestSplit returns, of some random splits, the one whose membership best explains a node's
// residuals by least squares. weighted has those times the rows' strengths, sums its column
// sums, and weight is the sum of the strengths.
func (g *grower) bestSplit(n *kernel.Set, weighted blas.Matrix, sums []float64, weight float64) (best Split, found bool) {
	ramps := g.ramps[:0]
	memberships := g.memberships.Matrix(g.tries, len(n.Rows))
	for range g.tries {
		split, varies := g.randomSplit(n.Rows)
		if !varies {
			continue
		}
		high, squares := split.ramp().Rises(blas.Row(memberships, len(ramps)), blas.Row(g.columns, split.Input), n)
		if min(high, weight-high) >= leastRows*(1-tie) {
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
		if gain := blas.Dot(row, row) / r.variance; gain > most*(1+tie) {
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
