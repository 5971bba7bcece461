package model

import (
	"errors"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/engine/internal/batch"
	"github.com/ssimv-tsk/ssimv/engine/internal/decide"
	"github.com/ssimv-tsk/ssimv/engine/internal/drift"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// NoLabel marks a row that has no view, and so no prediction.
const NoLabel = -1

// ErrEmpty is the error of using the zero Model.
var ErrEmpty = errors.New("the model is empty; fit or load one")

// A Model is a set of fitted rules. Nothing changes it once it is made.
type Model struct {
	Classes []string
	Views   []View
	Bases   []Base // one per view, then the joined one if any
	// Compact, in a compact model, has a base per view, and Bases is nil. Of a view's
	// Transform only the sentinels then apply.
	Compact []CompactBase
	// Trees is nil unless boosted trees have a share of the outputs.
	Trees *Trees
	// References is nil, or has for each view what aligns a new batch with the fit's rows,
	// which is nil for a view that cannot be aligned.
	References []*batch.Reference
	// Sampled is true if the rules' covers are scaled up from a sample.
	Sampled     bool
	Sharpening  assess.Sharpening
	Calibration assess.Calibration
	// Decisions is nil if the model is uncalibrated, or from a release that lacked them.
	Decisions *decide.Calibration
	// Confusions has one for each view. It is nil if there is only one, or likewise.
	Confusions []decide.Confusion
	// DoubtsFar gives a far row the confidence of a guess, 1/C.
	DoubtsFar bool
	// Settings is a record of the fit's settings, as JSON. Prediction never reads it.
	Settings string
	// Metadata is the caller's own. Prediction never reads it.
	Metadata map[string]string
}

// A View is what a model keeps of one view.
type View struct {
	Name      string
	Features  []string
	Transform preprocess.Transform
	// Profile, if not nil, describes the view's raw rows in the fit. Prediction never reads it.
	Profile *drift.Profile
}

// A Base is one TSK system. Unless it has Shares, it votes on the rows that have
// all its views.
type Base struct {
	Views       []int   // indices of the views whose scaled features z it reads, side by side
	Weight      float64 // a
	Antecedents *fuzzy.Antecedents
	// Consequents is K(d+1) × C. Row j·K + k holds rule k's coefficients of
	// input j, where input 0 is the constant 1 and input j is z[j−1].
	Consequents blas.Matrix
	Reach       float64 // the remoteness of the most remote training row
	// Shares, if not nil, has a share per view, and they sum to 1. The base then votes
	// on every row, reading 0 for the views that the row lacks, with Weight times the
	// square of the shares of the views that it has.
	Shares []float64
	// Covers is nil, or has one for each rule.
	Covers []Cover
}

// Calibrated reports whether confidence is an estimated chance of being right.
func (m *Model) Calibrated() bool { return len(m.Calibration.Margins) > 0 }

// coefficients returns rule k's coefficient of an input for each class. Input 0
// is the constant 1, and input j is z[j−1].
func (b *Base) coefficients(k, input int) []float64 {
	return blas.Row(b.Consequents, input*b.Antecedents.Rules()+k)
}
