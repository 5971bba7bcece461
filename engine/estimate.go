package engine

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
)

// An Estimate says how good a fit is, by fits that each lacked some of the labels.
// Those had up to a fifth fewer labels, so it tends to be a little low. Lists with a
// value per class are in class order.
type Estimate struct {
	// Rows is the number of labels that were held out.
	Rows int `json:"rows"`
	// Accuracy is that expected on the unlabelled rows: each class's recall counts by
	// its share of them. It allows for far rows, and for labelled rows that are clearly
	// easier, harder or more complete than the rest.
	Accuracy Proportion `json:"accuracy"`
	// NewRows is the accuracy expected of the model on new rows, which have no graph.
	NewRows Proportion `json:"new_rows"`
	// LargestClass is the accuracy of always guessing the largest class.
	LargestClass float64 `json:"largest_class"`
	// Recall is the share of each class's held-out rows that were given that class. A
	// class with none has the interval 0 to 1.
	Recall []Proportion `json:"recall"`
	// Confusion[i][j] counts the held-out rows of class i that were given class j.
	Confusion [][]int `json:"confusion"`
	// WithoutView has, for each view, the accuracy if no row had it when labelled. It
	// is nil if there is one view, or with Settings.Graph "views".
	WithoutView []float64 `json:"without_view,omitempty"`
}

// A Proportion is an estimate with its 95% interval.
type Proportion struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// A Doubt is a given label that the fit contradicts when it does not see it.
type Doubt struct {
	Row int
	// Predicted is the class that the fit gives the row.
	Predicted int
	// Margin is how far the output for that class lies above the label's. Near 1 it
	// is as clear as a known label.
	Margin float64
}

func newEstimate(e *assess.Estimate) *Estimate {
	if e == nil {
		return nil
	}
	return &Estimate{
		NewRows: Proportion(e.Accuracy),
		Rows:    e.Rows, Accuracy: Proportion(e.Accuracy), LargestClass: e.Guessing, Confusion: e.Confusion, WithoutView: e.Without,
		Recall: convert(e.Recall, func(p assess.Proportion) Proportion { return Proportion(p) }),
	}
}
