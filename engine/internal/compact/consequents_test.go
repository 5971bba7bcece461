package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"gonum.org/v1/gonum/floats"
)

// withGaps takes the last view from every fifth row, and a cell from every seventh.
func withGaps(in Input) Input {
	for i := range in.Fitted {
		if i%7 == 0 {
			blas.Row(in.X[0].Dense, i)[i%in.X[0].Cols] = math.NaN()
		}
		if last := blas.Row(in.X[len(in.X)-1].Dense, i); i%5 == 0 {
			copy(last, slices.Repeat([]float64{math.NaN()}, len(last)))
		}
	}
	return in
}

func TestTheGradientIsThatOfTheLoss(t *testing.T) {
	in, random := withGaps(newInput(1200, 4, byAll, 5, 3)), rand.New(rand.NewPCG(2, 2))
	for i := range in.Confidence {
		in.Confidence[i] = 0.5 + random.Float64()/2
	}
	l := fitted(t, in, 16)
	if len(l.trees) < 3 || len(l.trees[0].leaves[0].slopes) == 0 {
		t.Fatal("there is no second tree, or no slope, to check")
	}
	x := make([]float64, len(l.parameters))
	for j := range x {
		x[j] = random.NormFloat64()
	}
	gradient, unused := make([]float64, len(x)), make([]float64, len(x))
	l.loss(x, gradient)
	const step = 0.01 // wide enough for the loss's rough logarithms
	for j, value := range x {
		x[j] = value + step
		up := l.loss(x, unused)
		x[j] = value - step
		down := l.loss(x, unused)
		if x[j] = value; !near(gradient[j], (up-down)/(2*step), 0.03) {
			t.Errorf("parameter %d has the derivative %v; want %v", j, gradient[j], (up-down)/(2*step))
		}
	}
}

func TestTheLossIsThatOfEachTreeAndOfTheirVote(t *testing.T) {
	in := withGaps(newInput(1200, 4, byAll, 5, 3))
	l, want := fitted(t, in, 16), 0.0
	crossEntropy := func(logits []float64, i int32) float64 { return floats.LogSumExp(logits) - logits[l.class[i]] }
	gradient, vote, views := make([]float64, len(l.parameters)), blas.New(1200, 4), make([]float64, 1200)
	for _, tr := range l.trees {
		logits, share := blas.New(len(tr.rows), 4), 1.0
		if tr.other != nil {
			share = 0.5
		}
		for _, f := range tr.leaves {
			f.addLogits(logits, l.parameters[f.first:])
			want += f.differentiate(gradient[f.first:], l.parameters[f.first:], logits)
		}
		for at, i := range tr.rows {
			want, views[i] = want+crossEntropy(blas.Row(logits, at), i), views[i]+share
			blas.Axpy(share, blas.Row(logits, at), blas.Row(vote, int(i)))
		}
	}
	for _, i := range l.all {
		compute.Scale(blas.Row(vote, int(i)), 1/views[i])
		want += crossEntropy(blas.Row(vote, int(i)), i)
	}
	if got := l.loss(l.parameters, gradient); !near(got, want, 0.05) {
		t.Errorf("the loss is %v; want %v", got, want)
	}
}

func TestMinimiseFindsTheBottomOfANarrowValley(t *testing.T) {
	var last []float64
	valley := func(x, gradient []float64) float64 {
		across, along := x[0]-x[1]-1, x[0]+x[1]-5
		gradient[0], gradient[1], last = 100*across+along, along-100*across, slices.Clone(x)
		return (100*across*across + along*along) / 2
	}
	x := []float64{-4, 7}
	minimise(t.Context(), valley, x, []float64{1, 1}, 12)
	if !near(x[0], 3, 1e-3) || !near(x[1], 2, 1e-3) || !slices.Equal(last, x) {
		t.Errorf("it ended at %v, and last looked at %v", x, last)
	}
}

func TestTheConsequentsEndNearTheLeastLoss(t *testing.T) {
	l := fitted(t, newInput(1000, 4, byAll, 8), 8)
	gradient := make([]float64, len(l.parameters))
	reached := l.loss(l.parameters, gradient)
	for range 10 {
		minimise(t.Context(), l.loss, l.parameters, l.curvature, 100)
	}
	if least := l.loss(l.parameters, gradient); reached > 1.01*least {
		t.Errorf("the loss is %v, and could be %v", reached, least)
	}
}

func TestARuleIsForItsCommonestClass(t *testing.T) {
	l := fitted(t, newInput(1500, 4, byAll, 8), 12)
	for _, tr := range l.trees {
		covered := 0.0
		for _, f := range tr.leaves {
			constants := l.parameters[f.first:][:len(f.classes)]
			if covered += compute.Sum(f.covered); f.class != compute.Argmax(f.covered) || f.classes[compute.Argmax(constants)] != f.class {
				t.Errorf("a rule for class %d covers %v, and has the constants %v", f.class, f.covered, constants)
			}
		}
		if !near(covered, 1500, 1e-6) {
			t.Errorf("a tree covers %v rows", covered)
		}
	}
}

func TestARareClassGetsNoConstant(t *testing.T) {
	in := newInput(1000, 3, byFirst, 1)
	copy(in.Fitted, []int{2, 2, 2})
	if classes := fitted(t, in, 1).trees[0].leaves[0].classes; !slices.Equal(classes, []int{0, 1}) {
		t.Errorf("the classes %v have constants", classes)
	}
}

func TestEasyClassesNeedNoSecondTree(t *testing.T) {
	in := newInput(2000, 2, func(x []float64, random *rand.Rand) int {
		class := random.IntN(2)
		x[0], x[1] = x[0]+30*float64(class), x[1]+30*float64(class)
		return class
	}, 2)
	if before, after := len(grown(t, in, 8).trees), len(fitted(t, in, 8).trees); before != 2 || after != 1 {
		t.Errorf("%d trees were grown, and %d kept", before, after)
	}
}
