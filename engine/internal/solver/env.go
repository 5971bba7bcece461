package solver

import (
	"errors"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// maxSolveSteps bounds a conjugate-gradient solve. The defaults take about ten.
const maxSolveSteps = 2000

// An env is what every update may use: the settings and labels, which it only
// reads, and the means to run loops, search, solve and report.
type env struct {
	config Config
	labels *preprocess.Labels
	all    []int32 // 0, 1, …, N−1
	bases  int     // how many there are

	pool     *compute.Pool
	log      *trace.Log
	searcher *graphs.Searcher
	cg       sparsegraph.CG
	// restricted belongs to imputeRows, and is kept to reuse its memory.
	restricted sparsegraph.Graph
}

func newEnv(pool *compute.Pool, log *trace.Log, in Input, config Config) *env {
	return &env{
		config: config, labels: in.Labels, all: in.Data.All, bases: len(in.Rules.Bases),
		pool: pool, log: log, searcher: in.Searcher,
		cg: sparsegraph.CG{Tolerance: config.Tolerance, MaxIterations: maxSolveSteps, Threads: pool.Threads},
	}
}

// newScratch returns the most that any update takes at once: four N×C matrices
// and two vectors, or a distance for each edge of a graph.
func newScratch(in Input) compute.Scratch {
	return blas.New(len(in.Data.All), max(4*in.Labels.Classes()+2, in.Searcher.K)).Data
}

// solve improves x as the solution of a·x = b. A solve that
// stops short is reported, and the fit goes on from its last iterate.
func (e *env) solve(what string, a sparsegraph.Operator, x, b blas.Matrix, scratch compute.Scratch) error {
	e.cg.Work = scratch
	_, err := e.cg.Solve(e.pool.Ctx, a, x, b)
	if errors.Is(err, sparsegraph.ErrNotConverged) {
		e.warnUnsolved(what)
		return nil
	}
	return err
}

func (e *env) warnUnsolved(what string) {
	e.log.WarnUnsolved(what, e.config.Tolerance)
}
