package graphs

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/knn"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

// recall is what is asked of approximate searches. The graphs only smooth, and a
// missed neighbour is replaced by one nearly as close.
const recall = 0.95

// A Searcher finds neighbours and builds graphs during one call.
type Searcher struct {
	// K is the number of neighbours and of donors.
	K       int
	Options knn.Options
	// Limits choose the search for the fused graph.
	Limits budget.Limits

	pool *compute.Pool
	log  *trace.Log
	ends []int32 // reused by ViewGraph
}

// NewSearcher returns a searcher for k neighbours. It sets the recall, the estimates and
// the threads of options itself.
func NewSearcher(pool *compute.Pool, log *trace.Log, k int, options knn.Options) *Searcher {
	options.Recall, options.Estimates, options.Threads = recall, true, pool.Threads
	options.ExactOnly = options.ExactOnly || options.Method == knn.VPTree || options.Method == knn.Exact
	return &Searcher{K: k, Options: options, Limits: budget.Usual(), pool: pool, log: log}
}

// link builds g from n×k neighbours, turning their squared distances in place
// into the weights exp(−d² / 2·bandwidth).
func (s *Searcher) link(g *sparsegraph.Graph, n, k int, ids []int32, dist []float64, bandwidth float64) error {
	s.pool.Each(len(dist), 8*compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
		compute.Scale(dist[lo:hi], -1/(2*bandwidth))
		blas.Exp(dist[lo:hi])
	})
	return g.Symmetrise(s.pool.Ctx, s.pool.Threads, n, k, ids, dist)
}
