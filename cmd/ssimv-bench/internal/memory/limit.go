package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
)

// Limit returns the machine's memory, or what its control group or ulimit
// allows if that is less.
func Limit() Size { return min(physical(), cgroupLimit(os.DirFS("/")), processLimit()) }

// A fit's heap is a few large matrices without pointers, so a collection costs
// little, while Go's default would let the heap double between collections.
const (
	// garbage is how much may pile up between collections.
	garbage = 192 << 20
	// The heap may grow by this many percent between collections.
	leastGrowth, mostGrowth = 5, 400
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
	growth := debug.SetGCPercent(int(min(max(100*garbage/max(need, 1), leastGrowth), mostGrowth)))
	// A tenth is left for the program and for what the runtime does not count.
	soft := debug.SetMemoryLimit(int64(max(limit-limit/10, need)))
	return func() {
		debug.SetGCPercent(growth)
		debug.SetMemoryLimit(soft)
	}
}
