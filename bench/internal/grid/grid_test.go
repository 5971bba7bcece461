package grid

import (
	"errors"
	"slices"
	"testing"
)

var small = Grid{{"x", []float64{0, 1, 2, 3}}, {"y", []float64{0, 1, 2}}}

func TestSearch(t *testing.T) {
	// From the origin x = 1 is best, until y = 2 makes x = 2 better still.
	hill := map[string]float64{"x=1 y=0": 1, "x=1 y=2": 2, "x=2 y=2": 3}
	for _, c := range []struct {
		scores       map[string]float64
		budget, want int
		best         string
	}{
		{hill, 1, 1, "x=0 y=0"}, {hill, 2, 2, "x=1 y=0"}, {hill, small.Sweep(), 6, "x=1 y=2"}, {hill, 100, 9, "x=2 y=2"},
		{nil, 100, 6, "x=0 y=0"},
	} {
		var tried []string
		best, err := small.Search(small.First(), c.budget, func(s Setting) (float64, error) {
			if slices.Contains(tried, small.Describe(s)) {
				t.Errorf("%v was scored twice", s)
			}
			tried = append(tried, small.Describe(s))
			return c.scores[small.Describe(s)], nil
		})
		if err != nil || small.Describe(best) != c.best || len(tried) != c.want {
			t.Errorf("budget %d: got %v, %v, after %q", c.budget, best, err, tried)
		}
	}
}

func TestSearchStopsAtAnError(t *testing.T) {
	failure := errors.New("no fit")
	for fails := 1; fails <= 2; fails++ {
		calls := 0
		_, err := small.Search(small.First(), 100, func(Setting) (float64, error) {
			if calls++; calls == fails {
				return 0, failure
			}
			return 0, nil
		})
		if !errors.Is(err, failure) || calls != fails {
			t.Errorf("got %v after %d calls", err, calls)
		}
	}
}
