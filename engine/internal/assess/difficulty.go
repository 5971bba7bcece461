package assess

import (
	"math"
	"slices"
)

const (
	// unlikeRanks is how many standard errors from one half the held-out rows' mean rank
	// among the unlabelled rows must lie, for them to count as easier or harder.
	unlikeRanks = 3
	// strata is the number of groups, by margin, that are then weighed anew, and
	// fewestPerStratum the held-out rows that each needs.
	strata, fewestPerStratum = 4, 6
)

// matchDifficulty changes the weights of outcomes whose margins are clearly unlike
// those of the unlabelled rows, so that each range of margins counts as it does among
// those. That happens when people label the clearest rows, or the most doubtful.
func matchDifficulty(outcomes []Outcome, unlabelled []float64) {
	if len(outcomes) < strata*fewestPerStratum || len(unlabelled) < FewestMargins {
		return
	}
	unlabelled = slices.Sorted(slices.Values(unlabelled))
	rank := func(margin float64) float64 {
		below, _ := slices.BinarySearch(unlabelled, margin)
		upTo, _ := slices.BinarySearch(unlabelled, math.Nextafter(margin, math.Inf(1)))
		return float64(below+upTo) / float64(2*len(unlabelled))
	}
	var total, squares, meanRank float64
	ranks := make([]float64, len(outcomes))
	for at, o := range outcomes {
		ranks[at] = rank(o.margin)
		total, squares, meanRank = total+o.weight, squares+o.weight*o.weight, meanRank+o.weight*ranks[at]
	}
	if variance := (squares/(total*total) + 1/float64(len(unlabelled))) / 12; math.Abs(meanRank/total-0.5) < unlikeRanks*math.Sqrt(variance) {
		return
	}
	sorted, edges := slices.Sorted(slices.Values(ranks)), []float64{0}
	for s := 1; s < strata; s++ {
		edges = append(edges, sorted[s*len(sorted)/strata])
	}
	edges = append(edges, math.Nextafter(1, 2))
	for s := range strata {
		inside, held := func(at int) bool { return ranks[at] >= edges[s] && ranks[at] < edges[s+1] }, 0.0
		for at, o := range outcomes {
			if inside(at) {
				held += o.weight
			}
		}
		for at := range outcomes {
			if inside(at) {
				outcomes[at].weight *= (edges[s+1] - edges[s]) * total / held
			}
		}
	}
}
