package compact

import (
	"context"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
)

const (
	// leastGain is the entropy, in nats, that a split must remove. The best of a view's
	// splits removes a few nats from random classes, so one that gains less describes chance.
	leastGain = 5
	// To be worth reading, a split must also remove leastShare of the whole entropy, divided
	// by the square of the number of classes. That is 7% with two classes, and less where each
	// counts for less. Without it, data with few classes always gets all the rules allowed.
	leastShare = 0.28
	// A view may have a second tree if its part of the budget is secondRules or more. With
	// fewer, both trees would be single splits that say much the same.
	secondRules = 6
)

// A tree is a fuzzy decision tree on one view. Its leaves are rules. A view may have a
// second tree, on other features, since the mean of two does better on new rows.
type tree struct {
	*view
	other  *tree // the view's other tree, if any
	second bool
	ramps  [][]model.Ramp // per feature, ascending
	leaves []*leaf

	// For each row of the view and each class: logits, which [learner.loss] replaces by
	// its derivatives, and their softmax.
	logits, probabilities blas.Matrix
}

// A leaf is a rule, and the rows on which it fires.
type leaf struct {
	bounds   []bound
	members  []int32 // places among the view's rows
	strength []float64
	best     split

	covered []float64 // per class, the rows of the data on which it is its tree's strongest
	class   int       // the commonest of them
	classes []int     // those that have a constant; the others get 0
	slopes  []slope
	first   int // the place of its constants, then its slopes, among the parameters
}

// A bound keeps a feature above one ramp and below another. Either may be open.
type bound struct {
	feature      int
	above, below model.Ramp
}

var (
	openBelow = model.Ramp{From: math.Inf(-1), To: math.Inf(-1)}
	openAbove = model.Ramp{From: math.Inf(1), To: math.Inf(1)}
)

// A split is a way to make two rules of one, and the entropy that it removes.
type split struct {
	feature int
	ramp    model.Ramp
	gain    float64
}

// grow splits the rule that gains most, in whichever tree, until there are budget
// rules or no split is worth reading.
func (l *learner) grow(ctx context.Context, views []*view, budget int) {
	counts := make([]float64, l.classes)
	for i, w := range l.weight {
		counts[l.class[i]] += w
	}
	l.leastGain = max(leastGain, leastShare*entropy(counts)/math.Pow(float64(l.classes), 2))
	for _, v := range views {
		if first := l.addTree(v); budget/len(views) >= secondRules {
			second := l.addTree(v)
			first.other, second.other, second.second = second, first, true
		}
	}
	for left := budget - len(views); ctx.Err() == nil; {
		var from *tree
		place, best := 0, l.leastGain
		for _, t := range l.trees {
			for at, f := range t.leaves {
				if gain := f.best.gain / float64(t.cost()); gain > best && t.cost() <= left {
					from, place, best = t, at, gain
				}
			}
		}
		if from == nil {
			break
		}
		left -= from.cost()
		l.split(from, place)
	}
	l.removeSecondTrees(func(t *tree) bool { return len(t.leaves) == 1 })
}

// addTree adds a tree of one leaf.
func (l *learner) addTree(v *view) *tree {
	root := new(leaf)
	for at, i := range v.rows {
		if l.weight[i] > 0 {
			root.members, root.strength = append(root.members, int32(at)), append(root.strength, 1)
		}
	}
	t := &tree{view: v, ramps: make([][]model.Ramp, len(v.features)), leaves: []*leaf{root}}
	l.trees = append(l.trees, t)
	l.findSplit(t, root)
	return t
}

// removeSecondTrees removes the second trees that needless picks.
func (l *learner) removeSecondTrees(needless func(*tree) bool) {
	l.trees = slices.DeleteFunc(l.trees, func(t *tree) bool {
		if !t.second || !needless(t) {
			return false
		}
		t.other.other = nil
		return true
	})
}

