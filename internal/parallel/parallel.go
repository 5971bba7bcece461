// Package parallel runs loops on several goroutines so that the result does
// not depend on how many there are.
//
// A loop is cut into chunks whose bounds follow from its length and grain
// alone. Bodies that write only to their own chunk, and sums taken with [Sum],
// therefore give the same bits at any thread count.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads returns threads if it is positive, and GOMAXPROCS otherwise.
func Threads(threads int) int {
	if threads > 0 {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}

// For calls body on the chunks [0, grain), [grain, 2·grain), … of [0, n).
// Calls with the same worker, a number below Threads(threads), never overlap,
// so it can index scratch space. Once ctx is cancelled no further chunk
// starts, and For returns the context's error.
//
// Chunks are handed out in order and each one handed out is run, so a body may
// wait for an earlier chunk. It may also call For. GOMAXPROCS can change while a
// program runs: whoever sizes scratch space by Threads must pass on its result.
func For(ctx context.Context, threads, n, grain int, body func(worker, lo, hi int)) error {
	grain = max(grain, 1)
	l := &loop{ctx: ctx, n: n, grain: grain, body: body}
	most, share := min(Threads(threads), (n+grain-1)/grain), shareOf(ctx)
	for workers, more := 1, true; more; more = l.step(0) {
		for ; workers < most && workers < share(); workers++ {
			recruit(l)
		}
	}
	if !spinUntil(l.helping.TryLock) {
		l.helping.Lock()
	}
	return ctx.Err()
}

// A loop is one call of For.
type loop struct {
	ctx      context.Context
	n, grain int
	body     func(worker, lo, hi int)

	chunks, helpers atomic.Int64 // how many have started
	// helping is read-locked by each helper at work. The caller locks it for good
	// when no chunk is left, which turns away helpers that come late.
	helping sync.RWMutex
}

func (l *loop) work(worker int) {
	for l.step(worker) {
	}
}

// step runs the next chunk, and reports whether there was one to run.
func (l *loop) step(worker int) bool {
	if l.ctx.Err() != nil {
		return false
	}
	lo := (int(l.chunks.Add(1)) - 1) * l.grain
	if lo < l.n {
		l.body(worker, lo, min(l.n, lo+l.grain))
	}
	return lo < l.n
}

const (
	// maxLanes is the most partial sums that Sum keeps, and so the most
	// threads that it can use.
	maxLanes = 64
	// laneBudget bounds the float64 values in all partial sums together, so
	// that wide sums such as Gram matrices use fewer lanes.
	laneBudget = 1 << 22
	// minLanes keeps even the widest sum parallel.
	minLanes = 4
	// cacheLine, in float64 values, separates lanes that threads write to.
	cacheLine = 8
)

// Sum sets dst to the sum of what body adds to acc over the chunks of [0, n).
// acc has the length of dst. Chunks and workers are those of [For], and the
// order of the additions does not depend on threads.
func Sum(ctx context.Context, threads, n, grain int, dst []float64, body func(worker, lo, hi int, acc []float64)) error {
	grain = max(grain, 1)
	chunks := (n + grain - 1) / grain
	stride := len(dst) + cacheLine
	lanes := max(1, min(chunks, maxLanes, max(minLanes, laneBudget/stride&^3)))
	partial := make([]float64, (lanes-1)*stride)
	clear(dst)
	lane := func(l int) []float64 {
		if l == 0 {
			return dst
		}
		return partial[(l-1)*stride:][:len(dst)]
	}
	err := For(ctx, threads, lanes, 1, func(worker, l, _ int) {
		for c := l * chunks / lanes; c < (l+1)*chunks/lanes && ctx.Err() == nil; c++ {
			body(worker, c*grain, min(n, (c+1)*grain), lane(l))
		}
	})
	for l := 1; l < lanes; l++ {
		for i, x := range lane(l) {
			dst[i] += x
		}
	}
	return err
}
