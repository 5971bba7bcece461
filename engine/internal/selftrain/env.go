package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An env is what every update may use: the settings and the plan, which it only
// reads, and the means to run loops and report.
type env struct {
	*plan
	config     Config
	budget     budget.Budget
	sharpening assess.Sharpening

	pool    *compute.Pool
	log     *trace.Log
	scratch compute.Buffer
}

func newEnv(pool *compute.Pool, log *trace.Log, in Input, config Config) *env {
	return &env{
		plan: newPlan(in, config), config: config, budget: in.Budget,
		sharpening: assess.Sharpening{Power: config.Power, Factor: in.Factor}, pool: pool, log: log,
	}
}

// spare returns room for three wide matrices, which is free between updates.
func (e *env) spare() compute.Scratch {
	return e.scratch.Slice(3 * len(e.rows) * e.folds.Runs() * e.classes)
}

// eachBase calls update on several bases at once, each with an env of its own.
func (e *env) eachBase(bases []*base, update func(e *env, b *base) error) error {
	return e.pool.Tasks(len(bases), func(pool *compute.Pool, v int) error {
		own := *e
		own.pool, own.scratch = pool, nil
		return update(&own, bases[v])
	})
}

// wide returns zeros for each row and run.
func (e *env) wide() blas.Matrix { return blas.New(len(e.rows), e.folds.Runs()*e.classes) }

// reuse returns the wide matrix *m, which it makes if there is none. Its content is unspecified.
func (e *env) reuse(m *blas.Matrix) blas.Matrix {
	if m.Rows == 0 {
		*m = e.wide()
	}
	return *m
}

// clamp sets the rows of m whose labels a run sees to those labels.
func (e *env) clamp(m blas.Matrix) {
	for run, labels := range e.folds.Visible {
		block := e.folds.Block(m, run)
		for _, i := range labels.Labelled {
			row := blas.Row(block, int(i))
			clear(row)
			row[labels.Class[i]] = 1
		}
	}
}
