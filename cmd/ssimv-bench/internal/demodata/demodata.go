package demodata

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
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

// Hide takes one view from the share missing of d's rows, and leaves the share
// labelled of each class its label, but at least one row. It returns the true labels.
func Hide(d *dataset.Data, labelled, missing float64, seed uint64) (truth []int) {
	random := rand.New(rand.NewPCG(seed, 0))
	for at, i := range random.Perm(d.Rows())[:share(missing, d.Rows())] {
		row := d.Views[at%len(d.Views)].X.RawRowView(i)
		for j := range row {
			row[j] = math.NaN()
		}
	}
	members := make([][]int, len(d.Classes))
	for _, i := range random.Perm(d.Rows()) {
		members[d.Labels[i]] = append(members[d.Labels[i]], i)
	}
	truth = append(truth, d.Labels...)
	for _, rows := range members {
		for _, i := range rows[max(1, share(labelled, len(rows))):] {
			d.Labels[i] = -1
		}
	}
	return truth
}

func share(fraction float64, of int) int { return int(math.Round(fraction * float64(of))) }
