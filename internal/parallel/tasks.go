package parallel

import (
	"context"
	"math"
	"sync/atomic"
)

// shareKey finds, in a task's context, the function that gives the threads that it may use now.
type shareKey struct{}

// shareOf returns that function. Outside a task there is no limit.
func shareOf(ctx context.Context) func() int {
	if share, inTask := ctx.Value(shareKey{}).(func() int); inTask {
		return share
	}
	return func() int { return math.MaxInt }
}

// Tasks calls body for each of n tasks, in order and up to most at once. Workers and cancellation are as
// for [For]. Loops that are given a task's context keep to its share of the threads, and take on more as
// the last tasks end. That keeps the threads busy where a task's own loops are too short to share out.
func Tasks(ctx context.Context, threads, n, most int, body func(ctx context.Context, worker, task int)) error {
	threads = Threads(threads)
	workers, outer := min(threads, most), shareOf(ctx)
	var ended atomic.Int64
	shared := context.WithValue(ctx, shareKey{}, func() int {
		return min(threads, outer()) / max(min(n-int(ended.Load()), workers), 1)
	})
	return For(ctx, workers, n, 1, func(worker, task, _ int) {
		body(shared, worker, task)
		ended.Add(1)
	})
}
