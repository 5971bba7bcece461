package budget

import "testing"

func TestSearchByPatternIsBoundedInQueriesAndComparisons(t *testing.T) {
	for _, c := range []struct {
		rows, indexed, rare int
		want                bool
	}{
		{70000, 6, 440, true},
		{70000, 17, 0, false},
		{70000, 6, 5000, false},
		{2000, 2, 600, false},
	} {
		if got := SearchesByPattern(c.rows, c.indexed, c.rare); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
