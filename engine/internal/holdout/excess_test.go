package holdout

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// uniform draws n values from 0 to 1, and adds 1 to a share of them.
func uniform(random *rand.Rand, n int, beyond float64) (values []float64) {
	for i := range n {
		if values = append(values, random.Float64()); float64(i) < beyond*float64(n) {
			values[i]++
		}
	}
	return values
}

func TestExcessIsTheShareBeyondTheHeldOutRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		rows   int
		beyond float64
		clear  bool
	}{{400, 0.3, true}, {15, 0.2, false}, {20000, 0.1, false}} {
		held, others, ones := uniform(random, c.rows, 0), uniform(random, c.rows, c.beyond), slices.Repeat([]float64{1}, c.rows)
		if e := newExcess(held, ones, others); e.clear() != c.clear || math.Abs(e.share-c.beyond) > e.scale {
			t.Errorf("%+v: the excess is %+v", c, e)
		}
		if e := newExcess(others, ones, held); e.likely() {
			t.Errorf("%+v: rows that lie nearer have the excess %+v", c, e)
		}
	}
}

func TestExcessHeedsWeightsAndTies(t *testing.T) {
	if e := newExcess([]float64{0, 1}, []float64{3, 1}, []float64{1, 1}); e.share != 0.75 {
		t.Errorf("with weights, the excess is %v", e.share)
	}
	if e := newExcess([]float64{2, 2}, []float64{1, 1}, []float64{2, 2, 2}); e.share != 0 {
		t.Errorf("with ties, the excess is %v", e.share)
	}
}
