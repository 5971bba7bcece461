package compute

import (
	"context"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/parallel"
)

// RowGrain is the chunk of a light loop over rows: long enough to hide the
// cost of starting it, short enough to share out evenly.
const RowGrain = 2048

// blockValues is the size of the widest scratch matrix of a block of rows. It
// keeps a block within the L2 cache.
const blockValues = 1 << 15

// BlockRows returns how many rows of the given width make a block.
func BlockRows(width int) int { return min(max(blockValues/width, 48), 192) }

// SumGrain cuts n rows into few enough chunks that their partial sums, of the
// given size, cost little to clear and add up.
func SumGrain(n, size int) int {
	const partialValues = 1 << 17
	chunks := min(max(partialValues/size, 8), 64)
	return max(96, (n+chunks-1)/chunks)
}

// A Pool runs the parallel loops of one call. A loop can fail only by
// cancellation, after which every later loop does nothing, so callers check
// Ctx once per phase and not once per loop.
type Pool struct {
	Ctx        context.Context
	Threads    int
	workspaces []Workspace // one per worker
	tasks      []*Pool     // kept for their workspaces
}

// NewPool returns a pool of the given number of workers; 0 means GOMAXPROCS.
func NewPool(ctx context.Context, threads int) *Pool {
	threads = parallel.Threads(threads)
	return &Pool{Ctx: ctx, Threads: threads, workspaces: make([]Workspace, threads)}
}

// Each calls body on chunks of [0, n).
func (p *Pool) Each(n, grain int, body func(ws *Workspace, lo, hi int)) {
	_ = parallel.For(p.Ctx, p.Threads, n, grain, func(w, lo, hi int) { body(&p.workspaces[w], lo, hi) })
}

// Sum sets dst to what body adds to acc over chunks of [0, n).
func (p *Pool) Sum(dst []float64, n, grain int, body func(ws *Workspace, lo, hi int, acc []float64)) {
	_ = parallel.Sum(p.Ctx, p.Threads, n, grain, dst, func(w, lo, hi int, acc []float64) { body(&p.workspaces[w], lo, hi, acc) })
}

// Total returns the sum of body over chunks of the rows [0, n).
func (p *Pool) Total(n int, body func(lo, hi int) float64) float64 {
	var t [1]float64
	p.Sum(t[:], n, RowGrain, func(_ *Workspace, lo, hi int, acc []float64) { acc[0] += body(lo, hi) })
	return t[0]
}

// Copy copies a contiguous matrix to another.
func (p *Pool) Copy(dst, src blas.Matrix) {
	p.Each(src.Rows, RowGrain, func(_ *Workspace, lo, hi int) { copy(Span(dst, lo, hi), Span(src, lo, hi)) })
}

// Gather copies the given rows of src to the rows of dst.
func (p *Pool) Gather(dst, src blas.Matrix, rows []int32) {
	p.Each(len(rows), RowGrain, func(_ *Workspace, lo, hi int) {
		for at := lo; at < hi; at++ {
			copy(blas.Row(dst, at), blas.Row(src, int(rows[at])))
		}
	})
}
