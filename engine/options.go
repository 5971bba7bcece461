package engine

import "gonum.org/v1/gonum/mat"

// Options control a fit. The zero value gives good defaults.
type Options struct {
	Settings

	// Names label the data in messages and in the model. Any may be left out.
	Names Names
	// Seed drives every random choice. The same seed gives the same result at
	// any thread count.
	Seed uint64
	// Threads is the most goroutines that work at once; 0 means GOMAXPROCS.
	Threads int
	// Exact forbids approximate neighbour search, which is otherwise used on
	// large inputs and reported in [Result.Searches].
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
