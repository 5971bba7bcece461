package compute

import (
	"fmt"
	"slices"
	"testing"
)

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
