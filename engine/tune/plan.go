package tune

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

const (
	// trialCost is the least allowance of a trial, in plain fits.
	trialCost = 8
	// reservedCost covers trial 0 and the fit that follows the search.
	reservedCost = foldCount + 2
)

// A plan is the changes that one trial tries, in order.
type plan struct {
	name    string
	changes []change
}

// planTrials returns the trials that a budget buys, and the allowance of each.
// The first three each take one family of changes, the likeliest to help first.
// Any more draw from all the families at random.
func planTrials(graph string, budget float64, seed uint64) (plans []plan, allowance float64) {
	plans, pool := fusedFamilies()
	if graph == "views" {
		plans, pool = viewFamilies()
	}
	for _, p := range plans {
		pool = append(pool, p.changes...)
	}
	spare := budget - reservedCost
	count := int(spare / trialCost)
	if spare >= foldCount {
		count = max(count, 1)
	}
	for index := len(plans); index <= count; index++ {
		changes := slices.Clone(pool)
		rand.New(rand.NewPCG(seed, uint64(index))).Shuffle(len(changes), func(a, b int) { changes[a], changes[b] = changes[b], changes[a] })
		plans = append(plans, plan{fmt.Sprintf("mixed %d", index), changes})
	}
	return plans[:1+max(count, 0)], spare / float64(max(count, 1))
}

// fusedFamilies returns the first trials on the fused graph, and the changes that only
// later ones try.
func fusedFamilies() (plans []plan, pool []change) {
	return []plan{
		{"start", nil},
		{"rules", []change{timesRidge(0.25), timesRidge(4), timesBeta("label_weight", 4), timesBeta("label_weight", 0.25), timesBeta("beta2", 0.1), timesBeta("beta2", 10), notJoined()}},
		{"graphs", []change{timesSmoothing(5), timesSmoothing(0.2), prior("estimated", "labelled"), prior("estimated", "off"), timesIterations(0.25), timesNeighbours(2), timesIterations(2)}},
		{"features", []change{noTransform("log"), noTransform("words"), scaling("auto"), scaling("shared"), scaling("clipped"), graphPerView()}},
	}, []change{moreRules(), fewerRules(), timesWidth(2), timesWidth(0.5), timesNeighbours(0.5), relevance(2), relevance(0), scaling("zscore")}
}

// viewFamilies is fusedFamilies for a graph per view.
func viewFamilies() (plans []plan, pool []change) {
	plans = []plan{
		{"start", nil},
		{"rules", []change{timesRidge(0.125), moreRules(), timesWidth(2), timesWidth(0.5), timesRidge(4), fewerRules(), notJoined()}},
		{"graphs", []change{
			timesBeta("beta4", 5), timesIterations(2), timesBeta("label_weight", 0.25), timesBeta("anchor", 4), timesBeta("beta2", 0.1),
			prior("labelled", "off"), timesBeta("beta5", 8), timesIterations(0.25), timesBeta("beta3", 4),
		}},
		{"features", []change{scaling("clipped"), scaling("shared"), relevance(2), relevance(0), scaling("zscore"), timesBeta("beta4", 0.2)}},
	}
	pool = []change{timesBeta("beta2", 4), timesBeta("beta3", 0), timesBeta("beta5", 0), timesBeta("anchor", 0), timesBeta("label_weight", 4)}
	return plans, pool
}
