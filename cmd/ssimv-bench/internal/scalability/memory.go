package scalability

import (
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// sampleInterval is short beside the time that the runtime takes to give memory
// back, so that a peak is not missed.
const sampleInterval = 5 * time.Millisecond

// peakMemory runs work, and returns the most bytes that the Go runtime held from
// the operating system meanwhile. Unlike the process's peak resident size, this
// can be measured afresh for each fit, and on every system.
func peakMemory(work func()) uint64 {
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	done, ticker := make(chan struct{}), time.NewTicker(sampleInterval)
	defer ticker.Stop()
	go func() {
		defer close(done)
		work()
	}()
	var peak uint64
	for working := true; working; {
		select {
		case <-done:
			working = false
		case <-ticker.C:
		}
		metrics.Read(samples)
		peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
	}
	return peak
}
