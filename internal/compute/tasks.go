package compute

import (
	"cmp"
	"context"

	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// mostTasks bounds the tasks that run at once, and so the memory that they hold together.
const mostTasks = 4

// Tasks calls body for each of n independent tasks, as [parallel.Tasks] does but the last first. Each
// has a pool of its own. It returns the context's error, or else that of the first task that failed.
func (p *Pool) Tasks(n int, body func(pool *Pool, task int) error) error {
	for len(p.tasks) < mostTasks {
		p.tasks = append(p.tasks, NewPool(p.Ctx, p.Threads))
	}
	errs := make([]error, n)
	err := parallel.Tasks(p.Ctx, p.Threads, n, mostTasks, func(ctx context.Context, worker, started int) {
		pool, task := p.tasks[worker], n-1-started
		pool.Ctx = ctx
		errs[task] = body(pool, task)
	})
	return cmp.Or(err, cmp.Or(errs...))
}
