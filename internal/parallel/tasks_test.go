package parallel

import (
	"context"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"time"
)

func TestATasksLoopTakesOnTheThreadOfOneThatEnds(t *testing.T) {
	const alone = 1000 // the chunks that run while the other task does
	var chunks, firstHelped atomic.Int64
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	err := Tasks(ctx, 2, 2, 2, func(ctx context.Context, _, task int) {
		if task == 1 {
			for chunks.Load() < alone && ctx.Err() == nil {
				runtime.Gosched()
			}
			return
		}
		endless, stop := context.WithCancel(ctx)
		defer stop()
		_ = For(endless, 2, math.MaxInt32, 1, func(worker, _, _ int) {
			if done := chunks.Add(1); worker > 0 {
				firstHelped.CompareAndSwap(0, done)
				stop()
			}
			runtime.Gosched()
		})
	})
	if err != nil || firstHelped.Load() < alone {
		t.Errorf("a helper came at chunk %d, and the error is %v; want one from chunk %d on", firstHelped.Load(), err, alone)
	}
}
