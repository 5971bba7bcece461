package bench_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/bench"
	"github.com/ssimv-tsk/ssimv/engine"
)

func Example() {
	ctx := context.Background()
	generator, err := bench.Synthetic{
		Rows: 1000, Views: 3, Features: 16, Classes: 4,
		Condition: bench.Condition{Labelled: 0.1, Missing: 0.5},
	}.Generator()
	if err != nil {
		log.Fatal(err)
	}
	split, err := generator.Split(ctx, 0)
	if err != nil {
		log.Fatal(err)
	}
	predicted, err := bench.Classify(ctx, "ssimv", split.Views, split.Labels, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("most hidden labels are right:", split.Score(predicted).Accuracy > 0.5)
	// Output: most hidden labels are right: true
}

func ExampleRank() {
	// Three methods on four data sets.
	ranking, err := bench.Rank([][]float64{{0.94, 0.91, 0.89}, {0.88, 0.85, 0.84}, {0.85, 0.81, 0.82}, {0.80, 0.79, 0.78}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ranks %v, p = %.3f\n", ranking.Ranks, ranking.P)
	// Output: ranks [1 2.25 2.75], p = 0.039
}
