package holdout

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// judgeLeads estimates from rows of two classes, whose outputs favour the second by the leads.
func judgeLeads(leads []float64, class, group []int) *Estimate {
	ev := Evidence{Rows: compute.UpTo(len(leads)), Fit: Outputs{HeldOut: blas.New(len(leads), 2)}}
	for i, lead := range leads {
		blas.Row(ev.Fit.HeldOut, i)[1] = lead
	}
	return ev.Estimate(preprocess.NewLabels(class, 2), Target{Shares: []float64{0.5, 0.5}, Grouping: &Grouping{Group: group}})
}

func TestAUCCountsPairsAndHalvesTies(t *testing.T) {
	// Of the six pairs, four are in order and one is tied.
	leads, class := []float64{-1, 0.2, 0.5, 0.2, 0.9}, []int{0, 0, 0, 1, 1}
	if got := judgeLeads(leads, class, nil).AUC; math.Abs(got.Value-4.5/6) > 1e-12 || got.Low > 0.5 {
		t.Errorf("got %+v", got)
	}
	// Copies of those rows narrow the interval only if they count as independent.
	leads, class = slices.Repeat(leads, 40), slices.Repeat(class, 40)
	apart, together := judgeLeads(leads, class, nil).AUC, judgeLeads(leads, class, slices.Repeat([]int{0, 1, 2, 3, 4}, 40)).AUC
	if apart.Low < 0.65 || together.Low > 0.5 {
		t.Errorf("200 rows give %+v, and 5 subjects %+v", apart, together)
	}
}

func TestNumbersOfViewsWithFewRowsShareAThreshold(t *testing.T) {
	var present []int
	for views, rows := range []int{0, 5, 50, 45, 30, 30, 5} {
		present = append(present, slices.Repeat([]int{views}, rows)...)
	}
	if got := viewRanges(present, 7); !slices.Equal(got, []int{2, 3, 7}) {
		t.Errorf("the ranges end at %v", got)
	}
}
