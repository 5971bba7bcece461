package compact

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

// byAll gives four classes by two sums of many features, which no few splits can match.
func byAll(x []float64, _ *rand.Rand) int {
	return 2*above(x[0]+x[1]+x[2]+x[3]) + above(x[4]+x[5]+x[6]+x[7])
}

func TestTheFirstSplitIsAtTheBorder(t *testing.T) {
	first := grown(t, newInput(1000, 2, func(x []float64, _ *rand.Rand) int { return above(x[2] - 0.5) }, 4), 2).trees[0]
	if len(first.leaves) != 2 || len(first.ramps[2]) != 1 {
		t.Fatalf("the ramps are %v", first.ramps)
	}
	if ramp := first.ramps[2][0]; ramp.From > 0.5 || ramp.To < 0.5 {
		t.Errorf("the ramp is %v", ramp)
	}
}

func TestTheHistogramGivesTheGainOfARamp(t *testing.T) {
	l := grown(t, newInput(500, 4, byAll, 8), 3)
	tr := l.trees[0]
	f, x, h := tr.leaves[1], &tr.features[5], &l.histogram
	h.start(l, tr, f)
	h.fill(x, f.members)
	exact := func(weights []float64) (nats float64) {
		total := weights[0] + weights[1] + weights[2] + weights[3]
		for _, w := range weights {
			nats -= w * math.Log(max(w, 1e-300)/total)
		}
		return nats
	}
	for _, ends := range [][2]int{{0, 9}, {4, 5}, {6, len(x.knots) - 1}} {
		ramp := model.Ramp{From: x.knots[ends[0]], To: x.knots[ends[1]]}
		var all, low, high [4]float64
		for n, i := range f.members {
			c, w, rise := l.class[i], l.weight[i]*f.strength[n], ramp.Rise(x.knots[x.nearest[i]])
			all[c], low[c], high[c] = all[c]+w, low[c]+w*(1-rise), high[c]+w*rise
		}
		if got, want := h.gain(x.knots, ends[0], ends[1]), exact(all[:])-exact(low[:])-exact(high[:]); !near(got, want, 0.01) {
			t.Errorf("the ramp %v gains %v; want %v", ramp, got, want)
		}
	}
}

// byTwins gives two classes by the first feature, which every other nearly repeats.
func byTwins(x []float64, _ *rand.Rand) int {
	for j := 1; j < len(x); j++ {
		x[j] = x[0] + 0.3*x[j]
	}
	return above(x[0])
}

func TestTreesKeepToTheBudget(t *testing.T) {
	for _, in := range []Input{newInput(3000, 4, byAll, 8), newInput(3000, 4, byAll, 2, 2, 2, 2)} {
		for budget := len(in.X); budget < 30; budget++ {
			l := grown(t, in, budget)
			if rules := l.ruleCount(); rules > budget || rules < min(budget, 4) {
				t.Errorf("a budget of %d gives %d rules", budget, rules)
			}
			for _, tr := range l.trees {
				checkTree(t, tr)
			}
		}
	}
}

// The second view says little, so its second tree is due late. At some budget just one
// rule is then left, and the tree's first split would add two.
func TestASecondTreeCountsAsTwoRules(t *testing.T) {
	in := newInput(3000, 16, func(x []float64, random *rand.Rand) int {
		byTwins(x[6:], random)
		return 8*above(x[0]+x[1]) + 4*above(x[2]+x[3]) + 2*above(x[4]+x[5]) + above(x[6]+2*random.NormFloat64())
	}, 6, 2)
	for budget := 12; budget < 40; budget++ {
		if rules := grown(t, in, budget).ruleCount(); rules > budget {
			t.Errorf("a budget of %d gives %d rules", budget, rules)
		}
	}
}

func TestADeepTreeStaysReadable(t *testing.T) {
	l := grown(t, newInput(3000, 4, byAll, 8), 1)
	tr := l.trees[0]
	for range 100 {
		best := slices.MaxFunc(tr.leaves, func(a, b *leaf) int { return cmp.Compare(a.best.gain, b.best.gain) })
		if best.best.gain > 0 {
			l.split(tr, slices.Index(tr.leaves, best))
		}
	}
	if checkTree(t, tr); len(tr.leaves) < 16 {
		t.Errorf("the tree has %d leaves", len(tr.leaves))
	}
}

// checkTree checks that a tree's rules share out each row, by few conditions on ramps that do not overlap.
func checkTree(t *testing.T, tr *tree) {
	t.Helper()
	total := make([]float64, len(tr.rows))
	for _, f := range tr.leaves {
		if len(f.bounds) > model.MostConditions {
			t.Errorf("a rule has %d conditions", len(f.bounds))
		}
		for n, i := range f.members {
			want := 1.0
			for _, b := range f.bounds {
				x := tr.features[b.feature].values[i]
				want *= b.above.Rise(x) - b.below.Rise(x)
			}
			if total[i] += f.strength[n]; !near(f.strength[n], want, 1e-9) {
				t.Fatalf("row %d has the strength %v; want %v", i, f.strength[n], want)
			}
		}
	}
	if !near(slices.Min(total), 1, 1e-9) || !near(slices.Max(total), 1, 1e-9) {
		t.Errorf("a row's strengths sum to between %v and %v", slices.Min(total), slices.Max(total))
	}
	for j, ramps := range tr.ramps {
		for at := 1; at < len(ramps); at++ {
			if ramps[at].From < ramps[at-1].To {
				t.Errorf("feature %d has the ramps %v", j, ramps)
			}
		}
		if ramps != nil && tr.other != nil && tr.other.ramps[j] != nil {
			t.Errorf("both trees split feature %d", j)
		}
	}
}

func TestChanceIsNotSplit(t *testing.T) {
	in := newInput(60, 4, func(_ []float64, random *rand.Rand) int { return random.IntN(4) }, 10)
	if rules := grown(t, in, 20).ruleCount(); rules != 1 {
		t.Errorf("random classes get %d rules", rules)
	}
}

func TestSmallGainsAreNotWorthARule(t *testing.T) {
	in := newInput(5000, 2, func(x []float64, _ *rand.Rand) int { return above(x[0] + 0.2*x[1]) }, 2)
	if rules := grown(t, in, 20).ruleCount(); rules > 3 {
		t.Errorf("a nearly straight border gets %d rules", rules)
	}
}

func TestASecondTreeNeedsRoom(t *testing.T) {
	in := newInput(1000, 2, byTwins, 4)
	for budget, want := range map[int]int{4: 1, 8: 2} {
		if trees := len(grown(t, in, budget).trees); trees != want {
			t.Errorf("%d rules are in %d trees", budget, trees)
		}
	}
}

func TestRampsAreWideUnlessRowsAbound(t *testing.T) {
	for rows, want := range map[int][2]float64{100: {0.5, 0.7}, 10000: {0.03, 0.15}} {
		tr, onRamp := grown(t, newInput(rows, 2, byFirst, 4), 2).trees[0], 0.0
		for _, x := range tr.features[0].values {
			if rise := tr.ramps[0][0].Rise(x); rise > 0 && rise < 1 {
				onRamp += 1 / float64(rows)
			}
		}
		if onRamp < want[0] || onRamp > want[1] {
			t.Errorf("of %d rows, a share of %.2f are on the ramp", rows, onRamp)
		}
	}
}
