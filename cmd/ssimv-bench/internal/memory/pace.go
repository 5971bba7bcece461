package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A fit's heap is a few large matrices without pointers, so a collection costs
// little, while Go's default would let the heap double between collections.
const (
	// garbage is how much may pile up between collections when the heap is at its largest.
	// leastGarbage always may, since collecting a small heap often takes a tenth of a fit's time.
	garbage, leastGarbage = 128 << 20, 48 << 20
	// smallestHeap is what the runtime takes any smaller heap for.
	smallestHeap = 4 << 20
	// The heap may grow by this many percent between collections.
	leastGrowth, mostGrowth = 3, 400
	// Between these sizes a heap gains from huge pages. A smaller one would fill
	// few of them, and a larger one is mostly matrices that ask for their own.
	leastPrimed, mostPrimed = 32 << 20, 256 << 20
)

// primed keeps a command that paces again, with a better estimate, from
// clearing the same range a second time.
var primed sync.Once

// Pace tunes the collector for work that holds about need bytes and must stay
// under limit, and returns the function that undoes it. GOGC and GOMEMLIMIT in
// the environment overrule it.
func Pace(need, limit Size) (undo func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	if need >= leastPrimed {
		// blas.New asks for huge pages, and the advice outlives the matrix. The heap
		// then grows into this range with a fraction of the page faults.
		primed.Do(func() {
			blas.New(1, int(min(need, mostPrimed)/8))
			runtime.GC()
		})
	}
	p := &pacer{growth: min(max(100*garbage/max(need, 1), leastGrowth), mostGrowth)}
	growth := debug.SetGCPercent(int(p.growth))
	p.follow()
	// A tenth is left for the program and for what the runtime does not count.
	soft := debug.SetMemoryLimit(int64(max(limit-limit/10, need)))
	return func() {
		p.stop(growth)
		debug.SetMemoryLimit(soft)
	}
}

// A pacer sets the collector's growth again after each collection.
type pacer struct {
	sync.Mutex
	growth  Size // in percent, unless that would allow less than leastGarbage
	stopped bool
}

// follow sets the growth for the heap as it now is, and again after the next collection.
func (p *pacer) follow() {
	p.Lock()
	defer p.Unlock()
	if p.stopped {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(max(p.growth, 100*leastGarbage/max(Size(live[0].Value.Uint64()), smallestHeap))))
	runtime.AddCleanup(new(*byte), (*pacer).follow, p)
}

// stop gives the collector a growth for good.
func (p *pacer) stop(growth int) {
	p.Lock()
	defer p.Unlock()
	p.stopped = true
	debug.SetGCPercent(growth)
}
