package kerneltest

import (
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/backend"
)

// ForEachBackend runs f as a sub-test or sub-benchmark on every back end that
// can run here. It changes global state, so f must not call t.Parallel.
func ForEachBackend[T interface{ Run(string, func(T)) bool }](t T, f func(T)) {
	defer func(b backend.Backend) { backend.Active = b }(backend.Active)
	for _, b := range backend.Available() {
		backend.Active = b
		t.Run(b.Name, f)
	}
}

// BenchmarkFlops times f on every back end, and reports its rate.
func BenchmarkFlops(b *testing.B, name string, flops int, f func()) {
	b.Run(name, func(b *testing.B) {
		ForEachBackend(b, func(b *testing.B) { ReportFlops(b, flops, f) })
	})
}

// ReportFlops times f, which does so many operations, and reports its rate.
func ReportFlops(b *testing.B, flops int, f func()) {
	for b.Loop() {
		f()
	}
	b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}
