package holdout

import (
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

func TestEachRunLacksJustItsFold(t *testing.T) {
	class := slices.Repeat([]int{0, -1, 1}, 20)
	f := NewFolds(preprocess.NewLabels(class, 2), nil, 3, 100)
	if f.Runs() != 4 || len(f.Hidden) != 24 || !slices.Equal(f.Visible[0].Class, class) {
		t.Fatalf("%d runs hide %d rows", f.Runs(), len(f.Hidden))
	}
	for run, labels := range f.Visible {
		for i := range int32(len(class)) {
			at, hidden := slices.BinarySearch(f.Hidden, i)
			if want := class[i] >= 0 && !(hidden && f.HiddenFrom[at] == run); labels.Known(i) != want {
				t.Errorf("run %d sees the label of row %d: %v", run, i, !want)
			}
		}
	}
	rows := compute.Filter(compute.UpTo(len(class)), func(i int32) bool { return class[i] >= 0 || i > 30 })
	if some := f.Select(rows); !slices.Equal(compute.Pick(rows, some.Hidden), f.Hidden) || !slices.Equal(some.Classes(), f.Classes()) {
		t.Errorf("among some rows, the hidden ones are %v", some.Hidden)
	}
}

func TestAClassInOneFoldIsNeverHidden(t *testing.T) {
	class, subject := []int{0, 0, 0, 0, 1, 1, 2}, []int{0, 0, 1, 2, 2, 2, -1}
	if f := NewFolds(preprocess.NewLabels(class, 3), subject, 5, 100); !slices.Equal(f.Hidden, []int32{0, 1, 2, 3}) || f.Runs() != 4 {
		t.Errorf("%d runs hide the rows %v", f.Runs(), f.Hidden)
	}
}

func TestAFoldOfManyLabelsIsCutShort(t *testing.T) {
	if f := NewFolds(preprocess.NewLabels(slices.Repeat([]int{0, 1}, 500), 2), nil, 1, 50); len(f.Hidden) != 50 || len(f.Advisers(1)) != 50 {
		t.Errorf("%d rows are hidden, and %d advise", len(f.Hidden), len(f.Advisers(1)))
	}
}

func TestARareClassIsJudgedEvenIfOnlyOneFoldRuns(t *testing.T) {
	class := append(slices.Repeat([]int{0}, 52), 1, 1)
	if got := NewFolds(preprocess.NewLabels(class, 2), nil, 1, 100).Classes(); !slices.Equal(got[len(got)-2:], []int{0, 1}) {
		t.Errorf("the hidden rows have the classes %v", got)
	}
}
