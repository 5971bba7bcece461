package sparsegraph_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/sparsegraph"
)

func ExampleGraph_Symmetrise() {
	// Rows 0 and 1 choose each other, and row 2 chooses row 1.
	var g sparsegraph.Graph
	if err := g.Symmetrise(context.Background(), 0, 3, 1, []int32{1, 0, 1}, []float64{1, 1, 1}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.CSR().At(0, 1), g.CSR().At(1, 2), g.Degrees())
	// Output: 1 0.5 [1 1.5 0.5]
}

// Spread two labels from the ends of a path by solving (Λ + D − S)·x = Λ·y,
// where the diagonal matrix Λ marks the labelled rows.
func ExampleCG_Solve() {
	ctx := context.Background()
	var path sparsegraph.Graph
	if err := path.Symmetrise(ctx, 0, 4, 1, []int32{1, 2, 3, -1}, []float64{2, 2, 2, 0}); err != nil {
		log.Fatal(err)
	}
	system := sparsegraph.System{
		Diagonal: []float64{1, 0, 0, 1},
		Terms:    []sparsegraph.Term{{Scale: 1, Graph: &path}},
	}
	blas.Axpy(1, path.Degrees(), system.Diagonal)

	x, y := blas.New(4, 2), blas.New(4, 2)
	blas.Row(y, 0)[0], blas.Row(y, 3)[1] = 1, 1
	var cg sparsegraph.CG
	if _, err := cg.Solve(ctx, &system, x, y); err != nil {
		log.Fatal(err)
	}
	for i := range x.Rows {
		fmt.Printf("%.2f\n", blas.Row(x, i))
	}
	// Output:
	// [0.80 0.20]
	// [0.60 0.40]
	// [0.40 0.60]
	// [0.20 0.80]
}
