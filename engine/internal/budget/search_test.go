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

func TestWalksServeManyRowsThatAreWideOrNeedSeveralIndexes(t *testing.T) {
	for _, c := range []struct {
		rows, columns int
		asked, want   bool
	}{
		{20000, 132, false, true},
		{20000, 32, false, false},
		{200000, 32, false, true},
		{5000, 132, false, false},
		{5000, 132, true, true},
		{500, 132, true, false},
	} {
		if got := Walks(c.rows, c.columns, 100000, c.asked); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
