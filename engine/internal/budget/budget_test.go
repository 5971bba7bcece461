package budget

import "testing"

func shaped(rows, labelled int) Budget { return Budget{Usual(), rows, labelled, 10} }

func TestFoldsRunUntilEnoughLabelsAreHeldOut(t *testing.T) {
	for _, c := range []struct {
		rows, labelled int
		factored       bool
		want           int
	}{
		{5000, 1000, true, 5}, {5000, 3000, true, 2}, {5001, 1000, true, 2}, {1e6, 1e4, true, 1},
		{5001, 15, false, 5}, {5001, 250, false, 2}, {5e4, 500, false, 1},
	} {
		if got := shaped(c.rows, c.labelled).FoldsRun(c.factored); got != c.want {
			t.Errorf("%+v: %d folds run", c, got)
		}
	}
}

func TestOnlyLargeDenseDataIsSampledUnasked(t *testing.T) {
	bases, large := []Base{{Columns: 1000, Read: 1}}, shaped(1e6, 1e4)
	for name, c := range map[string]struct{ got, want int }{
		"small":     {shaped(5000, 100).Sample(0, bases, 100), 4900},
		"sparse":    {large.Sample(0, nil, 0), 990000},
		"all":       {large.Sample(-1, bases, 100), 990000},
		"asked":     {large.Sample(50, bases, 100), 50},
		"very wide": {large.Sample(0, bases, 1e5), 4096},
	} {
		if c.got != c.want {
			t.Errorf("%s: the sample is %d; want %d", name, c.got, c.want)
		}
	}
	narrow, wide := large.Sample(0, bases, 100), large.Sample(0, []Base{{Columns: 2500, Read: 1}}, 100)
	if wide <= 4096 || narrow <= wide || narrow > 1e5 {
		t.Errorf("a million rows give samples of %d for a narrow base, and %d for a wide one", narrow, wide)
	}
}

func TestLargeDataGetsFewerRulesThanSmall(t *testing.T) {
	small, large, huge := shaped(5000, 500).MostRules(31, 31), shaped(5001, 500).MostRules(31, 31), shaped(1e6, 1e4).MostRules(31, 31)
	if small != 256 || large != 37 || huge != 54 || shaped(5001, 500).MostRules(5000, 5000) != FewestRules {
		t.Errorf("the most rules are %d, %d and %d", small, large, huge)
	}
}
