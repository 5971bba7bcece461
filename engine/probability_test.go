package engine

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestProbabilitiesAgreeWithTheLabelAndItsConfidence(t *testing.T) {
	share := rapid.OneOf(rapid.Just(0.0), rapid.Just(1.0), rapid.Float64Range(0, 1))
	rapid.Check(t, func(t *rapid.T) {
		scores, confidence := rapid.SliceOfN(share, 2, 40).Draw(t, "scores"), share.Draw(t, "confidence")
		label := floats.MaxIdx(scores)
		prediction := Prediction{Labels: []int{label}, Scores: mat.NewDense(1, len(scores), slices.Clone(scores)), Confidence: []float64{confidence}}
		p := prediction.Probabilities().RawRowView(0)
		if !slices.Equal(prediction.Scores.RawRowView(0), scores) {
			t.Fatal("the scores were changed")
		}
		if !(math.Abs(floats.Sum(p)-1) < 1e-12 && math.Abs(p[label]-max(confidence, 1/float64(len(p)))) < 1e-5) {
			t.Fatalf("probabilities %v", p)
		}
		for c := range p {
			if p[c] <= 0 || c != label && p[c] >= p[label] {
				t.Fatalf("class %d has %v, and the label %v", c, p[c], p[label])
			}
			for other := range p {
				if scores[c] > scores[other] && p[c] < p[other] {
					t.Fatalf("classes %d and %d changed places: %v", c, other, p)
				}
			}
		}
	})
}

func TestARowWithoutALabelHasEvenProbabilities(t *testing.T) {
	p := Prediction{Labels: []int{NoLabel}, Scores: mat.NewDense(1, 4, nil), Confidence: []float64{0}}
	if got := p.Probabilities().RawRowView(0); !slices.Equal(got, []float64{0.25, 0.25, 0.25, 0.25}) {
		t.Errorf("probabilities %v", got)
	}
}
