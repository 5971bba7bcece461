package engine

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Options control a fit. The zero value gives good defaults.
type Options struct {
	Settings

	// Names label the data in messages and in the model. Any may be left out.
	Names Names
	// Subjects, if not nil, has a number for each row that says whom or what it was
	// measured on, or a negative one where that is unknown. A subject's rows are held out
	// together, and the estimate's interval counts subjects and not rows.
	Subjects []int
	// Batches is the same for the site, plate or day on which each row was measured.
	// Offsets between batches are removed where the data shows them. If the rows to label
	// are from other batches than the labels, whole batches are held out.
	Batches []int
	// Streamed is the number of further unlabelled rows, not given to the fit, that its
	// model will label. The estimate counts them among the rows that get a prediction.
	Streamed int
	// Seed drives every random choice. The same seed gives the same result at
	// any thread count.
	Seed uint64
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads int
	// Exact forbids approximate neighbour search, which is otherwise used on
	// large inputs and reported in [Result.Searches]. Unlike Settings.Search "exact",
	// it leaves the choice between the two exact searches to the fit.
	Exact bool
	// MaxMemory, if positive, refuses a fit before any work when
	// [EstimateMemory] gives more bytes than this.
	MaxMemory int64
	// NonZeros and Labelled sharpen [EstimateMemory], and a fit finds them itself.
	// NonZeros has, per view, the values that a sparse view stores, or 0 for a dense one.
	// Labelled is the number of labelled rows, or 0 if it is unknown.
	NonZeros []int
	Labelled int
	// Impute asks for [Result.Imputed].
	Impute bool
	// Progress, if not nil, is called on the calling goroutine before each
	// phase and after each iteration.
	Progress func(Progress)
}

// Resolve is [Settings.Resolve], and also refuses settings that contradict the other
// options.
func (o Options) Resolve() (Settings, error) {
	s, err := o.Settings.Resolve()
	if o.Exact && s.Search == "approx" {
		err = errors.Join(err, errors.New(`search is "approx", which exact forbids; leave one out`))
	}
	return s, err
}

// checkRows checks the options that describe the rows, of which there are so many.
func (o *Options) checkRows(rows int) error {
	switch {
	case o.Subjects != nil && len(o.Subjects) != rows:
		return fmt.Errorf("there are %d rows, but %d subjects; give one for each row", rows, len(o.Subjects))
	case o.Batches != nil && len(o.Batches) != rows:
		return fmt.Errorf("there are %d rows, but %d batches; give one for each row", rows, len(o.Batches))
	case o.Streamed < 0:
		return fmt.Errorf("the number of streamed rows is %d; want 0 or more", o.Streamed)
	}
	return nil
}

// Names are the user's words for the data.
type Names struct {
	// Views has a distinct name per view. Default: view1, view2, …
	Views []string
	// Features has, per view, a name per column. Default: x1, x2, …
	Features [][]string
	// Classes has a name per class index. Default: 0, 1, …
	Classes []string
}

// Progress says how far a fit has come.
type Progress struct {
	// Phase names the work about to start, as in [Result.Phases]. It is empty
	// at the end of an iteration.
	Phase string
	// Iteration counts from 1, and is 0 before the main loop.
	Iteration int
	// Done is a rough share of the whole fit, from 0 to 1.
	Done float64
	// Scores holds the N×C class scores at the end of an iteration, and is nil
	// otherwise. It is valid only during the call. Rows outside Settings.Sample
	// are 0.
	Scores mat.Matrix
}
