package bench

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

// words returns rows of a few counts among many features, dense and sparse. The first row lacks them.
func words() (dense, stored Data) {
	const rows, features = 90, 300
	counts, other, entries := mat.NewDense(rows, features, nil), mat.NewDense(rows, 2, nil), sparse.NewDOK(rows, features)
	for i := range rows {
		dense.Labels = append(dense.Labels, i%3)
		other.SetRow(i, []float64{float64(i%3) + math.Sin(float64(i)), math.Cos(float64(7 * i))})
		for _, j := range []int{10*(i%3) + i%7, 40 + i%11, 100 + i} {
			counts.Set(i, j, float64(1+(i+j)%3))
		}
	}
	blank(counts.RawRowView(0))
	for i := 1; i < rows; i++ {
		for j, count := range counts.RawRowView(i) {
			if count != 0 {
				entries.Set(i, j, count)
			}
		}
	}
	dense.Views = []*mat.Dense{counts, other}
	return dense, Data{Views: []*mat.Dense{nil, other}, Sparse: []engine.Sparse{{Matrix: entries.ToCSR(), Missing: []int{0}}, {}}, Labels: dense.Labels}
}

func TestSparseViewsScoreAsDenseOnesDo(t *testing.T) {
	dense, stored := words()
	var results []string
	for _, d := range []Data{dense, stored} {
		split, err := d.Hide(Condition{Labelled: 0.3, Missing: 0.3}, 1)
		if err != nil {
			t.Fatal(err)
		}
		if _, isSparse := split.Views[0].(engine.Sparse); isSparse != (d.Sparse != nil) {
			t.Errorf("the split has a %T", split.Views[0])
		}
		diagnosis, err := split.Diagnose(t.Context(), engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		result := fmt.Sprintf("%.6f %.6f %d %.6f", diagnosis.Inside, diagnosis.HeldOut, diagnosis.Cells, diagnosis.MeanImputed)
		for _, method := range []string{"ssimv", "label-spreading"} {
			trial, err := split.Run(t.Context(), method, engine.Options{}, 0)
			if err != nil {
				t.Fatal(err)
			}
			result += fmt.Sprint(trial.Score)
		}
		results = append(results, result)
	}
	if results[0] != results[1] {
		t.Errorf("dense views give %s, and sparse ones %s", results[0], results[1])
	}
}

func TestAMissingRowMustExist(t *testing.T) {
	_, d := words()
	d.Sparse[0].Missing = []int{90}
	if _, err := d.Hide(Condition{Labelled: 0.3}, 1); err == nil || !strings.Contains(err.Error(), "view 1 lists a row") {
		t.Errorf("got the error %v", err)
	}
}
