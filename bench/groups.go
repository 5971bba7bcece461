package bench

import (
	"errors"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

// This file draws labels by whole subjects or batches.

// labelGroups labels whole groups of the given rows, and hides the labels of the others.
// It draws as if each group had one row for each of its classes, so the condition's rate
// or count is of groups, and every class keeps a label.
func (s *Split) labelGroups(c Condition, rows, groups []int, seed uint64) error {
	rank := random(seed, streamLabels).Perm(slices.Max(groups) + 1)
	slices.SortStableFunc(rows, func(a, b int) int { return rank[groups[a]] - rank[groups[b]] })

	var firsts []int // the first row of each class in each group
	seen := map[[2]int]bool{}
	for _, i := range rows {
		if pair := [2]int{groups[i], s.truth[i]}; !seen[pair] {
			seen[pair], firsts = true, append(firsts, i)
		}
	}
	quota, labelled := c.quotas(s.truth, firsts), make([]bool, len(rank))
	for _, i := range firsts {
		if quota[s.truth[i]] > 0 {
			quota[s.truth[i]]--
			labelled[groups[i]] = true
		}
	}
	for _, i := range rows {
		if labelled[groups[i]] {
			s.Labels[i] = s.truth[i]
		} else {
			s.hidden = append(s.hidden, i)
		}
	}
	if len(s.hidden) == 0 {
		return errors.New("every subject or batch had to be labelled, to meet the label rate or to give each class a label, so no row is left to score; lower the rate, or give data with more of them")
	}
	return nil
}

// withGroups tells a method of the subjects and batches of the listed rows, or of all
// rows if the list is nil. It changes nothing for data that has neither.
func (s *Split) withGroups(options engine.Options, list []int) engine.Options {
	pick := func(all []int) (some []int) {
		if all == nil || list == nil {
			return all
		}
		for _, i := range list {
			some = append(some, all[i])
		}
		return some
	}
	if s.subjects != nil || s.batches != nil {
		options.Subjects, options.Batches = pick(s.subjects), pick(s.batches)
	}
	return options
}
