package holdout

import (
	"cmp"
	"math"
	"slices"
)

const (
	// clearExcess is the bound of the one-sided Kolmogorov–Smirnov test, in units of
	// 1/√n. Independent rows pass it by chance once in 300 times. Rows that are each
	// other's nearest neighbours count as fewer, which makes that about once in 100.
	clearExcess = 1.7
	// leastExcess keeps many rows from making a slight difference count.
	leastExcess = 0.15
)

// An excess is the share of the rows to predict that lie beyond the held-out rows, by some
// measure of how hard a row is. It is the one-sided Kolmogorov–Smirnov statistic.
type excess struct {
	share float64
	// scale is 1/√n, for the effective size n of the two samples.
	scale float64
}

// clear reports whether the excess is more than chance, and large enough to matter.
func (e excess) clear() bool { return e.share > max(clearExcess*e.scale, leastExcess) }

// likely is clear for rows that are already known to differ, which need less proof.
func (e excess) likely() bool { return e.share > max(e.scale, leastExcess) }

// newExcess compares the values of held-out rows, which have weights, with those of the
// rows to predict.
func newExcess(held, weights, others []float64) excess {
	type step struct{ value, held, other float64 }
	var steps []step
	var total, squares float64
	for _, w := range weights {
		total, squares = total+w, squares+w*w
	}
	if total == 0 || len(others) == 0 {
		return excess{}
	}
	for at, value := range held {
		steps = append(steps, step{value: value, held: weights[at] / total})
	}
	for _, value := range others {
		steps = append(steps, step{value: value, other: 1 / float64(len(others))})
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(b.value, a.value) })

	e := excess{scale: math.Sqrt(squares/(total*total) + 1/float64(len(others)))}
	var heldAbove, othersAbove float64
	for at, s := range steps[:len(steps)-1] {
		heldAbove, othersAbove = heldAbove+s.held, othersAbove+s.other
		if steps[at+1].value < s.value {
			e.share = max(e.share, othersAbove-heldAbove)
		}
	}
	return e
}
