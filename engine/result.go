package engine

import (
	"time"

	"gonum.org/v1/gonum/mat"
)

// NoLabel marks an unknown label in the input, and in the output a row that
// has no view and so no prediction.
const NoLabel = -1

// Prediction holds a class and its evidence for each input row. For decisions, see
// [Prediction.Probabilities], [Prediction.Possible] and [Prediction.MeasureNext].
type Prediction struct {
	// Labels has the index of the top-scoring class, or NoLabel.
	Labels []int
	// Scores is N×C. A row is non-negative and sums to 1, or is all 0 where
	// there is no prediction.
	Scores *mat.Dense
	// Confidence is the estimated chance that the label is right if the model
	// is calibrated (see [Model.Calibrated]), and the top score if not.
	Confidence []float64
	// Far flags rows whose scores are extrapolated: in a fit those far from every
	// labelled row, and in [Model.Predict] those far from the rows that taught the rules.
	Far []bool

	basis *basis
}

// Result is the outcome of a fit. A labelled row keeps its label, with a score
// and confidence of 1.
type Result struct {
	Prediction

	// Model predicts new rows and holds the rules.
	Model *Model
	// Alignment is nil unless Options.Batches was given. It says which batch effects were
	// removed, and predicts further rows of the same batches. Model itself suits rows
	// that were measured as the labelled ones were.
	Alignment *Alignment
	// Settings are the ones used, with every automatic choice filled in.
	Settings Settings
	// Estimate says how good the fit is. It is nil if no class has two labels, or
	// with Settings.Start "random".
	Estimate *Estimate
	// Doubts lists up to 100 given labels that held-out predictions contradict,
	// clearest first.
	Doubts []Doubt
	// Shares has each class's share of the unlabelled rows: as estimated, or as the prior
	// gives it. With no prior, or where the rows are unlike the labelled ones, it is that of
	// their scores.
	Shares []float64
	// Sampled is the number of unlabelled rows that took part in the main loop; see
	// Settings.Sample. The rules alone labelled the others. In a large fit, the rules are fitted
	// to only a part of the sampled rows, and the rest are only in the graph.
	Sampled int
	// Smoothing is the last multiple of Beta4 and Anchor (see Settings.Smoothing), or 0
	// if the fused graph was not built.
	Smoothing float64
	// Trust is the share of the rules that was learned from pseudo labels. It is 1, unless
	// held-out labels showed that the labelled rows alone do clearly better.
	Trust float64
	// ViewWeights has the final weight of each view, then of the joined rule
	// base if there is one. They sum to 1, and say nothing of what trees read; see Ranking.
	ViewWeights []float64
	// TreeShare is the share of the outputs that held-out labels gave to boosted trees. The
	// rule bases have the rest.
	TreeShare float64
	// Ranking lists the features that tell the classes apart. It is nil if no trees were
	// grown (see Settings.Trees), which takes about ten labels.
	Ranking *Ranking
	// History has an entry per iteration.
	History []Iteration
	// Stopped is "converged" if the outputs stopped changing, and "iterations"
	// if Settings.Iterations ran out first.
	Stopped string
	// Phases has the time spent in each kind of work, in order of first use.
	Phases []Phase
	// Searches has the least exact neighbour search behind each graph.
	Searches []Search
	// LabelNext lists up to 100 unlabelled rows whose labels would teach the
	// most, best first: uncertain rows, spread over the classes in doubt.
	LabelNext []int
	// Imputed, if Options.Impute was set, has a copy of each view with its gaps
	// filled in the input's units. A row with no view stays NaN.
	Imputed []*mat.Dense
	// Warnings describe what was repaired or looks wrong.
	Warnings []string

	// subjects and streamed are as in the fit's options, for [Compact].
	subjects []int
	streamed int
	// clustered says that labels were held out by batch or cluster, which Compact cannot do.
	clustered bool
}

// Iteration records one pass of the main loop. Each term of the objective
// includes its β, and is measured just after the update that minimises it. The
// graphs change between passes, so the sum need not fall.
type Iteration struct {
	// Error is the weighted squared error of the outputs against the labels.
	Error float64 `json:"error"`
	// Ridge is the β1 term.
	Ridge float64 `json:"ridge"`
	// Entropy is the β2 term.
	Entropy float64 `json:"entropy"`
	// OutputSmoothness is the β3 term.
	OutputSmoothness float64 `json:"output_smoothness"`
	// LabelSmoothness is the β4 and anchor terms.
	LabelSmoothness float64 `json:"label_smoothness"`
	// Alignment is the β5 term.
	Alignment float64 `json:"alignment"`
	// Change is the root mean square distance that a row's output moved.
	Change float64 `json:"change"`
	// ViewWeights is as in [Result].
	ViewWeights []float64 `json:"view_weights"`
}

// Objective returns the sum of the terms.
func (it Iteration) Objective() float64 {
	return it.Error + it.Ridge + it.Entropy + it.OutputSmoothness + it.LabelSmoothness + it.Alignment
}

// Phase is the total time spent in one kind of work.
type Phase struct {
	Name string
	Time time.Duration
}

// Search says how the neighbours of one graph were found.
type Search struct {
	// Graph is "fused", "labels", "view NAME" or "donors NAME".
	Graph string `json:"graph"`
	// Method is a method of package knn.
	Method string `json:"method"`
	// Recall is the share of true neighbours found: 1 for an exact search, and
	// otherwise estimated on a sample.
	Recall float64 `json:"recall"`
}
