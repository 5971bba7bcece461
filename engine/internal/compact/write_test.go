package compact

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func TestRoundGivesTheNumberThatIsPrinted(t *testing.T) {
	for _, c := range []struct{ x, unit, want float64 }{
		{0.3049, 0.1, 0.3},
		{0.3049, 0.099, 0.3},
		{0.3051, 0.099, 0.31},
		{-1251, 700, -1300},
		{-0.04, 0.1, 0},
		{1.2345e-40, 1e-41, 1.2e-40},
		{6.789e100, 3e99, 6.8e100},
		{1.25, 0, 1.25},
		{1.25, math.NaN(), 1.25},
		{1.25, 1e-300, 1.25},
	} {
		if got := round(c.x, c.unit); got != c.want || math.Signbit(got) != math.Signbit(c.want) {
			t.Errorf("%v to the unit %v is %v; want %v", c.x, c.unit, got, c.want)
		}
	}
}

// The learner works on standardised features and logits, and a model on raw values and
// rounded outputs. Only differences between classes matter.
func TestWrittenRulesComputeWhatWasLearned(t *testing.T) {
	for classes, budget := range map[int]int{2: 4, 4: 12} {
		in := newInput(800, 4, byAll, 8)
		for i := range in.Fitted {
			in.Fitted[i] %= classes
			for j, x := range blas.Row(in.X[0].Dense, i) {
				blas.Row(in.X[0].Dense, i)[j] = float64(100*j) + x*math.Pow10(j-4)
			}
		}
		in.Classes = classes
		l := fitted(t, in, budget)
		base := l.write(l.trees[0].view)
		logits := blas.New(800, classes)
		for _, tr := range l.trees {
			for _, f := range tr.leaves {
				f.addLogits(logits, l.parameters[f.first:])
			}
		}
		compute.Scale(logits.Data, 1/float64(logitsPerOutput*len(l.trees)))
		outputs := outputsOf(in, []model.CompactBase{base})
		for i := range in.Fitted {
			got, want := blas.Row(outputs, i), blas.Row(logits, i)
			for c := range classes {
				if !near(got[c]-got[0], want[c]-want[0], 0.06) {
					t.Fatalf("with %d classes, row %d has the outputs %v; want %v", classes, i, got, want)
				}
			}
		}
		for _, rule := range base.Rules {
			for _, s := range rule.Slopes {
				if short, _ := strconv.ParseFloat(strconv.FormatFloat(s.Factor, 'e', 1, 64), 64); short != s.Factor {
					t.Errorf("the slope %v has more than two digits", s.Factor)
				}
			}
		}
		importances := base.Importances()
		if slices.Reverse(importances); !slices.IsSorted(importances) {
			t.Errorf("the features' importances, from the last, are %v", importances)
		}
	}
}

func TestRoundingKeepsARulesOwnClassAhead(t *testing.T) {
	f := &leaf{class: 1, classes: []int{0, 1, 2}}
	if got := f.constants([]float64{3.001, 3.002, 1}, 3); !slices.Equal(got, []float64{0.4, 0.41, 0}) {
		t.Errorf("the constants are %v", got)
	}
}
