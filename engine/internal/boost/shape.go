package boost

import "math"

const (
	// A tree has as many levels as leave rowsPerLeaf rows to a leaf, within these limits.
	rowsPerLeaf, leastDepth, mostDepth = 20, 2, 9
	// Up to softRows rows, a ramp spans the whole gap between two random values. More rows can
	// place a sharper edge, so its width then falls with their root.
	softRows = 100
	// A split tries one ramp for every inputsPerTry inputs, so that it has a fair chance to meet
	// the few that matter. It tries at least fewestTries, and otherwise no more than cost
	// triedRows values at the root.
	inputsPerTry, fewestTries, triedRows = 8, 16, 6400
	// An ensemble has treesPerTry trees for each of a split's tries, since both should grow with
	// the inputs, and at least fewestTrees. A trial has trialTrees.
	treesPerTry, fewestTrees, trialTrees = 4, 100, 20
	// The trees' rates add up to leastSteps, and stepsPerLevel more for each level, since more
	// rows can bear a closer fit. One tree's rate is at most mostRate.
	leastSteps, stepsPerLevel, mostRate = 6, 1.5, 0.5
)

// A shape is how an ensemble is grown.
type shape struct {
	trees, depth int
	// tries is the number of random ramps from which a split takes the best.
	tries int
	// softness is the width of a ramp over the gap between the two values that it lies between.
	softness float64
	// rate is the share of a tree's fit that is added to the ensemble.
	rate float64
}

// newShape suits an ensemble to its rows and inputs. With 50 rows a tree has two levels of ramps
// that span much of the data, which makes the ensemble nearly a sparse linear model. With 6,000
// it has eight levels of narrow ones.
func newShape(rows, inputs int, trial bool) (s shape) {
	levels := math.Round(math.Log2(float64(rows) / rowsPerLeaf))
	s.depth = min(max(int(levels), leastDepth), mostDepth)
	s.softness = min(math.Sqrt(softRows/float64(rows)), 1)
	s.tries = max(min(inputs/inputsPerTry, triedRows/rows), fewestTries)
	if s.trees = max(treesPerTry*s.tries, fewestTrees); trial {
		s.trees = trialTrees
	}
	s.rate = min((leastSteps+stepsPerLevel*float64(s.depth))/float64(s.trees), mostRate)
	return s
}
