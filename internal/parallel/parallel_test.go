package parallel

import (
	"context"
	"errors"
	"math"
	"testing"
)

func TestForVisitsEveryIndexOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 1000} {
		visits := make([]int, n)
		err := For(t.Context(), 3, n, 7, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range visits {
			if v != 1 {
				t.Fatalf("n = %d: index %d visited %d times", n, i, v)
			}
		}
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	err := For(ctx, 1, 100, 1, func(_, _, _ int) { calls++; cancel() })
	if !errors.Is(err, context.Canceled) || calls != 1 {
		t.Fatalf("got %v after %d calls, want context.Canceled after 1", err, calls)
	}
}

func TestSumHasTheSameBitsAtAnyThreadCount(t *testing.T) {
	const n = 100_000
	sum := func(threads int) float64 {
		dst := []float64{42}
		err := Sum(t.Context(), threads, n, 100, dst, func(_, lo, hi int, acc []float64) {
			for i := lo; i < hi; i++ {
				acc[0] += 1 / float64((i+1)*(i+2))
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		return dst[0]
	}
	one := sum(1)
	if want := float64(n) / (n + 1); math.Abs(one-want) > 1e-12 {
		t.Fatalf("sum = %v, want %v", one, want)
	}
	for _, threads := range []int{2, 5, 16} {
		if got := sum(threads); got != one {
			t.Errorf("%d threads give %v, one gives %v", threads, got, one)
		}
	}
}
