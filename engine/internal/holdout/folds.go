package holdout

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Folds say which labels each run of a fit sees. Run 0 is the fit itself, and sees them
// all. Each other run lacks the labels of one fold.
//
// The runs run side by side, so a matrix of their outputs has a block of C columns for
// each, in order.
type Folds struct {
	// Visible has the labels of each run. Whatever a run learns, it learns from these.
	Visible []*preprocess.Labels
	// Hidden lists the held-out rows, ascending, and HiddenFrom the run that lacks each.
	Hidden     []int32
	HiddenFrom []int
}

// NewFolds deals the labelled rows into folds, keeping each group whole, and makes a run
// for the first few. A fold hides about mostRows labels at the most. group has one for
// each row, as for [Deal].
//
// A class whose labels all fall in one fold stays visible, since a run without it could
// only get it wrong. So the only label of a class is never hidden.
func NewFolds(labels *preprocess.Labels, group []int, runs, mostRows int) *Folds {
	class, group := compute.Pick(labels.Class, labels.Labelled), compute.Pick(group, labels.Labelled)
	dealt := Deal(class, group, min(max(budget.Folds, len(class)/mostRows), mostFolds))
	bringForward(class, group, dealt, runs)
	spread := Spread(class, dealt, labels.Classes())
	f, used := &Folds{Visible: []*preprocess.Labels{labels}}, make(map[int]int)
	for at, fold := range dealt {
		if fold >= runs || !spread[class[at]] {
			continue
		}
		if used[fold] == 0 {
			used[fold] = len(used) + 1
		}
		f.Hidden, f.HiddenFrom = append(f.Hidden, labels.Labelled[at]), append(f.HiddenFrom, used[fold])
	}
	for run := 1; run <= len(used); run++ {
		visible := slices.Clone(labels.Class)
		for at, i := range f.Hidden {
			if f.HiddenFrom[at] == run {
				visible[i] = -1
			}
		}
		f.Visible = append(f.Visible, preprocess.NewLabels(visible, labels.Classes()))
	}
	return f
}

// bringForward moves a group of each rare class into the first fold, if none of the folds that
// run has the class, so that it too is judged.
func bringForward(class, group, dealt []int, runs int) {
	judged := make(map[int]bool)
	for at, fold := range dealt {
		judged[class[at]] = judged[class[at]] || fold < runs
	}
	for _, rows := range members(len(class), group) {
		if !slices.ContainsFunc(rows, func(at int) bool { return !judged[class[at]] }) {
			continue
		}
		for _, at := range rows {
			dealt[at], judged[class[at]] = 0, true
		}
	}
}

// mostFolds bounds the cost of dealing a million labels.
const mostFolds = 64

// Spread reports, for each class, whether it has rows in more than one fold.
func Spread(class, dealt []int, classes int) []bool {
	spread, first := make([]bool, classes), slices.Repeat([]int{-1}, classes)
	for at, c := range class {
		if first[c] < 0 {
			first[c] = dealt[at]
		}
		spread[c] = spread[c] || dealt[at] != first[c]
	}
	return spread
}

// Runs returns the number of runs, the fit itself included.
func (f *Folds) Runs() int { return len(f.Visible) }

// Block views one run's columns of a matrix that has those of all.
func (f *Folds) Block(m blas.Matrix, run int) blas.Matrix {
	classes := f.Visible[0].Classes()
	m = compute.ColumnsFrom(m, run*classes)
	m.Cols = classes
	return m
}

// HeldOut returns each hidden row's outputs in the run that lacks its label.
func (f *Folds) HeldOut(outputs blas.Matrix) blas.Matrix {
	held := blas.New(len(f.Hidden), f.Visible[0].Classes())
	for at, i := range f.Hidden {
		copy(blas.Row(held, at), blas.Row(f.Block(outputs, f.HiddenFrom[at]), int(i)))
	}
	return held
}

// Classes returns the label of each hidden row.
func (f *Folds) Classes() []int { return compute.Pick(f.Visible[0].Class, f.Hidden) }

// Advisers returns the places in Hidden of the rows that may choose a run's weights: those
// that other runs hide. A lone fold has to choose for itself. The budget runs one alone only
// if it has a hundred rows or more, which are too many to be suited by chance.
func (f *Folds) Advisers(run int) []int32 {
	return compute.Filter(compute.UpTo(len(f.Hidden)), func(at int32) bool { return f.HiddenFrom[at] != run || f.Runs() == 2 })
}

// Losses returns the Brier loss of each hidden row, given a row of class scores for each.
func (f *Folds) Losses(scores blas.Matrix) []float64 {
	losses := make([]float64, scores.Rows)
	for at, class := range f.Classes() {
		row := blas.Row(scores, at)
		losses[at] = blas.Dot(row, row) - 2*row[class] + 1
	}
	return losses
}

// Accuracy returns the share of the hidden rows that their outputs get right. It counts one more
// that is right, so it is never 0.
func (f *Folds) Accuracy(heldOut blas.Matrix) float64 {
	right := 1.0
	for at, class := range f.Classes() {
		if compute.Argmax(blas.Row(heldOut, at)) == class {
			right++
		}
	}
	return right / float64(len(f.Hidden)+1)
}

// Select returns the folds of some rows, numbered by their place in that list. It must
// ascend, and have every labelled row.
func (f *Folds) Select(rows []int32) *Folds {
	some := &Folds{HiddenFrom: f.HiddenFrom}
	for _, labels := range f.Visible {
		some.Visible = append(some.Visible, labels.Select(rows))
	}
	for _, i := range f.Hidden {
		at, _ := slices.BinarySearch(rows, i)
		some.Hidden = append(some.Hidden, int32(at))
	}
	return some
}
