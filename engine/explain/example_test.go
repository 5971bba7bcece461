package explain_test

import (
	"context"
	"log"
	"os"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
	"github.com/ssimv-tsk/ssimv/engine/explain"
)

func ExampleWriteRules() {
	// Cherries of 5 to 9 grams alternate with apples of 150 to 190.
	grams, labels := make([]float64, 100), make([]int, 100)
	for i := range grams {
		grams[i], labels[i] = []float64{5 + float64(i%5), 150 + 10*float64(i%5)}[i%2], i%2
	}
	ctx, views := context.Background(), []mat.Matrix{mat.NewDense(100, 1, grams)}
	names := engine.Names{Views: []string{"size"}, Features: [][]string{{"grams"}}, Classes: []string{"cherry", "apple"}}
	result, err := engine.Fit(ctx, views, labels, engine.Options{Names: names})
	if err != nil {
		log.Fatal(err)
	}
	small, err := engine.Compact(ctx, views, labels, result, engine.CompactOptions{Rules: 2})
	if err != nil {
		log.Fatal(err)
	}
	if err := explain.WriteRules(os.Stdout, small.Model.Describe(), explain.Limits{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Classes: cherry, apple
	// Between two words, membership passes linearly from one to the other.
	// A view's points are the mean of its THEN parts, each weighted by the product of its IF memberships.
	// The class with most points over a row's views wins. A THEN term on a missing cell is 0.
	//
	// Rule base size: 2 rules over 1 feature
	//   grams: Low up to 6, High from 150; 88 if missing
	//   Rule 1, for cherry: covers 50 rows, 100% cherry
	//     IF   grams is Low
	//     THEN cherry = 1.27; apple = 0
	//   Rule 2, for apple: covers 50 rows, 100% apple
	//     IF   grams is High
	//     THEN apple = 1.25; cherry = 0
}
