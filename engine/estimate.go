package engine

import "github.com/ssimv-tsk/ssimv/engine/internal/holdout"

// An Estimate says how good a fit is, by runs of it that each lacked some of the labels. It
// takes the labels to be right, and the features to have been chosen without them. Lists with
// a value per class are in class order.
type Estimate struct {
	// Rows is the number of labels that were held out.
	Rows int `json:"rows"`
	// Groups is the number of subjects, batches or clusters whose labels were held out
	// together, or 0 if rows were held out one by one. The intervals then count those.
	Groups int `json:"groups,omitempty"`
	// Accuracy is that expected on all the unlabelled rows, whether the graph or the rules
	// alone labelled them. Each class's recall counts by its share of them. Rows about which
	// the held-out labels say nothing lower it and widen its interval, and a warning tells of
	// them: far rows, rows unlike any held-out ones, and those of the Unjudged classes.
	Accuracy Proportion `json:"accuracy"`
	// NewRows is the accuracy expected of the model on new rows, which have no graph, if they
	// are like the unlabelled ones.
	NewRows Proportion `json:"new_rows"`
	// Unjudged lists the classes that have labels, none of which could be held out.
	Unjudged []int `json:"unjudged,omitempty"`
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

func newEstimate(e *holdout.Estimate) *Estimate {
	if e == nil {
		return nil
	}
	return &Estimate{
		NewRows: Proportion(e.NewRows), Groups: e.Groups, Unjudged: e.Unjudged,
		Rows: e.Rows, Accuracy: Proportion(e.Accuracy), LargestClass: e.Guessing, Confusion: e.Confusion, WithoutView: e.Without,
		Recall: convert(e.Recall, func(p holdout.Proportion) Proportion { return Proportion(p) }),
	}
}
