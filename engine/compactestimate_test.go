package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/mat"
)

// weakFeatures describes rows whose class shows a little in each of many features, so that
// a few short rules lose much of the accuracy.
type weakFeatures struct {
	rows, labelled, classes, features int
	// Classes lie gap apart in each feature. If perSubject is above 1, so many rows in a run
	// share a class and an offset, and noise is what tells them apart.
	gap, noise float64
	perSubject int
}

// draw returns a toy, its subjects, and 2000 new rows of other subjects.
func (w weakFeatures) draw(seed uint64) (d *toy, subjects []int, fresh *toy) {
	random, all := rand.New(rand.NewPCG(seed, 0)), w.rows+2000
	normal := func(rows int, scale float64) *mat.Dense {
		x := mat.NewDense(rows, w.features, nil)
		x.Apply(func(int, int, float64) float64 { return scale * random.NormFloat64() }, x)
		return x
	}
	centres, offsets, x, truth := normal(w.classes, w.gap), normal(all, 1), normal(all, w.noise), make([]int, all)
	for i := range truth {
		subject := i / max(w.perSubject, 1)
		if truth[i] = subject % w.classes; w.perSubject > 1 && i < w.rows {
			subjects = append(subjects, subject)
		}
		for j := range w.features {
			x.Set(i, j, x.At(i, j)+centres.At(truth[i], j)+offsets.At(subject, j))
		}
	}
	part := func(lo, hi, labelled int) *toy {
		labels := slices.Concat(truth[lo:lo+labelled], slices.Repeat([]int{NoLabel}, hi-lo-labelled))
		return &toy{&enginetest.Toy{Views: []*mat.Dense{mat.DenseCopyOf(x.Slice(lo, hi, 0, w.features))}, Labels: labels, Truth: truth[lo:hi]}}
	}
	return part(0, w.rows, w.labelled), subjects, part(w.rows, all, 0)
}

func TestCompactEstimatesAreNearTheTruth(t *testing.T) {
	const draws = 6
	// One rule suits these rows, and makes a fit that is quick and nearly always right.
	linear := Settings{Rules: 1}
	for name, shape := range map[string]weakFeatures{
		"few labels":          {rows: 1000, labelled: 100, classes: 5, features: 100, gap: 0.4},
		"rows learned whole":  {rows: 250, labelled: 60, classes: 5, features: 100, gap: 0.5},
		"every label":         {rows: 800, labelled: 800, classes: 10, features: 100, gap: 0.5},
		"subjects":            {rows: 1500, labelled: 500, classes: 5, features: 100, gap: 0.7, noise: 1, perSubject: 10},
		"subjects all labels": {rows: 1500, labelled: 1500, classes: 5, features: 100, gap: 0.7, noise: 1, perSubject: 10},
	} {
		t.Run(name, func(t *testing.T) {
			var ownExcess, newExcess, confidenceExcess float64
			for seed := range uint64(draws) {
				d, subjects, fresh := shape.draw(seed)
				r := d.fit(t, Options{Settings: linear, Subjects: subjects})
				c := d.compact(t, r, CompactOptions{})
				p, err := c.Model.Predict(t.Context(), fresh.named(), 0)
				if err != nil {
					t.Fatal(err)
				}
				e, onNew := c.Estimate, fresh.accuracy(&Result{Prediction: *p})
				if e.Accuracy.Value > r.Estimate.Accuracy.Value || e.NewRows.Value > r.Estimate.NewRows.Value {
					t.Errorf("the estimate %+v passes the fit's, %+v", e, r.Estimate)
				}
				if shape.labelled < shape.rows {
					ownExcess += (e.Accuracy.Value - d.accuracy(&Result{Prediction: c.Prediction})) / draws
				}
				newExcess += (e.NewRows.Value - onNew) / draws
				confidenceExcess += (compute.Sum(p.Confidence)/float64(len(p.Confidence)) - onNew) / draws
			}
			t.Log(ownExcess, newExcess, confidenceExcess)
			if math.Abs(ownExcess) > 0.05 || math.Abs(newExcess) > 0.05 || confidenceExcess > 0.05 {
				t.Errorf("the truth is exceeded by %.3f on the fit's rows, %.3f on new ones, and %.3f in confidence", ownExcess, newExcess, confidenceExcess)
			}
		})
	}
}

func TestStreamedRowsCountAsNewToACompactModel(t *testing.T) {
	d, _, _ := weakFeatures{rows: 250, labelled: 50, classes: 5, features: 100, gap: 0.5}.draw(0)
	r := d.fit(t, Options{})
	held := d.compact(t, r, CompactOptions{}).Estimate
	r.streamed = 600
	streamed := d.compact(t, r, CompactOptions{}).Estimate
	want := (200*held.Accuracy.Value + 600*held.NewRows.Value) / 800
	if held.Accuracy.Value < held.NewRows.Value+0.05 || math.Abs(streamed.Accuracy.Value-want) > 1e-9 {
		t.Errorf("the estimate is %+v, and with streamed rows %+v", held, streamed)
	}
}

// Rules can learn some random labels by heart, but the estimate must not believe them.
func TestCompactEstimateIsHeldOut(t *testing.T) {
	d := newToy(150, 3, 0, 100, 100)
	d.Labels = d.Truth
	r := d.fit(t, Options{})
	r.Estimate.Accuracy, r.Estimate.NewRows = Proportion{0.9, 0.8, 1}, Proportion{0.9, 0.8, 1}
	if c := d.compact(t, r, CompactOptions{Rules: 40}); c.Agreement < 0.5 || c.Estimate.Accuracy.Value > 0.45 {
		t.Errorf("agreement is %v, and the estimate %+v", c.Agreement, c.Estimate.Accuracy)
	}
}

// A fit from few labels is sure of their surroundings, and rules that copy it get those
// labels right however poor it is.
func TestCompactEstimateDoesNotPassTheFits(t *testing.T) {
	d := newToy(300, 3, 1, 10, 10)
	r := d.fit(t, Options{})
	r.Estimate.Accuracy, r.Estimate.NewRows = Proportion{0.5, 0.3, 0.7}, Proportion{0.4, 0.2, 0.6}
	c := d.compact(t, r, CompactOptions{})
	e, chances := c.Estimate, c.Model.core.Calibration.Chances
	if e.Accuracy.Value > 0.5 || e.NewRows.Value > 0.4 || e.NewRows.High > 0.6 || compute.Sum(chances) > 0.4*float64(len(chances)) {
		t.Errorf("the estimate is %+v, and the chances are %v", e, chances)
	}
	if e.Rows != r.Estimate.Rows || !slices.Equal(e.Recall, r.Estimate.Recall) {
		t.Errorf("the recalls are %v, and the fit's %v", e.Recall, r.Estimate.Recall)
	}
}
