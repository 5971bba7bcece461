package memory

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
)

const (
	// arena is the step in which the Go runtime takes addresses for its heap.
	arena = 64 << 20
	// In a build with cgo, the C library gives each thread a stack and reserves
	// an arena of its own.
	threadStack, threadArena = 8 << 20, 64 << 20
	// spareThreads run beside those that compute.
	spareThreads = 5
)

// processLimit returns the memory that ulimit -v and ulimit -d leave for the
// heap. They count addresses, of which the runtime reserves many at the start,
// so it is measured once, before the work.
var processLimit = sync.OnceValue(func() Size {
	status, _ := os.ReadFile("/proc/self/status")
	field := func(name string) (value Size) {
		_, rest, _ := strings.Cut(string(status), "\n"+name+":")
		fmt.Sscan(rest, (*int64)(&value)) // 0 if it is not there
		return value
	}
	var threadsToCome Size
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"}) {
		threadsToCome = max(0, Size(runtime.GOMAXPROCS(0)+spareThreads)-field("Threads"))
	}
	return min(
		heapWithin(syscall.RLIMIT_AS, field("VmSize")<<10+threadsToCome*(threadStack+threadArena)),
		heapWithin(syscall.RLIMIT_DATA, field("VmData")<<10+threadsToCome*threadStack))
})

// heapWithin returns how much a heap can hold in what is not taken of a limit.
// It takes addresses in whole arenas and never gives them back, and the gaps
// that freed matrices leave may be too small for the next.
func heapWithin(resource int, taken Size) Size {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || limit.Cur >= uint64(Unlimited) {
		return Unlimited
	}
	// The first arena is among what is taken, and is mostly free.
	return max((Size(limit.Cur)-taken-arena)/4*3, arena/2)
}
