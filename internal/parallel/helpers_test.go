package parallel

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// awaitNoHelpers waits for every helper to leave. The deadline only turns a
// hang into a message.
func awaitNoHelpers(t *testing.T) {
	t.Helper()
	stacks := make([]byte, 1<<20)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(linger) {
		all := stacks[:runtime.Stack(stacks, true)]
		if !bytes.Contains(all, []byte("parallel.help(")) && !bytes.Contains(all, []byte("parallel.recruit")) {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("helpers remain:\n%s", all)
		}
	}
	if idle.Load() != 0 || len(offers) != 0 {
		t.Fatalf("no helper is left, but %d count as idle and %d offers wait", idle.Load(), len(offers))
	}
}

// forEachSetting runs f with fewer and more threads than processors, and checks
// that it leaves no goroutine behind.
func forEachSetting(t *testing.T, f func(t *testing.T, threads int)) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, procs := range []int{1, 4} {
		for _, threads := range []int{0, 2, 9} {
			runtime.GOMAXPROCS(procs)
			t.Run(fmt.Sprintf("procs=%d/threads=%d", procs, threads), func(t *testing.T) {
				f(t, threads)
				awaitNoHelpers(t)
			})
		}
	}
}

// checkedLoop calls body n times through For. It counts without
// synchronisation, so the race detector sees a shared worker or an early return.
func checkedLoop(t *testing.T, threads, n int, body func(i int)) {
	visits, byWorker := make([]int, n), make([]int, Threads(threads))
	err := For(t.Context(), threads, n, 1, func(worker, i, _ int) {
		byWorker[worker]++
		body(i)
		visits[i]++
	})
	total := 0
	for _, calls := range byWorker {
		total += calls
	}
	if err != nil || total != n {
		t.Errorf("got %v after %d calls, want %d calls", err, total, n)
	}
	for i, v := range visits {
		if v != 1 {
			t.Errorf("index %d of %d visited %d times", i, n, v)
		}
	}
}

func yield(int) { runtime.Gosched() }

func TestNestedLoops(t *testing.T) {
	forEachSetting(t, func(t *testing.T, threads int) {
		checkedLoop(t, threads, 8, func(int) {
			checkedLoop(t, threads, 8, func(n int) { checkedLoop(t, threads, n, yield) })
		})
	})
}

// The pauses make loops start as helpers give up.
func TestConcurrentCallers(t *testing.T) {
	forEachSetting(t, func(t *testing.T, threads int) {
		var callers sync.WaitGroup
		for caller := range 16 {
			callers.Go(func() {
				for n := range 20 {
					checkedLoop(t, threads, n, yield)
					time.Sleep(linger * time.Duration(caller) / 8)
				}
			})
		}
		callers.Wait()
	})
}

// Every chunk waits for all the others, so one lost offer would hang the loop.
func TestEveryThreadTakesPart(t *testing.T) {
	forEachSetting(t, func(t *testing.T, threads int) {
		for _, n := range []int{Threads(threads), 2 * mostOffers} {
			for round := range 4 {
				var arrived sync.WaitGroup
				arrived.Add(n)
				checkedLoop(t, n, n, func(int) { arrived.Done(); arrived.Wait() })
				time.Sleep(linger * time.Duration(round) / 2)
			}
		}
	})
}

func TestAChunkMayWaitForEarlierOnesEvenWhenCancelled(t *testing.T) {
	const n = 40
	forEachSetting(t, func(t *testing.T, threads int) {
		for last := range n {
			ctx, cancel := context.WithCancel(t.Context())
			var turns [n + 1]chan struct{}
			for i := range turns {
				turns[i] = make(chan struct{})
			}
			close(turns[0])
			finished := 0
			err := For(ctx, threads, n, 1, func(_, i, _ int) {
				<-turns[i]
				if finished++; i == last {
					cancel()
				}
				close(turns[i+1])
			})
			cancel()
			if !errors.Is(err, context.Canceled) || finished <= last || finished > last+Threads(threads) {
				t.Fatalf("cancelled in chunk %d: got %v after %d chunks", last, err, finished)
			}
		}
	})
}

func TestNoChunkStartsInAnEmptyOrCancelledLoop(t *testing.T) {
	forEachSetting(t, func(t *testing.T, threads int) {
		never := func(_, lo, _ int) { t.Errorf("chunk %d started", lo) }
		ctx, cancel := context.WithCancel(t.Context())
		if err := For(ctx, threads, 0, 0, never); err != nil {
			t.Error(err)
		}
		cancel()
		for _, n := range []int{0, 100} {
			if err := For(ctx, threads, n, 1, never); !errors.Is(err, context.Canceled) {
				t.Errorf("n = %d gives %v", n, err)
			}
		}
	})
}

func TestForOutwaitsASlowHelper(t *testing.T) {
	forEachSetting(t, func(t *testing.T, _ int) {
		var arrived sync.WaitGroup
		var done atomic.Bool
		arrived.Add(2)
		err := For(t.Context(), 2, 2, 1, func(worker, _, _ int) {
			arrived.Done()
			if arrived.Wait(); worker == 1 {
				time.Sleep(10 * linger)
				done.Store(true)
			}
		})
		if err != nil || !done.Load() {
			t.Errorf("got %v, with the helper done = %v", err, done.Load())
		}
	})
}

func TestAHelperLeavesIfAnotherTookItsOffer(t *testing.T) {
	awaitNoHelpers(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for !takeIdle() { // as recruit does before it makes an offer
		checkedLoop(t, 2, 2, yield)
	}
	time.Sleep(20 * linger)
	idle.Add(1) // as another helper does that then takes the offer
	awaitNoHelpers(t)
}

// A program's own tests may run a fit where the clock stands still.
func TestHelpersLeaveWithoutAClock(t *testing.T) {
	awaitNoHelpers(t)
	synctest.Test(t, func(t *testing.T) { checkedLoop(t, 3, 10, yield) })
	awaitNoHelpers(t)
}

// BenchmarkFor times the overhead of short loops that follow each other.
func BenchmarkFor(b *testing.B) {
	for _, threads := range []int{1, 2, 16} {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			most := 0
			for b.Loop() {
				if err := For(b.Context(), threads, 16, 1, func(_, _, _ int) {}); err != nil {
					b.Fatal(err)
				}
				most = max(most, runtime.NumGoroutine())
			}
			b.ReportMetric(float64(most), "goroutines")
		})
	}
}
