package ridge

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func TestEstimatedLeveragesStayCloseAtEverySize(t *testing.T) {
	const columns = 4*probes + 1
	random, pool := rand.New(rand.NewPCG(1, 2)), compute.NewPool(t.Context(), 2)
	for _, rows := range []int{4 * columns, 12 * columns} {
		x, weight := blas.New(rows, columns), make([]float64, rows)
		for at := range x.Data {
			x.Data[at] = random.NormFloat64()
		}
		for i := range weight { // some runs of heavy rows, and a few very heavy ones
			if weight[i] = 1; i%100 == 0 {
				weight[i] = 100
			} else if i%20 < 3 {
				weight[i] = 8
			}
		}
		r, err := NewEquations(pool, Dense(x), weight).Factor(pool, 1)
		if err != nil {
			t.Fatal(err)
		}
		exact := make([]float64, rows)
		r.inverse.leverages(new(compute.Workspace), exact, x)
		var squares, count [10]float64 // by tenths of the leverage
		for i, slack := range r.Slack(pool) {
			h := weight[i] * exact[i]
			squares[int(10*h)] += (1 - slack - h) * (1 - slack - h)
			count[int(10*h)]++
		}
		for tenth, n := range count {
			if miss := math.Sqrt(squares[tenth] / n); n > 0 && (miss > 0.045 || tenth >= 7 && miss > 1e-9) {
				t.Errorf("%d rows: leverages from %.1f are off by %.3f", rows, float64(tenth)/10, miss)
			}
		}
	}
}
