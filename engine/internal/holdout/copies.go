package holdout

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// chanceRows is the number of unlabelled rows that show how often rows repeat by chance.
const chanceRows = 4096

// findCopies numbers the labelled rows so that copies of a row share a number. It also
// returns how many repeat an earlier one, if that is clearly more than rows repeat by
// chance.
//
// Where features take few values, most unlabelled rows repeat a labelled one too. The
// held-out rows should then do the same, and it returns nil.
func findCopies(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels) (numbers []int, notable int) {
	number, copies := make(map[uint64]int), 0
	for at, hash := range views.Hashes(pool, labels.Labelled) {
		if _, seen := number[hash]; seen {
			copies++
		} else {
			number[hash] = at
		}
		numbers = append(numbers, number[hash])
	}
	if copies == 0 {
		return nil, 0
	}
	others, byChance := compute.Sample(labels.Unlabelled, chanceRows), 0.0
	for _, hash := range views.Hashes(pool, others) {
		if _, seen := number[hash]; seen {
			byChance += 1 / float64(len(others))
		}
	}
	if byChance > 0.5 {
		return nil, 0
	}
	if expected := (byChance + 1.0/chanceRows) * float64(len(numbers)); float64(copies) > 2*expected+2 {
		notable = copies
	}
	return numbers, notable
}
