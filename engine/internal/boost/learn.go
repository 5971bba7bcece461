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

// Learn boosts trees on some labelled rows, and says what each input gained. It draws the same
// random numbers every time. If ctx is cancelled, it returns the trees that it has.
func Learn(ctx context.Context, views preprocess.Views, labels *preprocess.Labels, rows []int32, config Config) (*Ensemble, *Gains) {
	e := &Ensemble{Inputs: screen(views, labels, rows, config.Absence), Constants: make([]float64, labels.Classes())}
	for _, i := range rows {
		e.Constants[labels.Class[i]] += 1 / float64(len(rows))
	}
	gains := newGains(e.Inputs, labels.Classes())
	if len(e.Inputs) == 0 {
		return e, gains
	}
	x, outputs := Read(new(compute.Workspace), e.Inputs, views, rows), blas.New(len(rows), labels.Classes())
	random := rand.New(rand.NewPCG(1, uint64(len(rows))))
	if !config.Absence {
		disguiseGaps(random, x, e.Inputs, views, rows)
	}
	e.Evaluate(outputs, x)
	g := &grower{
		shape: newShape(len(rows), len(e.Inputs), config.Trial), random: random,
		columns: x, residuals: blas.New(len(rows), labels.Classes()), gains: gains,
	}
	classes := compute.Pick(labels.Class, rows)
	for n := 0; n < g.trees && ctx.Err() == nil; n++ {
		if tree := g.grow(setResiduals(g.residuals, outputs, classes)); len(tree.Splits) > 0 {
			tree.add(outputs, x)
			e.Trees = append(e.Trees, tree)
		}
	}
	return e.First(1), gains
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
