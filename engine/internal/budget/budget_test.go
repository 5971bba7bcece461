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
	for name, c := range map[string]struct{ got, want Sample }{
		"small":     {shaped(5000, 100).Sample(0, bases, 100), Sample{4900, 4900}},
		"sparse":    {large.Sample(0, nil, 0), Sample{990000, 990000}},
		"all":       {large.Sample(-1, bases, 100), Sample{990000, 990000}},
		"asked":     {large.Sample(50, bases, 100), Sample{50, 50}},
		"very wide": {large.Sample(0, bases, 1e5), Sample{4096, 4096}},
	} {
		if c.got != c.want {
			t.Errorf("%s: the sample is %+v; want %+v", name, c.got, c.want)
		}
	}
	if s := large.Sample(0, []Base{{Columns: 2500, Read: 1}}, 100); s.Fitted <= 4096 || s.Loop <= s.Fitted || s.Loop > 1e5 {
		t.Errorf("a million rows give the sample %+v", s)
	}
}

func TestTheGraphIsTriedOnlyWhereThatIsCheapAndConclusive(t *testing.T) {
	for _, c := range []struct {
		labelled, loop, heldOut int
		want                    bool
	}{{1e4, 5e4, 2000, true}, {1e4, 5e4, 1999, false}, {9e4, 5e4, 4000, false}} {
		if got := shaped(1e6, c.labelled).TriesGraph(Sample{Loop: c.loop}, c.heldOut); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestLargeDataGetsFewerRulesThanSmall(t *testing.T) {
	small, large, huge := shaped(5000, 500).MostRules(31, 31), shaped(5001, 500).MostRules(31, 31), shaped(1e6, 1e4).MostRules(31, 31)
	if small != 256 || large != 37 || huge != 54 || shaped(5001, 500).MostRules(5000, 5000) != FewestRules {
		t.Errorf("the most rules are %d, %d and %d", small, large, huge)
	}
}

func TestOnlyAHugeQThatIsFactoredIsNotKept(t *testing.T) {
	for _, c := range []struct {
		rows, rules, columns int
		want                 bool
	}{{1e5, 200, 1200, true}, {1e6, 4, 40, true}, {1e6, 50, 1650, false}, {1e6, 200, 6600, true}} {
		if got := Usual().KeepsQ(c.rows, c.rules, c.columns); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
