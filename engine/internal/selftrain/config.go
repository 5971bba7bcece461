package selftrain

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/boost"
	"github.com/ssimv-tsk/ssimv/engine/internal/budget"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/holdout"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
)

// Config holds the settings of the loop. engine.Settings describes them.
type Config struct {
	Iterations         int
	Tolerance          float64
	Beta2, Beta4       float64
	Anchor             float64
	LabelWeight, Power float64
	// Sample is the most unlabelled rows in the loop: 0 for as many as are cheap, and
	// negative for all.
	Sample int

	AutoSmoothing  bool // and not Beta4 and Anchor as they are
	EstimateShares bool // and not those of the prior
	// Trees lets boosted trees try for a share of the vote, and Absence lets them read
	// what a row lacks.
	Trees, Absence bool
}

// An Input is what the earlier stages hand to the loop.
type Input struct {
	Data   *preprocess.Data
	Folds  *holdout.Folds
	Budget budget.Budget
	// Rows are those that may teach the rules: all but the far ones.
	Rows     []int32
	Searcher *graphs.Searcher
	Rules    *tsk.Ensemble
	// Factor bars classes, as in [assess.Sharpening], and Shares are the classes' at the start.
	Factor []float64
	Shares assess.Shares
}

// A Result is where the loop ended.
type Result struct {
	// Scores is Y, and Voted the outputs that it was sharpened from. Both are N×C.
	Scores, Voted blas.Matrix
	// Bases has the fitted rules of each member of the ensemble.
	Bases []Fitted
	Trees Trees
	// RuleOutputs is what the rules alone give a sample of the rows, as a model would.
	RuleOutputs blas.Matrix
	History     []trace.Iteration
	Converged   bool

	// Looped lists the unlabelled rows that took part in the loop. The rules alone
	// labelled the others.
	Looped []int32
	// Trust is the share of the rules that was learned from pseudo labels.
	Trust float64
	// Smoothing is the last multiple of β4 and the anchor.
	Smoothing float64
	Shares    assess.Shares
	Evidence  holdout.Evidence
}

// Trees are what became of the boosted trees.
type Trees struct {
	// Ensemble, with the balance folded in, has this Share of the outputs. It is nil if that is 0.
	Ensemble *boost.Ensemble
	Share    float64
	// Gains are those of the fit's own trees, and FoldGains those of the other runs'. Either is nil
	// if none were grown.
	Gains     *boost.Gains
	FoldGains []*boost.Gains
}

// Fitted is a rule base's final unknowns, for inputs that its scales have not
// multiplied.
type Fitted struct {
	Weight      float64     // a
	Consequents blas.Matrix // P, with the balance folded in
	Reach       float64
}
