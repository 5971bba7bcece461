package engine

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
)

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
	// AUC is the area under the ROC curve on the same rows as Accuracy: the chance that a row of
	// the second class gets a higher probability of it than a row of the first. It is nil unless
	// there are two classes, and labels of both were held out.
	AUC *Proportion `json:"auc,omitempty"`
	// Calibration has the points of a calibration plot, in rising order. It is nil where AUC is,
	// and if the fit is uncalibrated.
	Calibration []CalibrationBin `json:"calibration,omitempty"`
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

// A CalibrationBin is some held-out rows that got about the same probability of the second class.
type CalibrationBin struct {
	Rows int `json:"rows"`
	// Predicted is the mean of that probability, and Observed the share of the rows that are of
	// the class. As for Accuracy, each class counts by its share of the unlabelled rows.
	Predicted float64    `json:"predicted"`
	Observed  Proportion `json:"observed"`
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

// newEstimate returns nil if e is. d gives the probabilities of the rows that e judges, or is nil.
func newEstimate(e *holdout.Estimate, d *decide.Calibration) *Estimate {
	if e == nil {
		return nil
	}
	var bins []CalibrationBin
	for _, bin := range e.Bins(d) {
		bins = append(bins, CalibrationBin{bin.Rows, bin.Predicted, Proportion(bin.Observed)})
	}
	return &Estimate{
		AUC: (*Proportion)(e.AUC), Calibration: bins,
		NewRows: Proportion(e.NewRows), Groups: e.Groups, Unjudged: e.Unjudged,
		Rows: e.Rows, Accuracy: Proportion(e.Accuracy), LargestClass: e.Guessing, Confusion: e.Confusion, WithoutView: e.Without,
		Recall: convert(e.Recall, func(p holdout.Proportion) Proportion { return Proportion(p) }),
	}
}
