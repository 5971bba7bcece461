package assess

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// balanced fits a balance to outputs that favour class 0 by far, and returns it and the share of
// the scores that class 0 then has.
func balanced(t *testing.T, rows int, shares Shares) (b Balance, share float64) {
	random, outputs := rand.New(rand.NewPCG(1, 2)), blas.New(rows, 2)
	for i := range rows {
		lead := 0.1 + random.NormFloat64()/10
		copy(blas.Row(outputs, i), []float64{0.5 + lead, 0.5 - lead})
	}
	h, all, row, scores := &Sharpening{Power: 2, Factor: []float64{1, 1}}, compute.UpTo(rows), make([]float64, 2), make([]float64, 2)
	b = NewBalance(h)
	for range 3 {
		b.Fit(compute.NewPool(t.Context(), 2), h, outputs, all, all, &shares)
	}
	for i := range rows {
		b.Apply(row, blas.Row(outputs, i))
		h.Score(scores, row)
		share += scores[0] / float64(rows)
	}
	return b, share
}

func TestABalanceMeetsSharesAsFirmlyAsTheyAreKnown(t *testing.T) {
	even := []float64{0.5, 0.5}
	b, free := balanced(t, 5000, Shares{})
	if free < 0.78 || b.Bias[0] != 0 || math.Abs(b.Gain-spread/0.2) > 0.1 {
		t.Errorf("with no shares, %+v gives class 0 the share %.3f", b, free)
	}
	if _, firm := balanced(t, 5000, Shares{Mean: even, Deviation: []float64{0, 0}}); math.Abs(firm-0.5) > 0.01 {
		t.Errorf("certain shares give it %.3f", firm)
	}
	if _, loose := balanced(t, 5000, LooseShares(even)); loose < 0.6 || loose > free-0.08 {
		t.Errorf("loose shares give it %.3f, and none %.3f", loose, free)
	}
	if _, few := balanced(t, 30, Shares{Mean: even, Deviation: []float64{0, 0}}); few < 0.6 {
		t.Errorf("among 30 rows, whose shares are a matter of chance, it has %.3f", few)
	}
}