// cost returns the number of rules that a split adds. A second tree has none until then.
func (t *tree) cost() int {
	if t.second && len(t.leaves) == 1 {
		return 2
	}
	return 1
}

// split replaces a leaf by the two sides of its best split.
func (l *learner) split(t *tree, place int) {
	parent := t.leaves[place]
	j, ramp := parent.best.feature, parent.best.ramp
	if !slices.Contains(t.ramps[j], ramp) {
		at, _ := slices.BinarySearchFunc(t.ramps[j], ramp, func(a, b model.Ramp) int { return int(math.Copysign(1, a.From-b.From)) })
		t.ramps[j] = slices.Insert(t.ramps[j], at, ramp)
	}
	old, at := parent.bound(j)
	low, high := &leaf{bounds: slices.Clone(parent.bounds)}, &leaf{bounds: slices.Clone(parent.bounds)}
	end := min(at+1, len(parent.bounds))
	low.bounds = slices.Replace(low.bounds, at, end, bound{j, old.above, ramp})
	high.bounds = slices.Replace(high.bounds, at, end, bound{j, ramp, old.below})
	for _, side := range []*leaf{low, high} {
		side.members, side.strength = make([]int32, 0, len(parent.members)), make([]float64, 0, len(parent.members))
	}
	for n, i := range parent.members {
		rise := ramp.Rise(t.features[j].values[i])
		if rise < 1 {
			low.members, low.strength = append(low.members, i), append(low.strength, parent.strength[n]*(1-rise))
		}
		if rise > 0 {
			high.members, high.strength = append(high.members, i), append(high.strength, parent.strength[n]*rise)
		}
	}
	t.leaves = slices.Replace(t.leaves, place, place+1, low, high)
	for _, f := range t.leaves {
		if f == low || f == high || f.best.gain > 0 && f.best.feature == j && !t.allows(j, f.best.ramp) {
			l.findSplit(t, f)
		}
	}
	if t.other != nil {
		for _, f := range t.other.leaves {
			if f.best.gain > 0 && f.best.feature == j {
				l.findSplit(t.other, f)
			}
		}
	}
}

// bound returns the leaf's bound on a feature and its place, which is past the end
// if there is none.
func (f *leaf) bound(feature int) (bound, int) {
	for at, b := range f.bounds {
		if b.feature == feature {
			return b, at
		}
	}
	return bound{feature, openBelow, openAbove}, len(f.bounds)
}

// allows reports whether a feature has the ramp, or has room and words for it.
func (t *tree) allows(j int, ramp model.Ramp) bool {
	for _, r := range t.ramps[j] {
		if r == ramp {
			return true
		}
		if r.From < ramp.To && ramp.From < r.To {
			return false
		}
	}
	return len(t.ramps[j]) == 0 || model.Nameable(append(slices.Clip(t.ramps[j]), ramp), t.features[j].Mean)
}

// findSplit sets f.best.
func (l *learner) findSplit(t *tree, f *leaf) {
	f.best = split{}
	h := &l.histogram
	if !h.start(l, t, f) {
		return
	}
	for j := range t.features {
		b, at := f.bound(j)
		if at == model.MostConditions || t.other != nil && t.other.ramps[j] != nil {
			continue
		}
		x := &t.features[j]
		h.fill(x, f.members)
		try := func(from, to int) {
			ramp := model.Ramp{From: x.knots[from], To: x.knots[to]}
			if ramp.From >= b.above.To && ramp.To <= b.below.From {
				if gain := h.gain(x.knots, from, to); gain > f.best.gain && t.allows(j, ramp) {
					f.best = split{j, ramp, gain}
				}
			}
		}
		for _, r := range t.ramps[j] {
			try(slices.Index(x.knots, r.From), slices.Index(x.knots, r.To))
		}
		for from := range len(x.knots) - 1 {
			if to := h.rampEnd(from, len(x.knots)); to > from {
				try(from, to)
			}
		}
	}
}
