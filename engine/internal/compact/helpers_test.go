package compact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
)

// newInput draws standard normal rows with a view of each width. classOf gets all of a
// row's values side by side and may change them. No row has a label of the user's.
func newInput(rows, classes int, classOf func(x []float64, random *rand.Rand) int, widths ...int) Input {
	random, all := rand.New(rand.NewPCG(1, uint64(rows))), 0
	in := Input{Classes: classes, Known: slices.Repeat([]int{-1}, rows), Confidence: slices.Repeat([]float64{1}, rows)}
	for _, width := range widths {
		all += width
		in.Views = append(in.Views, model.View{Features: make([]string, width)})
		in.X = append(in.X, preprocess.Raw{Matrix: design.FromDense(blas.New(rows, width))})
	}
	for i := range rows {
		x := make([]float64, all)
		for j := range x {
			x[j] = random.NormFloat64()
		}
		in.Fitted = append(in.Fitted, classOf(x, random))
		for _, view := range in.X {
			x = x[copy(blas.Row(view.Dense, i), x):]
		}
	}
	return in
}

// above returns the class 1 if x is above 0, and otherwise 0.
func above(x float64) int {
	if x > 0 {
		return 1
	}
	return 0
}

func byFirst(x []float64, _ *rand.Rand) int { return above(x[0]) }

func allRows(in Input) []int32 { return compute.UpTo(len(in.Fitted)) }

// grown returns a learner that has grown its trees on all rows.
func grown(t *testing.T, in Input, budget int) *learner {
	t.Helper()
	s := newSample(in, allRows(in), len(in.Fitted))
	var views []*view
	for v := range in.X {
		views = append(views, newView(&in.X[v], &in.Views[v], s))
	}
	l := newLearner(s, s.weight, views)
	l.grow(t.Context(), views, budget)
	return l
}

// fitted returns a learner that has also fitted its consequents.
func fitted(t *testing.T, in Input, budget int) *learner {
	t.Helper()
	l := grown(t, in, budget)
	l.fitConsequents(t.Context())
	return l
}

func (l *learner) ruleCount() (rules int) {
	for _, t := range l.trees {
		rules += len(t.leaves)
	}
	return rules
}

// outputsOf returns what a model with these bases gives on all rows.
func outputsOf(in Input, bases []model.CompactBase) blas.Matrix {
	m := model.Model{Classes: make([]string, in.Classes), Views: in.Views, Compact: bases}
	return m.CompactOutputs(in.X, allRows(in))
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }
