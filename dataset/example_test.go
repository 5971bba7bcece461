package dataset_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ssimv-tsk/ssimv/dataset"
)

func ExampleLoad() {
	d, err := dataset.Load(context.Background(), "../testdata/input/ind.mat", dataset.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Rows(), "rows in the classes", d.Classes)
	for _, v := range d.Views {
		fmt.Println(v.Name, v.Features, "row 1 has it:", v.Has(1))
	}
	// Output:
	// 6 rows in the classes [1 2 3]
	// V1 [x1 x2] row 1 has it: false
	// V2 [x1 x2 x3] row 1 has it: true
}

func ExampleStream() {
	err := dataset.Stream(context.Background(), "../testdata/input/arrays", dataset.Options{}, 4, func(batch *dataset.Data) error {
		fmt.Println(batch.Rows(), "rows from", batch.Views[0].X.RawRowView(0))
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 4 rows from [1 2]
	// 2 rows from [41 42]
}
