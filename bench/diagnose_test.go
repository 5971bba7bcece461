package bench

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ssimv-tsk/ssimv/engine"
)

func TestCalibrationGaps(t *testing.T) {
	s := &Split{truth: []int{0, 0, 0, 0, 0}, hidden: []int{1, 2, 3, 4}}
	got := s.calibrationGaps(&engine.Prediction{Labels: []int{1, 0, 1, 0, 0}, Confidence: []float64{1, 1, 0.9, 0.55, 0.55}})
	if want := []float64{5: -0.9 / 4, 9: 0.9 / 4}; !floats.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestImputationErrors(t *testing.T) {
	// The first feature has variance 5, and the second is constant.
	nan := math.NaN()
	for _, unit := range []float64{1, 1e-170, 1e170} { // the squares of the last two are out of range
		table := func(values ...float64) *mat.Dense {
			floats.Scale(unit, values)
			return mat.NewDense(5, 2, values)
		}
		s := &Split{
			complete: []mat.Matrix{table(0, 1, 2, 1, 4, 1, 6, 1, nan, nan)},
			Views:    []mat.Matrix{table(0, 1, 2, 1, 4, 1, nan, nan, nan, nan)},
		}
		cells, fitted, byMean := s.imputationErrors([]*mat.Dense{table(0, 1, 2, 1, 4, 1, 5, 9, 7, 7)})
		if !floats.EqualApprox([]float64{float64(cells), fitted, byMean}, []float64{1, 1 / math.Sqrt(5), 4 / math.Sqrt(5)}, 1e-14) {
			t.Errorf("in units of %v, got %d cells, errors %v and %v", unit, cells, fitted, byMean)
		}
	}
}

// Inside and held-out accuracy must both collapse if the truth is wrong,
// which shows that no fit sees it.
func TestDiagnose(t *testing.T) {
	g, err := Synthetic{Rows: 400, Views: 2, Features: 8, Classes: 3, Condition: Condition{Labelled: 1}, Seed: 1}.Generator()
	if err != nil {
		t.Fatal(err)
	}
	whole, err := g.Split(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Data{Views: []*mat.Dense{whole.Views[0].(*mat.Dense), whole.Views[1].(*mat.Dense)}, Labels: g.Truth}.Hide(Condition{Labelled: 0.3, Missing: 0.5}, 0)
	if err != nil {
		t.Fatal(err)
	}
	d, err := s.Diagnose(t.Context(), engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if min(d.Inside, d.HeldOut) < 0.65 || max(d.Inside, d.HeldOut) > 0.99 || d.Cells != 200*8 || d.Imputed >= d.MeanImputed || !d.Calibrated {
		t.Errorf("got %+v", d)
	}
	for _, i := range s.hidden {
		s.truth[i] = (s.truth[i] + 1) % 3
	}
	if d, err = s.Diagnose(t.Context(), engine.Options{}); err != nil || max(d.Inside, d.HeldOut) > 0.3 || floats.Norm(d.Gaps, 1) < 0.4 {
		t.Errorf("with a wrong truth, got %+v, %v", d, err)
	}
}
