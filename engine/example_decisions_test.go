package engine_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// A cheap test leaves a row in doubt, and a scan would settle it.
func ExamplePrediction_MeasureNext() {
	const rows = 600
	random := rand.New(rand.NewPCG(1, 2))
	blood, scan, labels := mat.NewDense(rows, 1, nil), mat.NewDense(rows, 1, nil), make([]int, rows)
	for i := range labels {
		labels[i] = i % 2
		blood.Set(i, 0, float64(labels[i])+random.NormFloat64())
		if scan.Set(i, 0, 5*float64(labels[i])+random.NormFloat64()); i%3 == 0 {
			scan.Set(i, 0, math.NaN())
		}
	}
	ctx, names := context.Background(), engine.Names{Views: []string{"blood", "scan"}}
	result, err := engine.Fit(ctx, []mat.Matrix{blood, scan}, labels, engine.Options{Names: names})
	if err != nil {
		log.Fatal(err)
	}
	p, err := result.Model.Predict(ctx, []engine.View{{Name: "blood", X: mat.NewDense(1, 1, []float64{0.5})}}, 0)
	if err != nil {
		log.Fatal(err)
	}
	sets, warnings, err := p.Possible(engine.Coverage{Level: 0.9})
	if err != nil {
		log.Fatal(err)
	}
	next, err := p.MeasureNext(engine.Costs{"scan": 40})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(sets[0]), "possible classes, and", len(warnings), "warnings")
	fmt.Println("measure the", next[0].View)
	// Output:
	// 2 possible classes, and 0 warnings
	// measure the scan
}
