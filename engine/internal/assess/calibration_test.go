package assess

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func TestConfidenceFollowsTheCurveUpToTheCeilingOfItsClass(t *testing.T) {
	c := Calibration{Margins: []float64{0.2, 0.6}, Chances: []float64{0.5, 0.9}, Ceilings: []float64{1, 0.6}}
	for _, row := range []struct{ first, second, want float64 }{{0.55, 0.45, 0.5}, {0.7, 0.3, 0.7}, {1, 0, 0.9}, {0, 1, 0.6}, {0.45, 0.55, 0.5}} {
		outputs := []float64{row.first, row.second}
		if got := c.Confidence(outputs, outputs); math.Abs(got-row.want) > 1e-12 {
			t.Errorf("the outputs %v have the confidence %v; want %v", outputs, got, row.want)
		}
	}
	if got := new(Calibration).Confidence([]float64{3, 0}, []float64{0.8, 0.2}); got != 0.8 {
		t.Errorf("with no curve, the confidence is %v and not the top score", got)
	}
}

func TestRowsToLabelAreTheFarThenTheDoubtfulOfSeveralKinds(t *testing.T) {
	outputs := compute.Shape([]float64{
		1, 0, 0,
		0.5, 0.5, 0,
		0.505, 0.495, 0, // in less doubt than the last, and between the same classes
		0, 0.51, 0.49,
		0.9, 0.1, 0,
	}, 5, 3)
	if got, want := LabelNext(outputs, outputs, compute.UpTo(5), []int32{0}), []int32{0, 1, 3, 2, 4}; !slices.Equal(got, want) {
		t.Errorf("the rows are %v; want %v", got, want)
	}
}
