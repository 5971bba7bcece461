package blas

import (
	"context"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// Mul sets dst = op(a)·op(b) in parallel, where op transposes if its flag is
// set. dst must not overlap a or b.
func Mul(ctx context.Context, threads int, transA, transB bool, dst, a, b Matrix) error {
	p := product{transA: transA, transB: transB, alpha: 1, a: a, b: b, c: dst}
	p.check()
	return p.overwrite(ctx, threads)
}

// Gram sets dst = aᵀ·a in parallel. Both triangles are filled, and are equal.
func Gram(ctx context.Context, threads int, dst, a Matrix) error {
	p := product{transA: true, lower: true, alpha: 1, a: a, b: a, c: dst}
	p.check()
	if err := p.overwrite(ctx, threads); err != nil {
		return err
	}
	mirrorLower(dst)
	return nil
}

const (
	// A task computes taskRows×taskCols elements: enough rows to repay packing
	// its part of b, and few enough to share out a result of a few hundred.
	taskRows, taskCols = 192, 384
	// taskDepth terms are added between two looks at the context.
	taskDepth = 1024
	// A result of at most splitValues elements has too few tiles to share out,
	// so its terms are split among at most maxSplits partial results.
	splitValues = 512 * 512
	maxSplits   = 32
	// splitBudget bounds the values in all partial results together (8 MiB).
	splitBudget = 1 << 20
	// serialFlops take about as long as waking another thread.
	serialFlops = 4e6
)

var partialResults workspacePool

// threadsFor returns 1 for work that is too small to share.
func threadsFor(threads int, flops float64) int {
	if flops < serialFlops {
		return 1
	}
	return threads
}

func (p *product) flops() float64 {
	return 2 * float64(p.c.Rows) * float64(p.c.Cols) * float64(p.depth())
}

// overwrite does a task whose beta is 0 in parallel.
func (p *product) overwrite(ctx context.Context, threads int) error {
	size := p.c.Rows * p.c.Cols
	if size == 0 || size > splitValues || p.depth() < 2*taskDepth {
		return p.runTiles(ctx, threads)
	}
	splits := 2 // a power of two, which most thread counts divide
	for 2*splits <= min(p.depth()/taskDepth, maxSplits, splitBudget/size) {
		splits *= 2
	}
	return p.runSplit(ctx, threadsFor(threads, p.flops()), splits)
}

// runTiles shares out the tiles of c, from the last because the lower rows of
// a triangle are the longer ones.
func (p *product) runTiles(ctx context.Context, threads int) error {
	across := ceilDiv(p.c.Cols, taskCols)
	tiles := ceilDiv(p.c.Rows, taskRows) * across
	return parallel.For(ctx, threadsFor(threads, p.flops()), tiles, 1, func(_, task, _ int) {
		task = tiles - 1 - task
		t := p.tile(task/across*taskRows, task%across*taskCols, taskRows, taskCols)
		t.runUntilCancelled(ctx)
	})
}

// runSplit shares out the terms, and adds the partial results in order.
func (p *product) runSplit(ctx context.Context, threads, splits int) error {
	w := partialResults.get()
	defer partialResults.put(w)
	rows, depth := p.c.Rows, p.depth()
	partial := w.matrix(splits*rows, p.c.Cols, ceilDiv(p.c.Cols, lineValues)*lineValues)
	err := parallel.For(ctx, threads, splits, 1, func(_, s, _ int) {
		first := s * depth / splits
		t := p.terms(first, (s+1)*depth/splits-first)
		t.beta, t.c = 0, Rows(partial, s*rows, (s+1)*rows)
		t.runUntilCancelled(ctx)
	})
	if err != nil {
		return err
	}
	for i := range rows {
		sum := Row(p.c, i)
		if p.lower {
			sum = sum[:i+1]
		}
		clear(sum)
		for s := range splits {
			Axpy(1, Row(partial, s*rows+i)[:len(sum)], sum)
		}
	}
	return nil
}

func (p *product) runUntilCancelled(ctx context.Context) {
	for k := 0; k < max(p.depth(), 1) && ctx.Err() == nil; k += taskDepth {
		t := p.terms(k, taskDepth)
		t.run()
	}
}
