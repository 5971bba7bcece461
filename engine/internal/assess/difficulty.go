package assess

import (
	"math"
	"slices"
)

const (
	// unlikeRanks is how many standard errors from one half the held-out rows' mean rank
	// among the unlabelled rows must lie, for them to count as easier or harder.
	unlikeRanks = 3
	// leastError bounds that standard error, so that many rows cannot make a slight
	// difference count.
	leastError = 0.03
	// strata is the number of groups, by margin, that are then weighed anew, and
	// fewestPerStratum the held-out rows that each needs.
	strata, fewestPerStratum = 4, 6
)

// rankAmong returns each outcome's rank by margin among the unlabelled rows, from 0 to 1,
// and how many standard errors their weighted mean lies above one half. That is 0 if the
// rows are too few.
func rankAmong(outcomes []Outcome, unlabelled []float64) (ranks []float64, lead float64) {
	if len(outcomes) < strata*fewestPerStratum || len(unlabelled) < FewestMargins {
		return nil, 0
	}
	unlabelled = slices.Sorted(slices.Values(unlabelled))
	var total, squares, sum float64
	for _, o := range outcomes {
		below, _ := slices.BinarySearch(unlabelled, o.margin)
		upTo, _ := slices.BinarySearch(unlabelled, math.Nextafter(o.margin, math.Inf(1)))
		rank := float64(below+upTo) / float64(2*len(unlabelled))
		ranks, total, squares, sum = append(ranks, rank), total+o.weight, squares+o.weight*o.weight, sum+o.weight*rank
	}
	return ranks, (sum/total - 0.5) / max(math.Sqrt((squares/(total*total)+1/float64(len(unlabelled)))/12), leastError)
}

// Harder reports whether held-out rows, of the given margins and classes, are clearly
// harder than unlabelled rows of the given margins and class shares.
func Harder(margins []float64, classes []int, unlabelled, shares []float64) bool {
	seen, outcomes := make([]float64, len(shares)), make([]Outcome, len(classes))
	for _, c := range classes {
		seen[c]++
	}
	for at, c := range classes {
		outcomes[at] = Outcome{margin: margins[at], weight: (shares[c] + 1e-9) / seen[c]}
	}
	_, lead := rankAmong(outcomes, unlabelled)
	return lead <= -unlikeRanks
}

// matchDifficulty changes the weights of outcomes whose margins are clearly unlike
// those of the unlabelled rows, so that each range of margins counts as it does among
// those. That happens when people label the clearest rows, or the most doubtful.
func matchDifficulty(outcomes []Outcome, unlabelled []float64) {
	ranks, lead := rankAmong(outcomes, unlabelled)
	if math.Abs(lead) < unlikeRanks {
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
				outcomes[at].weight *= (edges[s+1] - edges[s]) / held
			}
		}
	}
}
