package holdout

import (
	"cmp"
	"slices"
)

// Deal deals some labelled rows into so many folds, and returns the fold of each, from
// 0. Rows with the same group stay together, and a row whose group is negative stands
// alone, as all rows do if group is nil. Each class is spread over the folds as evenly as
// the groups allow. A fold stays empty only if there are fewer groups than folds.
func Deal(class, group []int, folds int) []int {
	if len(class) == 0 {
		return nil
	}
	size := make([]float64, slices.Max(class)+1)
	for _, c := range class {
		size[c]++
	}
	// The largest groups go first, while small ones remain to even out the folds.
	groups := members(len(class), group)
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Or(len(b)-len(a), class[a[0]]-class[b[0]]) })

	dealt, filled := make([]int, len(class)), make([]int, folds)
	share := make([][]float64, folds) // of each class, that each fold has so far
	for f := range share {
		share[f] = make([]float64, len(size))
	}
	for _, rows := range groups {
		best, least := 0, 0.0
		for f := range folds {
			crowding := 0.0
			for _, i := range rows {
				crowding += share[f][class[i]] / size[class[i]]
			}
			if f == 0 || crowding < least || crowding == least && filled[f] < filled[best] {
				best, least = f, crowding
			}
		}
		for _, i := range rows {
			dealt[i] = best
			share[best][class[i]] += 1 / size[class[i]]
		}
		filled[best] += len(rows)
	}
	return dealt
}

// members lists the rows of each group, in the order of their first rows.
func members(rows int, group []int) (groups [][]int) {
	place := make(map[int]int)
	for i := range rows {
		if group == nil || group[i] < 0 {
			groups = append(groups, []int{i})
			continue
		}
		at, seen := place[group[i]]
		if !seen {
			at, place[group[i]] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], i)
	}
	return groups
}
