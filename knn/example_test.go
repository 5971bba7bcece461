package knn_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/knn"
	"gonum.org/v1/gonum/mat"
)

func Example() {
	ctx := context.Background()
	points := mat.NewDense(4, 2, []float64{
		0, 0,
		1, 0,
		0, 2,
		5, 5,
	})
	index, err := knn.Build(ctx, points.RawMatrix(), knn.Options{})
	if err != nil {
		log.Fatal(err)
	}
	graph, err := index.Graph(ctx, 2)
	if err != nil {
		log.Fatal(err)
	}
	for i := range 4 {
		fmt.Println(i, graph.IDs[i*graph.K:][:graph.K], graph.Dist[i*graph.K:][:graph.K])
	}
	fmt.Println(graph.Method, graph.Recall)
	// Output:
	// 0 [1 2] [1 4]
	// 1 [0 2] [1 5]
	// 2 [0 1] [4 5]
	// 3 [2 1] [34 41]
	// vptree 1
}

// A query that moves starts each search from its last neighbours.
func ExampleIndex_Query() {
	ctx := context.Background()
	index, err := knn.Build(ctx, mat.NewDense(4, 1, []float64{0, 10, 20, 30}).RawMatrix(), knn.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var found *knn.Neighbours
	for _, position := range []float64{12, 14, 22} {
		if found, err = index.Query(ctx, mat.NewDense(1, 1, []float64{position}).RawMatrix(), 2, found); err != nil {
			log.Fatal(err)
		}
		fmt.Println(position, found.IDs)
	}
	// Output:
	// 12 [1 2]
	// 14 [1 2]
	// 22 [2 3]
}
