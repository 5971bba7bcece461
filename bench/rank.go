package bench

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

const (
	// significance is the level α of both tests.
	significance = 0.05
	// Means that are closer than tieWidth are tied, since they differ only by rounding.
	tieWidth = 1e-12
)

// A Ranking is the Friedman test of several methods, with Holm's test of each
// against the first.
type Ranking struct {
	// Ranks has the mean rank of each method. 1 is best, and ties share a rank.
	Ranks []float64
	// ChiSquare is Friedman's statistic, with no correction for ties, and P the
	// chance of one as large if the methods were alike.
	ChiSquare, P float64
	// Holm has an entry for each method but the first, from the smallest P up.
	Holm []Comparison
}

// A Comparison is one step of Holm's test.
type Comparison struct {
	// Method indexes [Ranking.Ranks].
	Method int
	// Z is positive if the first method ranks better. P is two-sided.
	Z, P float64
	// Threshold is 0.05 divided by the number of steps from this one on.
	Threshold float64
	// Rejected reports that P is below Threshold here and in every earlier step.
	Rejected bool
}

// Rank compares methods by their scores: scores[b][m] is that of method m on
// block b, usually a data set. Higher is better.
func Rank(scores [][]float64) (Ranking, error) {
	if len(scores) < 2 || len(scores[0]) < 2 {
		return Ranking{}, errors.New("ranking needs two methods and two blocks")
	}
	ranks := make([]float64, len(scores[0]))
	for _, block := range scores {
		if len(block) != len(ranks) || slices.ContainsFunc(block, math.IsNaN) {
			return Ranking{}, errors.New("ranking needs a score for every method in every block")
		}
		for m, score := range block {
			ranks[m] += 0.5 // with the half from its tie with itself, the best has rank 1
			for _, other := range block {
				if other > score+tieWidth {
					ranks[m]++
				} else if other >= score-tieWidth {
					ranks[m] += 0.5
				}
			}
		}
	}
	for m := range ranks {
		ranks[m] /= float64(len(scores))
	}
	return testRanks(ranks, len(scores)), nil
}

// testRanks tests the mean ranks R of k methods over n blocks:
//
//	χ² = 12n / k(k+1) · Σ (R − (k+1)/2)²    z = (R − R₀) / √(k(k+1) / 6n)
func testRanks(ranks []float64, blocks int) Ranking {
	k, n := float64(len(ranks)), float64(blocks)
	r := Ranking{Ranks: ranks}
	for m, rank := range ranks {
		r.ChiSquare += 12 * n / (k * (k + 1)) * (rank - (k+1)/2) * (rank - (k+1)/2)
		if m > 0 {
			z := (rank - ranks[0]) / math.Sqrt(k*(k+1)/(6*n))
			r.Holm = append(r.Holm, Comparison{Method: m, Z: z, P: math.Erfc(math.Abs(z) / math.Sqrt2)})
		}
	}
	r.P = mathext.GammaIncRegComp((k-1)/2, r.ChiSquare/2) // the upper tail of χ² with k−1 degrees of freedom
	slices.SortStableFunc(r.Holm, func(a, b Comparison) int { return cmp.Compare(math.Abs(b.Z), math.Abs(a.Z)) })
	rejecting := true
	for step := range r.Holm {
		c := &r.Holm[step]
		c.Threshold = significance / float64(len(r.Holm)-step)
		rejecting = rejecting && c.P < c.Threshold
		c.Rejected = rejecting
	}
	return r
}
