package blas_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/blas"
)

// Fit a line to three points through the normal equations xᵀx·w = xᵀy.
func Example() {
	ctx := context.Background()
	x := blas.Matrix{Rows: 3, Cols: 2, Stride: 2, Data: []float64{1, 0, 1, 1, 1, 2}}
	y := blas.Matrix{Rows: 3, Cols: 1, Stride: 1, Data: []float64{1, 3, 5}}

	gram, w := blas.New(2, 2), blas.New(2, 1)
	if err := blas.Gram(ctx, 0, gram, x); err != nil {
		log.Fatal(err)
	}
	if err := blas.Cholesky(ctx, 0, gram); err != nil {
		log.Fatal(err)
	}
	blas.Gemm(true, false, 1, x, y, 0, w)
	blas.SolveCholesky(gram, w)
	fmt.Printf("y = %.2f + %.2f·x\n", w.Data[0], w.Data[1])
	// Output: y = 1.00 + 2.00·x
}
