package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// treesSection holds the boosted fuzzy trees.
var treesSection = section{name: "trees", encode: encodeTrees, decode: decodeTrees, check: checkTrees}

// mostTreeDepth is far more than any fit reaches. It keeps a damaged file from making rules
// whose conditions would fill the memory.
const mostTreeDepth = 64

func encodeTrees(e *encoder, m *Model) {
	t := m.Trees
	if t == nil {
		return
	}
	e.numbers(t.Share)
	e.list(t.Constants)
	e.count(len(t.Inputs))
	for _, in := range t.Inputs {
		e.count(int(in.Kind))
		e.count(in.View)
		e.count(in.Column)
	}
	e.count(len(t.Trees))
	for at, tree := range t.Trees {
		e.count(len(tree.Splits))
		for _, s := range tree.Splits {
			e.count(s.Input)
			e.numbers(s.From, s.To)
			e.branch(s.Low)
			e.branch(s.High)
		}
		e.matrix(tree.Leaves)
		for _, c := range t.Covers[at] {
			e.cover(c)
		}
	}
}

func (e *encoder) branch(b boost.Branch) {
	leaf, isLeaf := b.Leaf()
	if e.flag(isLeaf); isLeaf {
		e.count(leaf)
	} else {
		e.count(int(b))
	}
}

func (d *decoder) branch() boost.Branch {
	if d.flag() {
		return ^boost.Branch(d.index())
	}
	return boost.Branch(d.index())
}

func decodeTrees(d *decoder, m *Model) {
	t := &Trees{Share: d.number(), Ensemble: &boost.Ensemble{Constants: d.list()}}
	for range d.count(3 * countSize) {
		t.Inputs = append(t.Inputs, boost.Input{Kind: boost.Kind(d.index()), View: d.index(), Column: d.index()})
	}
	for n := d.count(coverSize); n > 0 && d.err == nil; n-- {
		var tree boost.Tree
		for range d.count(5*countSize + 2*numberSize) {
			tree.Splits = append(tree.Splits, boost.Split{Input: d.index(), From: d.number(), To: d.number(), Low: d.branch(), High: d.branch()})
		}
		tree.Leaves = d.matrix()
		var covers []Cover
		for len(covers) < tree.Leaves.Rows && d.err == nil {
			covers = append(covers, d.cover())
		}
		t.Trees, t.Covers = append(t.Trees, tree), append(t.Covers, covers)
	}
	m.Trees = t
}

func checkTrees(m *Model) error {
	t := m.Trees
	if t == nil {
		return nil
	}
	if m.IsCompact() || len(t.Trees) == 0 {
		return errors.New("it has no tree, or the model is compact")
	}
	seen := make(map[boost.Input]bool)
	for at, in := range t.Inputs {
		if seen[in] || !m.has(in) {
			return fmt.Errorf("input %d repeats another, or is none of the model's", at+1)
		}
		seen[in] = true
	}
	for at := range t.Trees {
		if err := t.checkTree(at, len(m.Classes)); err != nil {
			return fmt.Errorf("tree %d: %w", at+1, err)
		}
	}
	return cmp.Or(
		checkValues("share", []float64{t.Share}, 1, 0, 1),
		checkValues("constants", t.Constants, len(m.Classes), -parameterLimit, parameterLimit),
	)
}

// has reports whether trees could read an input from the model's views.
func (m *Model) has(in boost.Input) bool {
	if in.View >= len(m.Views) {
		return false
	}
	if in.Kind == boost.Absent {
		return in.Column == 0
	}
	t := &m.Views[in.View].Transform
	return in.Column < len(t.Factor) && t.Factor[in.Column] > 0 && (in.Kind == boost.Value || in.Kind == boost.Blank && !t.Sparse)
}

func (t *Trees) checkTree(at, classes int) error {
	tree := &t.Trees[at]
	for _, s := range tree.Splits {
		if s.Input >= len(t.Inputs) || !(-preprocess.ScaledLimit <= s.From && s.From < s.To && s.To <= preprocess.ScaledLimit) {
			return errors.New("a split has no input, or no ramp")
		}
	}
	for _, c := range t.Covers[at] {
		if err := c.check(classes); err != nil {
			return err
		}
	}
	return cmp.Or(checkBranches(tree), checkMatrix("outputs", tree.Leaves, len(tree.Splits)+1, classes, -parameterLimit, parameterLimit))
}

// checkBranches returns an error unless one branch leads to each leaf, and to each split but
// the first, always from an earlier split.
func checkBranches(tree *boost.Tree) error {
	notTree := errors.New("its splits do not form a tree")
	if len(tree.Splits) == 0 {
		return notTree
	}
	depths, reached := make([]int, len(tree.Splits)), make([]bool, len(tree.Splits)+1)
	for at, s := range tree.Splits {
		for _, b := range []boost.Branch{s.Low, s.High} {
			switch leaf, isLeaf := b.Leaf(); {
			case isLeaf && leaf < len(reached) && !reached[leaf]:
				reached[leaf] = true
			case !isLeaf && int(b) > at && int(b) < len(depths) && depths[b] == 0:
				depths[b] = depths[at] + 1
			default:
				return notTree
			}
		}
	}
	if slices.Max(depths) >= mostTreeDepth {
		return fmt.Errorf("it is more than %d splits deep", mostTreeDepth)
	}
	return nil
}
