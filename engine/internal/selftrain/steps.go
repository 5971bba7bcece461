package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"gonum.org/v1/gonum/mat"
)

// The rough shares of the loop's time that its parts take, when it has every row.
const graphShare, startShare, factorShare, iterationShare = 0.15, 0.15, 0.3, 0.4

// steps run and time the updates, and move the progress on.
type steps struct {
	e   *env
	err error // the first failure; later steps are skipped
	// span is the share of the whole fit that the loop takes.
	span float64
	// ahead has the share of each phase before the first pass, until it has run.
	ahead map[string]float64
}

// outsideRowCost is the cost of a row that the rules alone label, over that of a
// row in the loop.
const outsideRowCost = 0.02

func newSteps(e *env, rows int) *steps {
	inside := float64(len(e.rows))
	return &steps{
		e: e, span: (1 - e.log.Progress.Done) * inside / (inside + outsideRowCost*float64(rows)),
		ahead: map[string]float64{trace.ViewGraphs: graphShare, trace.Start: startShare, trace.Consequents: factorShare},
	}
}

func (s *steps) run(phase string, update func() error) {
	if s.err != nil {
		return
	}
	s.err = s.e.log.Run(s.e.pool.Ctx, phase, update)
	s.advance(s.ahead[phase])
	delete(s.ahead, phase)
}

func (s *steps) advance(share float64) {
	s.e.log.Progress.Done = min(s.e.log.Progress.Done+s.span*share, 1)
}

// beginIteration returns the record of a new iteration.
func (s *steps) beginIteration(r *Result) *trace.Iteration {
	r.History = append(r.History, trace.Iteration{})
	s.e.log.Progress.Iteration = len(r.History)
	return &r.History[len(r.History)-1]
}

// endIteration reports the pseudo labels. Rows outside the loop have none yet.
func (s *steps) endIteration(data *preprocess.Data, l *labels) {
	e := s.e
	if s.advance(iterationShare / float64(e.config.Iterations)); s.err == nil && e.log.Report != nil {
		scores := &loopScores{e.folds.Block(l.y, 0), e.rows, data}
		e.log.Report(trace.Progress{Iteration: e.log.Progress.Iteration, Done: e.log.Progress.Done, Scores: scores})
	}
}

// loopScores shows the loop's pseudo labels as a matrix over the input's rows.
type loopScores struct {
	y    blas.Matrix
	rows []int32
	data *preprocess.Data
}

func (s *loopScores) Dims() (rows, classes int) { return s.data.InputRows, s.y.Cols }

func (s *loopScores) T() mat.Matrix { return mat.Transpose{Matrix: s} }

func (s *loopScores) At(row, class int) float64 {
	at, found := slices.BinarySearchFunc(s.rows, row, func(i int32, row int) int { return int(s.data.Source[i]) - row })
	if !found {
		return 0
	}
	return blas.Row(s.y, at)[class]
}
