package assess

import (
	"math"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
)

// estimated returns the shares that a classifier of the given recall finds, from 100 held-out
// rows of each of two classes, if class 0 truly has the given share.
func estimated(recall, share float64) Shares {
	held, classes := blas.New(200, 2), make([]int, 200)
	for i := range classes {
		classes[i] = i % 2
		blas.Row(held, i)[i%2], blas.Row(held, i)[1-i%2] = recall, 1-recall
	}
	given := share*recall + (1-share)*(1-recall)
	return EstimateShares([]float64{given, 1 - given}, 5000, held, classes, []float64{100, 100})
}

func TestSharesMoveOnlyAsFarAsTheClassifierCanTell(t *testing.T) {
	for name, c := range map[string]struct {
		recall, share, want float64
		shifted             bool
	}{
		"a good classifier, and a shift": {0.9, 0.85, 0.85, true},
		"a good classifier, and none":    {0.9, 0.51, 0.5, false},
		"a poor classifier":              {0.52, 0.85, 0.5, false},
	} {
		if s := estimated(c.recall, c.share); math.Abs(s.Mean[0]-c.want) > 0.03 || (s.Shifted > 0.9) != c.shifted {
			t.Errorf("%s: the shares are %+v", name, s)
		}
	}
}
