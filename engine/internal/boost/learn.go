package boost

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// FewestLabels is the number of labels from which a class can have a leaf of its own, even when one
// of them is held out.
const FewestLabels = leastRows + 1

// Config holds what a caller may choose.
type Config struct {
	// Trial asks for a few trees that learn fast, to show cheaply what more would do.
	Trial bool
	// Absence lets the trees read missing views and cells.
	Absence bool
}

// A Learner boosts trees on some labelled rows. It draws the same random numbers every time.
type Learner struct {
	grower
	ensemble Ensemble
	classes  []int
	outputs  blas.Matrix // of the trees so far
	tried    int         // trees, among which are those that found no split
}

// NewLearner chooses the inputs, and grows no tree yet.
func NewLearner(views preprocess.Views, labels *preprocess.Labels, rows []int32, config Config) *Learner {
	inputs, classes := screen(views, labels, rows, config.Absence), labels.Classes()
	l := &Learner{
		grower: grower{
			shape: newShape(len(rows), len(inputs), config.Trial), random: rand.New(rand.NewPCG(1, uint64(len(rows)))),
			columns: Read(new(compute.Workspace), inputs, views, rows), residuals: blas.New(len(rows), classes), gains: newGains(inputs, classes),
		},
		ensemble: Ensemble{Inputs: inputs, Constants: make([]float64, classes)},
		classes:  compute.Pick(labels.Class, rows), outputs: blas.New(len(rows), classes),
	}
	for _, class := range l.classes {
		l.ensemble.Constants[class] += 1 / float64(len(rows))
	}
	if !config.Absence {
		disguiseGaps(l.random, l.columns, inputs, views, rows)
	}
	l.ensemble.Evaluate(l.outputs, l.columns)
	return l
}

// Grow adds trees up to the given part of all that suit the rows, or until ctx is cancelled. It returns the
// ensemble so far, and what each input has gained, which a later call adds to.
func (l *Learner) Grow(ctx context.Context, part float64) (*Ensemble, *Gains) {
	for ; float64(l.tried) < part*float64(l.trees) && len(l.ensemble.Inputs) > 0 && ctx.Err() == nil; l.tried++ {
		if tree := l.grow(setResiduals(l.residuals, l.outputs, l.classes)); len(tree.Splits) > 0 {
			tree.add(l.outputs, l.columns)
			l.ensemble.Trees = append(l.ensemble.Trees, tree)
		}
	}
	return l.ensemble.First(1), l.gains
}

// disguiseGaps fills each missing value of the rows' inputs x from a random row that has it.
// Otherwise those rows would all lie at the mean, where a tree could pick them out.
func disguiseGaps(random *rand.Rand, x blas.Matrix, inputs []Input, views preprocess.Views, rows []int32) {
	all := compute.UpTo(len(rows))
	for n, in := range inputs {
		view, values := views[in.View], blas.Row(x, n)
		measured := compute.Filter(all, func(at int32) bool {
			return view.Has(rows[at]) && (view.IsSparse() || !view.IsGap(values[at]))
		})
		for _, at := range compute.Without(all, measured) {
			values[at] = values[measured[random.IntN(len(measured))]]
		}
	}
}

// setResiduals sets each row's label less its projected outputs, which is minus the gradient of
// the loss. It returns the rows for which that is not 0. The others are right by a wide
// margin, and the next tree can ignore them.
func setResiduals(residuals, outputs blas.Matrix, classes []int) (active []int32) {
	active = make([]int32, 0, len(classes))
	for i, class := range classes {
		row := blas.Row(residuals, i)
		kernel.ProjectToSimplex(row, blas.Row(outputs, i))
		compute.Scale(row, -1)
		if row[class]++; row[class] > 1e-9 {
			active = append(active, int32(i))
		}
	}
	return active
}

// First returns the ensemble of the first part of the trees, with only the inputs that they read.
func (e *Ensemble) First(part float64) *Ensemble {
	first := &Ensemble{Constants: e.Constants}
	places := slices.Repeat([]int{-1}, len(e.Inputs))
	for _, t := range e.Trees[:int(math.Ceil(part*float64(len(e.Trees))))] {
		t.Splits = slices.Clone(t.Splits)
		for at := range t.Splits {
			input := &t.Splits[at].Input
			if places[*input] < 0 {
				places[*input], first.Inputs = len(first.Inputs), append(first.Inputs, e.Inputs[*input])
			}
			*input = places[*input]
		}
		first.Trees = append(first.Trees, t)
	}
	return first
}
