package scan

import (
	"fmt"
	"math"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func TestDistanceStrip(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		for _, dim := range kerneltest.SearchDims {
			points, strip := kerneltest.MovedMatrix(StripWidth+1, dim, 1, 1e9), blas.New(dim, StripWidth)
			x := blas.Row(points, StripWidth)
			blas.Row(points, 5)[0] = math.NaN() // a spare place
			for i := range StripWidth {
				for j, v := range blas.Row(points, i) {
					blas.Row(strip, j)[i] = v
				}
			}
			var got [StripWidth]float64
			DistanceStrip(&got, x, strip.Data, 0)
			bound := got[9]
			hits := DistanceStrip(&got, x, strip.Data, bound)
			for i, d := range got {
				want := kerneltest.PlainDistance(x, blas.Row(points, i))
				if i != 5 && !(math.Abs(d-want) <= 1e-13*want) || (hits>>i&1 == 1) != (i != 5 && d <= bound) {
					t.Errorf("dim %d, point %d: got %v, want %v; hits %b within %v", dim, i, d, want, hits, bound)
				}
			}
		}
	})
}

func BenchmarkDistanceStrip(b *testing.B) {
	for _, dim := range []int{4, 32, 392} {
		points := kerneltest.RandomMatrix(kerneltest.Seeded(), StripWidth, dim, 0)
		var dst [StripWidth]float64
		kerneltest.BenchmarkFlops(b, fmt.Sprint("dim=", dim), 3*StripWidth*dim, func() { DistanceStrip(&dst, blas.Row(points, 0), points.Data, 1) })
	}
}
