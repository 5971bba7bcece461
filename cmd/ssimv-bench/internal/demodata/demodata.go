package demodata

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/dataset"
)

// Credit names the data and its makers.
const Credit = "Wisconsin Diagnostic Breast Cancer (Wolberg, Street and Mangasarian; UCI Machine Learning Repository)"

// table has a line of counts and class names, then 30 features and a class per row.
//
//go:embed wdbc.csv
var table string

var (
	views    = []string{"mean", "standard_error", "worst"}
	measures = []string{"radius", "texture", "perimeter", "area", "smoothness", "compactness", "concavity", "concave points", "symmetry", "fractal dimension"}
	// featureNames has, per view, the form of the names that scikit-learn gives.
	featureNames = []string{"mean %s", "%s error", "worst %s"}
)

// Load returns the whole table, with every label and view.
func Load() (*dataset.Data, error) {
	_, body, _ := strings.Cut(table, "\n")
	records, err := csv.NewReader(strings.NewReader(body)).ReadAll()
	if err != nil {
		return nil, err
	}
	d := &dataset.Data{Classes: []string{"benign", "malignant"}, Labels: make([]int, len(records))}
	for v, name := range views {
		view := dataset.View{Name: name, X: mat.NewDense(len(records), len(measures), nil)}
		for j, measure := range measures {
			view.Features = append(view.Features, fmt.Sprintf(featureNames[v], measure))
			for i, record := range records {
				if view.X.RawRowView(i)[j], err = strconv.ParseFloat(record[v*len(measures)+j], 64); err != nil {
					return nil, err
				}
			}
		}
		d.Views = append(d.Views, view)
	}
	for i, record := range records {
		if record[len(record)-1] == "0" { // the table numbers malignant first
			d.Labels[i] = 1
		}
	}
	return d, nil
}
