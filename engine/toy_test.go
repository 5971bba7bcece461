package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/enginetest"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// A toy is a small data set with its truth.
type toy struct{ *enginetest.Toy }

func newToy(rows, classes int, gap float64, widths ...int) *toy {
	return &toy{enginetest.NewToy(rows, classes, gap, widths...)}
}

// fit fits the toy and checks that every row's scores are a distribution.
func (d *toy) fit(t testing.TB, options Options) *Result {
	t.Helper()
	r, err := Fit(t.Context(), d.Matrices(), d.Labels, options)
	if err != nil {
		t.Fatal(err)
	}
	for i, label := range r.Labels {
		scores := r.Scores.RawRowView(i)
		if label != NoLabel && !(math.Abs(compute.Sum(scores)-1) < 1e-9 && slices.Min(scores) >= 0 && r.Confidence[i] >= 0 && r.Confidence[i] <= 1) {
			t.Fatalf("row %d has scores %v and confidence %v", i, scores, r.Confidence[i])
		}
	}
	for _, it := range r.History {
		if total := it.Objective() + it.Change; math.IsNaN(total) || math.IsInf(total, 0) {
			t.Fatalf("an iteration is recorded as %+v", it)
		}
	}
	return r
}

// accuracy returns the share of unlabelled rows that r has right.
func (d *toy) accuracy(r *Result) float64 {
	var right, all float64
	for i, label := range d.Labels {
		if label == NoLabel {
			if all++; r.Labels[i] == d.Truth[i] {
				right++
			}
		}
	}
	return right / all
}
