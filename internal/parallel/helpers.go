package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

const (
	// linger is how long a goroutine waits awake. Waking a sleeping thread takes
	// longer than many of a fit's loops, which follow each other closely.
	linger = 300 * time.Microsecond
	// pollsPerYield is how often it looks for work between letting others run.
	pollsPerYield = 256
	// mostYields ends the wait where the clock is coarse, or stands still as it
	// does under testing/synctest. So many take several times linger.
	mostYields = 4096
	// mostOffers only has to be large enough that an offer rarely waits.
	mostOffers = 256
)

var (
	// idle counts the lingering helpers that no offer is on its way to.
	idle   atomic.Int64
	offers = make(chan *loop, mostOffers)
)

// recruit sends l a helper: one that lingers after another loop, or a new one.
func recruit(l *loop) {
	if takeIdle() {
		offers <- l
	} else {
		go help(l)
	}
}

func takeIdle() bool {
	for n := idle.Load(); n > 0; n = idle.Load() {
		if idle.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

// help works on l, and on further loops for as long as they keep coming.
func help(l *loop) {
	offered := func() bool {
		select {
		case l = <-offers:
			return true
		default:
			return false
		}
	}
	for {
		joined := l.helping.TryRLock()
		if joined {
			l.work(int(l.helpers.Add(1)))
		}
		// Counting itself idle first means that the caller's next loop finds it.
		if idle.Add(1); joined {
			l.helping.RUnlock()
		}
		// If takeIdle fails an offer is on its way, but any helper may take it,
		// so one that slept until it came might never wake.
		for !spinUntil(offered) {
			if takeIdle() {
				return
			}
		}
	}
}

// spinUntil reports whether done returned true within the lingering time.
func spinUntil(done func() bool) bool {
	if done() {
		return true
	}
	start := time.Now()
	for yields := 0; yields < mostYields && time.Since(start) < linger; yields++ {
		for range pollsPerYield {
			if done() {
				return true
			}
		}
		runtime.Gosched()
	}
	return false
}
