//go:build openblas && cgo

package blas

import (
	"fmt"
	"testing"

	gonumblas "gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"

	"github.com/ssimv-tsk/ssimv/blas/internal/openblas"
	"github.com/ssimv-tsk/ssimv/internal/kerneltest"
)

// BenchmarkGramDsyrk is the peer of BenchmarkGram: OpenBLAS's own routine on
// its own threads.
func BenchmarkGramDsyrk(b *testing.B) {
	defer openblas.SetThreads(1)
	x, c := kerneltest.RandomMatrix(kerneltest.Seeded(), gramRows, gramCols, 0), New(gramCols, gramCols)
	for _, threads := range threadCounts() {
		openblas.SetThreads(threads)
		b.Run(fmt.Sprint("20000x300/threads=", threads), func(b *testing.B) {
			kerneltest.ReportFlops(b, gramFlops, func() {
				netlib.Implementation{}.Dsyrk(gonumblas.Lower, gonumblas.Trans, x.Cols, x.Rows, 1, x.Data, x.Stride, 0, c.Data, c.Stride)
			})
		})
	}
}
