package holdout

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// mostDoubts is the length of the list of doubtful labels.
const mostDoubts = 100

// Evidence is how labelled rows fared in runs that did not see their labels.
type Evidence struct {
	Rows []int32
	// Fit is what the whole fit gave them, and Rules what its rules gave without the
	// graph. Rules is empty if the two are the same.
	Fit, Rules Outputs
	// OtherOutputs are those of the other labelled rows, if known. They may owe
	// something to the row's label, so they only cast doubt on it.
	OtherRows    []int32
	OtherOutputs blas.Matrix
	// AllViews is the class that the views' own rule bases give each of Rows, and
	// Without the same with each view left out. Both may be nil.
	AllViews []int
	Without  [][]int
}

// Outputs are those of one classifier in the runs that lacked some labels.
type Outputs struct {
	// HeldOut has a row for each of the evidence's.
	HeldOut blas.Matrix
	// Margins and Predicted have the margins and classes of a sample of the unlabelled rows,
	// if known.
	Margins   []float64
	Predicted []int
}

// marginsOf returns the margins of the unlabelled rows that were given one of some classes.
// Rows of a class with no held-out label cannot be compared with held-out rows.
func (o Outputs) marginsOf(classes []int) (margins []float64) {
	classes = slices.Compact(slices.Sorted(slices.Values(classes)))
	for at, class := range o.Predicted {
		if _, found := slices.BinarySearch(classes, class); found {
			margins = append(margins, o.Margins[at])
		}
	}
	return margins
}

// Harder reports whether the held-out rows, of the given classes, are clearly harder than
// unlabelled rows of the given class shares.
func (o Outputs) Harder(class []int, shares []float64) bool {
	held := newOutcomes(o.HeldOut, class, shares)
	return newExcess(held.margin, held.weight, o.marginsOf(class)).clear()
}

// A Doubt is a given label that the fit without it contradicts.
type Doubt struct {
	Row       int32
	Predicted int
	// Margin is how far the predicted class's output lies above the label's.
	Margin float64
}

// Doubts returns the most clearly contradicted labels, clearest first.
func (e *Evidence) Doubts(labels *preprocess.Labels) (doubts []Doubt) {
	add := func(rows []int32, all blas.Matrix) {
		for at, i := range rows {
			outputs, class := blas.Row(all, at), labels.Class[i]
			if top := compute.Argmax(outputs); outputs[top] > outputs[class] && labels.ClassSize[class] > 1 {
				doubts = append(doubts, Doubt{i, top, outputs[top] - outputs[class]})
			}
		}
	}
	add(e.Rows, e.Fit.HeldOut)
	add(e.OtherRows, e.OtherOutputs)
	slices.SortStableFunc(doubts, func(a, b Doubt) int { return cmp.Compare(b.Margin, a.Margin) })
	return doubts[:min(len(doubts), mostDoubts)]
}
