package pipeline_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/pipeline"
	"gonum.org/v1/gonum/mat"
)

// weigh returns the weights of the given fruits. Even ones are cherries, and odd ones apples.
func weigh(fruits ...int) *mat.Dense {
	grams := mat.NewDense(len(fruits), 1, nil)
	for at, fruit := range fruits {
		grams.Set(at, 0, float64(5+fruit%7+170*(fruit%2)))
	}
	return grams
}

func ExampleFit() {
	fruits, labels := make([]int, 60), make([]int, 60)
	for i := range fruits {
		if fruits[i], labels[i] = i, engine.NoLabel; i < 20 {
			labels[i] = i % 2
		}
	}
	options := pipeline.Options{Tune: true, Compact: true}
	result, err := pipeline.Fit(context.Background(), []mat.Matrix{weigh(fruits...)}, labels, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Compact.Rules, "rules give", result.Labels[56:])
	fmt.Println("The last is likely an apple:", result.Probabilities().At(59, 1) > 0.5)
	// Output:
	// 2 rules give [0 1 0 1]
	// The last is likely an apple: true
}

// Six of twelve fruits are fitted, and then all are labelled, four at a time.
func ExampleResult_Stream() {
	ctx, sampled := context.Background(), []int{0, 1, 2, 3, 6, 9}
	labels := []int{0, 1, 0, 1, engine.NoLabel, engine.NoLabel}

	var options pipeline.Options
	options.Names.Views, options.Streamed = []string{"size"}, 12-len(sampled)
	result, err := pipeline.Fit(ctx, []mat.Matrix{weigh(sampled...)}, labels, options)
	if err != nil {
		log.Fatal(err)
	}
	stream, err := result.Stream(sampled)
	if err != nil {
		log.Fatal(err)
	}
	for i := 0; i < 12; i += 4 {
		p, err := stream.Next(ctx, []engine.View{{Name: "size", X: weigh(i, i+1, i+2, i+3)}}, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(p.Labels)
	}
	// Output:
	// [0 1 0 1]
	// [0 1 0 1]
	// [0 1 0 1]
}
