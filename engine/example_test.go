package engine_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math"

	"github.com/ssimv-tsk/ssimv/engine"
	"gonum.org/v1/gonum/mat"
)

// fitFruit fits eight fruits, of which two lack a view and four lack a label.
func fitFruit() *engine.Result {
	nan := math.NaN()
	size := mat.NewDense(8, 1, []float64{7, 8, 9, nan, 170, 180, 190, 180})
	colour := mat.NewDense(8, 1, []float64{2, 4, 3, 3, 95, 90, 100, nan})
	labels := []int{0, -1, 0, -1, 1, 1, -1, -1}
	result, err := engine.Fit(context.Background(), []mat.Matrix{size, colour}, labels, engine.Options{
		Settings: engine.Settings{Rules: 2},
		Names: engine.Names{
			Views:    []string{"size", "colour"},
			Features: [][]string{{"grams"}, {"hue"}},
			Classes:  []string{"cherry", "apple"},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	return result
}

func ExampleFit() {
	nan := math.NaN() // a row of NaN lacks the view
	size := mat.NewDense(6, 2, []float64{7, 2.1, 9, 2.3, nan, nan, 170, 7.2, 190, 7.7, 180, 7.5})
	colour := mat.NewDense(6, 1, []float64{2, 4, 3, 95, 90, nan})
	labels := []int{0, engine.NoLabel, engine.NoLabel, 1, engine.NoLabel, engine.NoLabel}

	result, err := engine.Fit(context.Background(), []mat.Matrix{size, colour}, labels, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Labels)
	// Output: [0 0 0 1 1 1]
}

func ExampleLoad() {
	var file bytes.Buffer
	if err := fitFruit().Model.Save(&file); err != nil {
		log.Fatal(err)
	}
	model, err := engine.Load(&file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Names().Views, model.Names().Classes)
	// Output: [size colour] [cherry apple]
}

func ExampleModel_Predict() {
	model := fitFruit().Model

	// These rows have a size but no colour.
	size := engine.View{Name: "size", X: mat.NewDense(3, 1, []float64{8.5, 175, 9000})}
	p, err := model.Predict(context.Background(), []engine.View{size}, 0)
	if err != nil {
		log.Fatal(err)
	}
	for i, label := range p.Labels {
		if p.Far[i] {
			fmt.Println("unlike any training row")
		} else {
			fmt.Println(model.Names().Classes[label])
		}
	}
	// Output:
	// cherry
	// apple
	// unlike any training row
}

func ExampleModel_Describe() {
	d := fitFruit().Model.Describe()
	for _, rule := range d.Bases[0].Rules {
		set := rule.If[0]
		fmt.Printf("IF %s is %s (about %.0f) THEN %s\n", set.Feature, set.Term, set.Centre, d.Classes[rule.Class])
	}
	// Unordered output:
	// IF grams is Low (about 8) THEN cherry
	// IF grams is High (about 180) THEN apple
}

func ExampleModel_Explain() {
	colour := engine.View{Name: "colour", X: mat.NewDense(1, 1, []float64{92})}
	e, err := fitFruit().Model.Explain([]engine.View{colour}, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Classes[e.Label], "from", e.Present, "without", e.Missing)

	total := e.Sharpening[e.Label]
	for _, rule := range e.Rules {
		total += rule.Contribution[e.Label]
	}
	fmt.Println("the parts add up to the score:", math.Abs(total-e.Scores[e.Label]) < 1e-9)
	// Output:
	// apple from [colour] without [size]
	// the parts add up to the score: true
}
