package holdout

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
)

// sets are disjoint sets of the labelled rows, as each row's parent.
type sets []int

func newSets(rows int) sets {
	s := make(sets, rows)
	for i := range s {
		s[i] = i
	}
	return s
}

// root returns the row that stands for a row's set.
func (s sets) root(i int) int {
	for s[i] != i {
		s[i], i = s[s[i]], s[i]
	}
	return i
}

func (s sets) join(i, j int) { s[s.root(i)] = s.root(j) }

// roots returns each row's root.
func (s sets) roots() []int {
	roots := make([]int, len(s))
	for i := range s {
		roots[i] = s.root(i)
	}
	return roots
}

// joinAlike joins the sets of rows that have the same number, unless it is negative.
func (s sets) joinAlike(numbers []int) {
	first := make(map[int]int)
	for i, number := range numbers {
		if other, seen := first[number]; seen {
			s.join(i, other)
		} else if number >= 0 {
			first[number] = i
		}
	}
}

// groups returns a group for each row of the data, or nil if no two rows share a set.
func (s sets) groups(labels *preprocess.Labels) []int {
	if slices.Equal(s, newSets(len(s))) {
		return nil
	}
	group := slices.Repeat([]int{-1}, len(labels.Class))
	for at, i := range labels.Labelled {
		group[i] = s.root(at)
	}
	return group
}
