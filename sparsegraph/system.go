package sparsegraph

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// A System is the [Operator]
//
//	A = diag(Diagonal) − Σ Scale·S − K,
//
// with a matrix S for each term and K the matrix of the cliques. It is positive
// definite if Diagonal exceeds the sum of the scaled degrees, or equals it and
// exceeds it in at least one row of every connected component.
type System struct {
	Diagonal []float64
	Terms    []Term
	Cliques  *Cliques // nil for none
}

// A Term is a multiple of a graph's weight matrix.
type Term struct {
	Scale float64
	Graph *Graph
}

// Cliques is the matrix K with Weight[g] between every two different rows of
// group g. A row's degree in it is Weight[g] times the group's other rows.
type Cliques struct {
	Group  []int32   // of each row; negative for none
	Weight []float64 // of each group
}

const (
	// blockValues values of each matrix pass through several kernels while they
	// stay in the level-1 cache.
	blockValues = 1024
	// taskBlocks blocks make a parallel task.
	taskBlocks = 16
)

// blockRows returns the rows in a block, a power of two.
func blockRows(cols int) int { return max(1, blockValues>>bits.Len(uint(max(cols, 1)-1))) }

func taskRows(cols int) int { return taskBlocks * blockRows(cols) }

// forBlocks calls body on the blocks of the rows lo to hi−1.
func forBlocks(lo, hi, cols int, body func(lo, hi int)) {
	for step := blockRows(cols); lo < hi; lo += step {
		body(lo, min(hi, lo+step))
	}
}

// Mul sets dst = A·x. They must not overlap.
func (s *System) Mul(ctx context.Context, threads int, dst, x Matrix) error {
	groupSums, err := s.prepare(ctx, threads, dst, x)
	if err != nil {
		return err
	}
	return parallel.For(ctx, threads, x.Rows, taskRows(x.Cols), func(_, lo, hi int) {
		forBlocks(lo, hi, x.Cols, func(lo, hi int) { s.mulRows(dst, x, groupSums, lo, hi) })
	})
}

// prepare checks the sizes for a product with x, and returns the sum of the
// rows of x in each group.
func (s *System) prepare(ctx context.Context, threads int, dst, x Matrix) (groupSums Matrix, err error) {
	n := len(s.Diagonal)
	if err := checkShapes(n, dst, x); err != nil {
		return Matrix{}, err
	}
	for i, t := range s.Terms {
		if t.Scale != 0 && (t.Graph == nil || len(t.Graph.degrees) != n) {
			return Matrix{}, fmt.Errorf("sparsegraph: term %d has no graph on the system's %d rows", i, n)
		}
	}
	if s.Cliques == nil {
		return Matrix{}, nil
	}
	return s.Cliques.sumGroups(ctx, threads, x)
}

// mulRows sets the rows lo to hi−1 of dst = A·x.
func (s *System) mulRows(dst, x, groupSums Matrix, lo, hi int) {
	block := blas.Rows(dst, lo, hi)
	blas.ScaleRows(block, s.Diagonal[lo:hi], blas.Rows(x, lo, hi))
	for _, t := range s.Terms {
		if t.Scale != 0 {
			t.Graph.mulAddRows(block, lo, -t.Scale, x)
		}
	}
	if s.Cliques != nil {
		s.Cliques.subtract(dst, x, groupSums, lo, hi)
	}
}

// Precondition sets dst = diag(Diagonal)⁻¹·r, which is Jacobi's preconditioner.
// Rows whose diagonal is not positive are copied.
func (s *System) Precondition(ctx context.Context, threads int, dst, r Matrix) error {
	if err := checkShapes(len(s.Diagonal), dst, r); err != nil {
		return err
	}
	return parallel.For(ctx, threads, r.Rows, taskRows(r.Cols), func(_, lo, hi int) {
		var inverse [blockValues]float64
		forBlocks(lo, hi, r.Cols, func(lo, hi int) {
			invertDiagonal(inverse[:], s.Diagonal[lo:hi])
			blas.ScaleRows(blas.Rows(dst, lo, hi), inverse[:hi-lo], blas.Rows(r, lo, hi))
		})
	})
}

func invertDiagonal(dst, diagonal []float64) {
	const smallest = 0x1p-1022 // below it the inverse may overflow
	for i, d := range diagonal {
		dst[i] = 1
		if d >= smallest {
			dst[i] = 1 / d
		}
	}
}

func (c *Cliques) sumGroups(ctx context.Context, threads int, x Matrix) (Matrix, error) {
	if len(c.Group) != x.Rows {
		return Matrix{}, fmt.Errorf("sparsegraph: the cliques have %d rows, the system has %d", len(c.Group), x.Rows)
	}
	// One more value counts the rows whose group does not exist.
	size := len(c.Weight) * x.Cols
	sums := make([]float64, size+1)
	err := parallel.Sum(ctx, threads, x.Rows, max(taskRows(x.Cols), taskBlocks*len(c.Weight)), sums, func(_, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			if g := int(c.Group[i]); g >= len(c.Weight) {
				acc[size]++
			} else if g >= 0 {
				blas.Axpy(1, blas.Row(x, i), acc[g*x.Cols:][:x.Cols])
			}
		}
	})
	if err == nil && sums[size] > 0 {
		err = fmt.Errorf("sparsegraph: %.0f rows are in groups beyond the %d that have a weight", sums[size], len(c.Weight))
	}
	return Matrix{Rows: len(c.Weight), Cols: x.Cols, Stride: x.Cols, Data: sums[:size]}, err
}

// subtract takes (K·x)ᵢ = Weight[g]·(groupSums[g] − xᵢ) from rows lo to hi−1 of dst.
func (c *Cliques) subtract(dst, x, groupSums Matrix, lo, hi int) {
	for i := lo; i < hi; i++ {
		g := int(c.Group[i])
		if g < 0 {
			continue
		}
		out := blas.Row(dst, i)
		w, own, sum := c.Weight[g], blas.Row(x, i)[:len(out)], blas.Row(groupSums, g)[:len(out)]
		for j := range out {
			out[j] -= w * (sum[j] - own[j])
		}
	}
}
