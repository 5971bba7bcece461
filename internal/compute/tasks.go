package compute

import (
	"cmp"
	"sync/atomic"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// mostTasks bounds the tasks that run at once, and so the memory that they hold together.
const mostTasks = 4

// Tasks calls body for each of n independent tasks, several at once and the last first. Each gets a
// pool with a share of p's threads, which grows as the tasks run out. That keeps the threads busy
// where a task's own loops are too short to share out.
//
// It returns the context's error, or else that of the first task that failed.
func (p *Pool) Tasks(n int, body func(pool *Pool, task int) error) error {
	var unfinished atomic.Int64
	unfinished.Store(int64(n))
	threads := p.threads()
	for len(p.tasks) < min(n, threads, mostTasks) {
		p.tasks = append(p.tasks, NewPool(p.Ctx, len(p.workspaces)))
	}
	pools := p.tasks[:min(n, threads, mostTasks)]
	for _, pool := range pools {
		pool.share = func() int { return threads / min(int(unfinished.Load()), len(pools)) }
	}
	errs := make([]error, n)
	err := parallel.For(p.Ctx, len(pools), n, 1, func(w, started, _ int) {
		task := n - 1 - started
		pools[w].threads()
		errs[task] = body(pools[w], task)
		unfinished.Add(-1)
	})
	return cmp.Or(err, cmp.Or(errs...))
}

// threads brings p.Threads up to date, and returns it.
func (p *Pool) threads() int {
	if p.share != nil {
		p.Threads = p.share()
	}
	return p.Threads
}
