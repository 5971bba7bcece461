package compute

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"testing"
)

func TestTasksShareTheThreadsAndLeaveThemToTheLast(t *testing.T) {
	var together sync.WaitGroup
	together.Add(2)
	shares := make([]int, 2)
	err := NewPool(t.Context(), 6).Tasks(2, func(pool *Pool, task int) error {
		shares[task] = pool.Threads
		together.Done()
		together.Wait()
		for task == 0 && pool.Threads < 6 { // until the other task has ended
			pool.Each(1, 1, func(*Workspace, int, int) { runtime.Gosched() })
		}
		return nil
	})
	if err != nil || !slices.Equal(shares, []int{3, 3}) {
		t.Errorf("the tasks began with %v threads, and gave the error %v", shares, err)
	}
}

func TestTasksReturnTheFirstErrorWhateverTheirTiming(t *testing.T) {
	for _, threads := range []int{1, 3} {
		ran := make([]bool, 7)
		err := NewPool(t.Context(), threads).Tasks(len(ran), func(_ *Pool, task int) error {
			if ran[task] = true; task >= 2 {
				return fmt.Errorf("task %d", task)
			}
			return nil
		})
		if err == nil || err.Error() != "task 2" || slices.Contains(ran, false) {
			t.Errorf("%d threads: the error is %v, and these ran: %v", threads, err, ran)
		}
	}
}
