package sparsegraph

import (
	"context"
	"errors"
	"fmt"

	"github.com/james-bowman/sparse"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// Matrix is a dense row-major matrix.
type Matrix = blas.Matrix

// A Graph is a symmetric sparse weight matrix S with a zero diagonal. The zero
// value has no rows, and so has a graph whose last build failed. Building it
// again reuses its memory, and invalidates what CSR and Degrees returned.
type Graph struct {
	indptr  []int
	ind     []int
	weight  []float64
	degrees []float64

	builders []builder // one per worker
	renumber []int32   // of Restrict
}

// CSR returns S, sharing the graph's memory. The columns of a row are distinct
// but not sorted.
func (g *Graph) CSR() *sparse.CSR {
	n := len(g.degrees)
	if n == 0 {
		return sparse.NewCSR(0, 0, []int{0}, nil, nil)
	}
	return sparse.NewCSR(n, n, g.indptr, g.ind, g.weight)
}

// Degrees returns the row sums of S, sharing the graph's memory.
func (g *Graph) Degrees() []float64 { return g.degrees }

// MulAdd adds alpha·S·x to dst, which must not overlap x.
func (g *Graph) MulAdd(ctx context.Context, threads int, dst Matrix, alpha float64, x Matrix) error {
	if err := checkShapes(len(g.degrees), dst, x); err != nil {
		return err
	}
	return parallel.For(ctx, threads, x.Rows, taskRows(x.Cols), func(_, lo, hi int) {
		g.mulAddRows(blas.Rows(dst, lo, hi), lo, alpha, x)
	})
}

// mulAddRows adds the rows of alpha·S·x that start at lo to block.
func (g *Graph) mulAddRows(block Matrix, lo int, alpha float64, x Matrix) {
	blas.GatherScaled(block, alpha, g.indptr[lo:], g.ind, g.weight, x)
}

func checkShapes(n int, a, b Matrix) error {
	if a.Rows != n || b.Rows != n || a.Cols != b.Cols {
		return fmt.Errorf("sparsegraph: matrices of %d×%d and %d×%d do not fit an operator on %d rows", a.Rows, a.Cols, b.Rows, b.Cols, n)
	}
	return nil
}

// Restrict makes g the subgraph of from on the rows keep, which must ascend.
// Row keep[i] becomes row i, and the degrees count only the edges that remain.
func (g *Graph) Restrict(ctx context.Context, threads int, from *Graph, keep []int32) error {
	if g == from {
		return errors.New("sparsegraph: a graph cannot be restricted onto itself")
	}
	g.empty()
	g.renumber = resize(g.renumber, len(from.degrees))
	for i := range g.renumber {
		g.renumber[i] = -1
	}
	for i, row := range keep {
		if row < 0 || int(row) >= len(g.renumber) || i > 0 && row <= keep[i-1] {
			return fmt.Errorf("sparsegraph: keep[%d] = %d, but kept rows must ascend from 0 to at most %d", i, row, len(g.renumber)-1)
		}
		g.renumber[row] = int32(i)
	}
	g.reserve(from.countEntries(keep), 0)
	return g.assemble(ctx, threads, len(keep), func(b *builder, lo, hi int) {
		b.filter(from, keep[lo:hi], g.renumber)
	})
}

func (g *Graph) countEntries(rows []int32) int {
	count := 0
	for _, i := range rows {
		count += g.indptr[i+1] - g.indptr[i]
	}
	return count
}

// filter builds the given rows of from, with the columns that renumber keeps.
func (b *builder) filter(from *Graph, rows, renumber []int32) {
	ind, weight := b.start(from.countEntries(rows))
	end := 0
	for r, i := range rows {
		for e := from.indptr[i]; e < from.indptr[i+1]; e++ {
			column := renumber[from.ind[e]]
			ind[end], weight[end] = int(column), from.weight[e]
			end += 1 + int(column>>31) // a branch here could not be predicted
		}
		b.ends[r] = end
	}
}
