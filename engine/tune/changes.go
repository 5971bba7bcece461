package tune

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/engine"
)

const (
	// trialCost is the least allowance of a trial, in plain fits.
	trialCost = 8
	// reservedCost covers trial 0 and the fit that follows the search.
	reservedCost = foldCount + 2
)

// A change alters a candidate, or reports false if it does not apply.
type change struct {
	name  string
	apply func(c *candidate) bool
}

// A plan is the changes that one trial tries, in order.
type plan struct {
	name    string
	changes []change
}

// planTrials returns the trials that a budget buys, and the allowance of each.
// The first three each take one family of changes, the likeliest to help first.
// Any more draw from all the families at random.
func planTrials(budget float64, seed uint64) (plans []plan, allowance float64) {
	plans = []plan{
		{"start", nil},
		{"rules", []change{timesRidge(0.125), moreRules(), timesWidth(2), timesWidth(0.5), timesRidge(4), fewerRules(), notJoined()}},
		{"graphs", []change{
			timesBeta("beta4", 5), timesIterations(2), timesBeta("label_weight", 0.25), timesBeta("anchor", 4), timesBeta("beta2", 0.1),
			noPrior(), timesBeta("beta5", 8), timesIterations(0.25), timesBeta("beta3", 4),
		}},
		{"features", []change{scaling("clipped"), scaling("shared"), relevance(2), relevance(0), scaling("zscore"), timesBeta("beta4", 0.2)}},
	}
	pool := []change{timesBeta("beta2", 4), timesBeta("beta3", 0), timesBeta("beta5", 0), timesBeta("anchor", 0), timesBeta("label_weight", 4)}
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

func timesBeta(name string, factor float64) change {
	return change{fmt.Sprintf("%s × %g", name, factor), func(c *candidate) bool {
		field := map[string]**float64{
			"beta2": &c.Beta2, "beta3": &c.Beta3, "beta4": &c.Beta4, "beta5": &c.Beta5, "anchor": &c.Anchor, "label_weight": &c.LabelWeight,
		}[name]
		old := **field
		*field = new(old * factor)
		return old != 0
	}}
}

// timesRidge scales β1 through the bases, which keeps it out of the choice of
// rules.
func timesRidge(factor float64) change {
	return change{fmt.Sprintf("beta1 × %g", factor), func(c *candidate) bool {
		return c.editBases(func(b *engine.Base, _ int) { b.Ridge *= factor })
	}}
}

func timesWidth(factor float64) change {
	return change{fmt.Sprintf("width × %g", factor), func(c *candidate) bool {
		return c.editBases(func(b *engine.Base, _ int) { b.Width *= factor })
	}}
}

func moreRules() change {
	return change{"rules × 2", func(c *candidate) bool {
		c.work *= 2
		return c.automatic() && c.editBases(func(b *engine.Base, features int) {
			if rules := 2 * b.Rules; rules*(features+1) <= mostColumns && rules*c.rows <= mostStrengths {
				b.Rules, b.Ridge = rules, b.Ridge/2
			}
		})
	}}
}

func fewerRules() change {
	return change{"rules × 0.5", func(c *candidate) bool {
		return c.automatic() && c.editBases(func(b *engine.Base, _ int) { b.Rules = max(b.Rules/2, 1) })
	}}
}

func notJoined() change {
	return change{"joined off", func(c *candidate) bool {
		if c.Joined != "auto" || len(c.Bases) > 0 || len(c.bases) <= len(c.features) {
			return false
		}
		c.Joined, c.bases = "off", c.bases[:len(c.features)]
		return true
	}}
}

func timesIterations(factor float64) change {
	return change{fmt.Sprintf("iterations × %g", factor), func(c *candidate) bool {
		old := c.Iterations
		c.Iterations = max(int(float64(old)*factor), 1)
		c.work *= (1 + float64(c.Iterations)/float64(old)) / 2
		return c.Iterations != old
	}}
}

func noPrior() change {
	return change{"prior off", func(c *candidate) bool {
		old := c.Prior
		if old == "labelled" {
			c.Prior = "off"
		}
		return c.Prior != old
	}}
}

func scaling(kind string) change {
	return change{"scaling " + kind, func(c *candidate) bool {
		old := c.Scaling
		c.Scaling = kind
		c.chooseAgain()
		return kind != old
	}}
}

func relevance(power float64) change {
	return change{fmt.Sprintf("relevance %g", power), func(c *candidate) bool {
		old := *c.Relevance
		c.Relevance = &power
		c.chooseAgain()
		return power != old
	}}
}
