package tune

import (
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
)

// This file holds out whole subjects or batches, and counts them in place of rows.

// A Tally is the outcome of a fold for one subject or batch.
type Tally struct {
	// Rows is the number of its hidden labels, and Wrong how many of them were missed.
	Rows  int `json:"rows"`
	Wrong int `json:"wrong,omitempty"`
}

// dealGroups deals labelled rows into folds by whole groups. If a fold would hide every
// label of a class, one group of that class stays out of the folds.
func (j *judge) dealGroups(rows []int, random *rand.Rand) [][]int {
	random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
	class, group := make([]int, len(rows)), make([]int, len(rows))
	for at, i := range rows {
		class[at], group[at] = j.labels[i], j.groups[i]
	}
	dealt := holdout.Deal(class, group, foldCount)

	spread, keptOut := holdout.Spread(class, dealt, slices.Max(j.labels)+1), map[int]bool{}
	for c, apart := range spread {
		if first := slices.Index(class, c); first >= 0 && !apart {
			keptOut[group[first]] = true
		}
	}
	folds := make([][]int, foldCount)
	for at, i := range rows {
		if !keptOut[group[at]] {
			folds[dealt[at]] = append(folds[dealt[at]], i)
		}
	}
	return folds
}

// tally counts a fold's rows and mistakes by group, in the order of the groups' first
// rows. It returns nil if every row stands alone. Both lists are ascending.
func (j *judge) tally(rows, wrong []int) (tallies []Tally) {
	if j.groups == nil {
		return nil
	}
	place := map[int]int{}
	for _, i := range rows {
		at, seen := place[j.groups[i]]
		if !seen {
			at, place[j.groups[i]] = len(tallies), len(tallies)
			tallies = append(tallies, Tally{})
		}
		tallies[at].Rows++
		if _, missed := slices.BinarySearch(wrong, i); missed {
			tallies[at].Wrong++
		}
	}
	return tallies
}

// squaredSizes returns the sum of the squares of the sizes of a fold's groups.
func (f Fold) squaredSizes() (sum int) {
	if len(f.Groups) == 0 {
		return f.Rows
	}
	for _, group := range f.Groups {
		sum += group.Rows * group.Rows
	}
	return sum
}

// disputed returns the variance of the gain between two outcomes of one fold, if neither
// is better. That is the sum of each group's squared gain. For rows that stand alone it
// is the number that just one outcome has wrong, as in McNemar's test.
func disputed(before, after Fold) (sum int) {
	for at, group := range before.Groups {
		gain := group.Wrong - after.Groups[at].Wrong
		sum += gain * gain
	}
	if len(before.Groups) > 0 {
		return sum
	}
	sum = len(before.Wrong) + len(after.Wrong)
	for _, i := range after.Wrong {
		if _, both := slices.BinarySearch(before.Wrong, i); both {
			sum -= 2
		}
	}
	return sum
}
