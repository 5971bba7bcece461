package blas

import (
	"fmt"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

func TestKronAndBlend(t *testing.T) {
	kerneltest.ForEachBackend(t, func(t *testing.T) {
		rng := kerneltest.Seeded()
		for cols := 1; cols < 27; cols++ {
			for pieces := 1; pieces < 11; pieces++ {
				weight, narrow, wide := kerneltest.RandomMatrix(rng, 3, pieces, 1), kerneltest.RandomMatrix(rng, 3, cols, 2), kerneltest.RandomMatrix(rng, 3, pieces*cols, cols%2)
				blended, kron := cloneMatrix(narrow), cloneMatrix(wide)
				wantBlended, wantKron := cloneMatrix(narrow), cloneMatrix(wide)
				for i := range 3 {
					clear(Row(wantBlended, i))
					for at, x := range Row(wide, i) {
						Row(wantBlended, i)[at%cols] += Row(weight, i)[at/cols] * x
						Row(wantKron, i)[at] = Row(weight, i)[at/cols] * Row(narrow, i)[at%cols]
					}
				}
				Blend(blended, weight, wide)
				Kron(kron, weight, narrow)
				assertClose(t, "Blend", blended, wantBlended, 1e-14)
				assertClose(t, "Kron", kron, wantKron, 0)
			}
		}
		assertPanics(t, "a narrow destination", func() { Kron(New(1, 5), New(1, 2), New(1, 3)) })
	})
}

func BenchmarkRowwise(b *testing.B) {
	const rows, cols = 96, 10
	for _, pieces := range []int{4, 32} {
		rng := kerneltest.Seeded()
		weight, narrow, wide := kerneltest.RandomMatrix(rng, rows, pieces, 0), kerneltest.RandomMatrix(rng, rows, cols, 0), kerneltest.RandomMatrix(rng, rows, pieces*cols, 0)
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("op=Kron/pieces=%d", pieces), len(wide.Data), func() { Kron(wide, weight, narrow) })
		kerneltest.BenchmarkFlops(b, fmt.Sprintf("op=Blend/pieces=%d", pieces), 2*len(wide.Data), func() { Blend(narrow, weight, wide) })
	}
}
