package decide

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"pgregory.net/rapid"
)

// draw returns outcomes whose classes follow s.
func draw(s Softmax, rows int) Outcomes {
	random, classes := rand.New(rand.NewPCG(1, 2)), len(s.Offsets)
	o, p := Outcomes{Outputs: blas.New(rows, classes), Weight: slices.Repeat([]float64{1}, rows)}, make([]float64, classes)
	for i := range rows {
		for c := range classes {
			blas.Row(o.Outputs, i)[c] = 0.4 * random.NormFloat64()
		}
		s.plain(p, blas.Row(o.Outputs, i))
		class, u := 0, random.Float64()
		for u -= p[0]; u > 0 && class < classes-1; u -= p[class] {
			class++
		}
		o.Class = append(o.Class, class)
	}
	return o
}

func TestTheFitFindsTheCurveAndTheOffsets(t *testing.T) {
	shares := []float64{0.7, 0.2, 0.1, 0}
	truth := Softmax{Scale: 1, Slopes: [Pieces]float64{2, 8, 4, 3}, Barred: []bool{false, false, false, true}}
	for _, share := range shares {
		truth.Offsets = append(truth.Offsets, 0.5*math.Log(share+leastShare))
	}
	got := FitSoftmax(draw(truth, 20000), shares, truth.Barred)
	for k, slope := range truth.Slopes {
		if math.Abs(math.Log(got.Slopes[k]/slope)) > 0.25 || math.Abs(got.Offsets[2]-truth.Offsets[2]) > 0.1 {
			t.Fatalf("got %+v; want %+v", got, truth)
		}
	}
}

func TestAFewSeparableRowsDoNotGiveCertainty(t *testing.T) {
	o := Outcomes{compute.Shape([]float64{1, 0, 1, 0, 0, 1, 0, 1}, 4, 2), []int{0, 0, 1, 1}, []float64{1, 1, 1, 1}}
	s := FitSoftmax(o, []float64{0.5, 0.5}, make([]bool, 2))
	if p := s.TrueChances(o)[0]; p < 0.8 || p > 0.995 {
		t.Errorf("the true class has %v", p)
	}
}

func TestTheLabelIsFirstAndNoClassImpossible(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		outputs := rapid.SliceOfN(rapid.Float64(), 2, 20).Draw(t, "outputs")
		classes := len(outputs)
		label, most := rapid.IntRange(0, classes-1).Draw(t, "label"), rapid.Float64Range(0, 1).Draw(t, "most")
		s, p := Softmax{1, [Pieces]float64{1, 2, 3, 4}, make([]float64, classes), make([]bool, classes)}, make([]float64, classes)
		s.Apply(p, outputs, label)
		Limit(p, label, most)
		if compute.Argmax(p) != label || slices.Min(p) < 1e-9 || !(math.Abs(compute.Sum(p)-1) < 1e-12) || p[label] > max(most, 1/float64(classes))+1e-5 {
			t.Fatalf("probabilities %v", p)
		}
	})
}

func TestOnlyLikelierClassesAreLevelledWithTheLabel(t *testing.T) {
	p := []float64{0.5, 0.2, 0.25, 0.05}
	putFirst(p, 1)
	for c, want := range []float64{0.35, 0.35, 0.25, 0.05} {
		if math.Abs(p[c]-want) > 1e-5 {
			t.Fatalf("got %v", p)
		}
	}
}

func TestTemperingMeetsItsLimitAndLeavesTheOriginal(t *testing.T) {
	s := Softmax{1, [Pieces]float64{9, 9, 9, 9}, []float64{0, 0.1}, make([]bool, 2)}
	o := Outcomes{Outputs: compute.Shape([]float64{1, 0}, 1, 2), Class: []int{0}}
	flatter, same := s.Tempered(o.Outputs, 0.7), s.Tempered(o.Outputs, 1)
	if p := flatter.TrueChances(o)[0]; math.Abs(p-0.7) > 0.01 || s.Offsets[1] != 0.1 || same.Slopes != s.Slopes {
		t.Errorf("the label has %v, and the original is %+v", p, s)
	}
}

// Split conformal prediction takes rank ⌈(n + 1) × coverage⌉ of n.
func TestThresholdsAreTheConformalRanks(t *testing.T) {
	for _, n := range []int{9, 10, 19, 57, 199} {
		var chances []float64
		for rank := n; rank > 0; rank-- {
			chances = append(chances, 1/float64(rank))
		}
		s := NewStratum(chances, slices.Repeat([]float64{0.3}, n), float64(n))
		for _, percent := range []int{50, 80, 90, 95, 99} {
			coverage, rank := float64(percent)/100, ((n+1)*percent+99)/100
			if got := s.Least[level(coverage)]; got != 1/float64(min(rank, n)) || s.Supports(coverage) != (rank <= n) {
				t.Errorf("%d labels at %v: threshold 1/%v, supported %v; want rank %d", n, coverage, 1/got, s.Supports(coverage), rank)
			}
		}
	}
}

func TestGainIsTheValueOfInformation(t *testing.T) {
	// The view tells the third class from the others, and those two not at all.
	view := Confusion{compute.Shape([]float64{0.5, 0.5, 0, 0.5, 0.5, 0, 0, 0, 1}, 3, 3)}
	for want, p := range map[float64][]float64{0: {0.6, 0.4, 0}, 0.4: {0.6, 0, 0.4}, 0.2: {0.5, 0.3, 0.2}} {
		if got := view.Gain(p, make([]float64, 3)); math.Abs(got-want) > 1e-12 {
			t.Errorf("%v gains %v; want %v", p, got, want)
		}
	}
}

func TestAViewThatNoRowHasGainsNothing(t *testing.T) {
	if got := NewConfusion(nil, blas.New(0, 3)).Gain([]float64{0.4, 0.3, 0.3}, make([]float64, 3)); got > 1e-12 {
		t.Errorf("the gain is %v", got)
	}
}

func TestASmallStratumLeansOnTheWhole(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 200)
	small := NewStratum(slices.Repeat([]float64{0.6}, 20), ones[:20], 20)
	s := small.Within(NewStratum(slices.Repeat([]float64{0.1}, 200), ones, 200))
	if s.Least[level(0.9)] != 0.6 || s.Least[level(0.99)] != 0.1 || !s.Supports(0.99) {
		t.Errorf("got %+v", s)
	}
}
