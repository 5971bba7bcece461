package solver

import (
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
)

// Config holds the settings of the main loop. engine.Settings describes them.
type Config struct {
	Iterations                 int
	Tolerance                  float64
	Beta2, Beta3, Beta4, Beta5 float64
	Anchor, LabelWeight, Power float64

	RandomStart         bool // and not a ridge fit
	MeanLoss            bool // and not a sum
	ScaledCliques       bool // and not unit weights
	NormalisedAlignment bool // and not raw
	OwnUnlabelledGraph  bool // and not the view's graph restricted
	FuzzySpace          bool // and not the scaled features
	Seed                uint64
}

// An Input is what the earlier stages hand to the main loop.
type Input struct {
	Data     *preprocess.Data
	Labels   *preprocess.Labels
	Graphs   *graphs.Prepared
	Searcher *graphs.Searcher
	Rules    *tsk.ImputedEnsemble
	// Prior is fitted to the pseudo labels as they change.
	Prior *assess.Prior
}

// An Iteration records one pass of the main loop.
type Iteration = trace.Iteration
