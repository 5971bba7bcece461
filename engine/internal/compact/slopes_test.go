package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// logistic draws class 1 with the given log odds.
func logistic(logit float64, random *rand.Rand) int {
	return above(compute.Logistic(logit) - random.Float64())
}

func TestOneRuleRecoversALogisticModel(t *testing.T) {
	in := newInput(2000, 2, func(x []float64, random *rand.Rand) int {
		class := logistic(0.5+2*x[3]-1.5*x[1]+0.2*x[4], random)
		x[1] = 700 + 50*x[1]
		return class
	}, 6)
	base := learnOn(t, in, 1, 1).Bases[0]
	rule := base.Rules[0]
	// The third feature matters, but too little to be worth reading.
	if len(rule.Slopes) != 2 {
		t.Fatalf("the slopes are %+v", rule.Slopes)
	}
	for at, want := range []struct {
		column      int
		logit, mean float64
	}{{3, 2, 0}, {1, -1.5 / 50, 700}} {
		s := rule.Slopes[at]
		f := base.Features[s.Feature]
		if f.Column != want.column || s.Class != 1 || !near(logitsPerOutput*s.Factor/want.logit, 1, 0.15) || !near(s.Pivot, want.mean, f.Spread/4) {
			t.Errorf("slope %d is %+v, on column %d; want %+v", at, s, f.Column, want)
		}
	}
}

func TestAMissingCellAddsNothingToASlope(t *testing.T) {
	in := newInput(500, 2, func(x []float64, random *rand.Rand) int { return logistic(3*x[0]+3*x[1], random) }, 2)
	for i := 0; i < 500; i += 10 {
		blas.Row(in.X[0].Dense, i)[i/10%2] = math.NaN()
	}
	tr, gaps := fitted(t, in, 2).trees[0], 0
	for _, f := range tr.leaves {
		for _, s := range f.slopes {
			for n, i := range f.members {
				if slices.Contains(tr.features[s.feature].missing, i) {
					if gaps++; s.input[n] != 0 {
						t.Fatalf("row %d has the input %v", i, s.input[n])
					}
				}
			}
		}
	}
	if gaps == 0 {
		t.Error("no slope reads a missing cell")
	}
}
