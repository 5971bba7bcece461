package holdout

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"gonum.org/v1/gonum/stat"
)

const (
	// comparedLabels bounds the held-out rows that are compared, which keeps the test from
	// finding differences too slight to matter.
	comparedLabels = 200
	// shuffles is the number of permutations that show what chance gives, and clearDifference
	// how many of their standard deviations a difference must lie above their mean. That is
	// high, since in few dimensions chance has a long tail.
	shuffles, clearDifference = 40, 4
)

// Confounded reports whether the held-out rows that were given a class differ, on average, from
// the unlabelled rows that were given it. With labels drawn at random they cannot. They do if
// the fit tells the classes by something, such as a plate, that goes with them only among the
// labels: the rest of what marks a class is then missing from the unlabelled rows that get it.
//
// predicted gives the class of an unlabelled row. Sparse views are left out.
func (ev *Evidence) Confounded(views preprocess.Views, labels *preprocess.Labels, predicted func(row int32) int) bool {
	views = slices.DeleteFunc(slices.Clone(views), (*preprocess.View).IsSparse)
	held, others := compute.Sample(compute.UpTo(len(ev.Rows)), comparedLabels), compute.Sample(labels.Unlabelled, queryRows)
	if len(views) == 0 || len(held) < FewestMargins || len(others) < FewestMargins {
		return false
	}
	x := views.Design(new(compute.Buffer), slices.Concat(compute.Pick(ev.Rows, held), others), nil)
	classes := make([]samples, labels.Classes())
	for at, n := range held {
		class := &classes[compute.Argmax(blas.Row(ev.Fit.HeldOut, int(n)))]
		class.rows, class.first = append(class.rows, at), class.first+1
	}
	for at, i := range others {
		class := &classes[predicted(i)]
		class.rows = append(class.rows, len(held)+at)
	}

	differences, random := make([]float64, 1+shuffles), rand.New(rand.NewPCG(0, 0))
	for _, class := range classes {
		class.addDifferences(differences, x, random)
	}
	mean, deviation := stat.MeanStdDev(differences[1:], nil)
	return differences[0] > mean+clearDifference*math.Max(deviation, 1e-9)
}

// samples are two samples of rows: the first so many, and the rest.
type samples struct {
	rows  []int
	first int
}

// addDifferences adds the squared distance between the samples' means to differences[0], in
// units that make chance's share the same for any sizes. It adds that of shuffled rows to each
// of the others.
func (s samples) addDifferences(differences []float64, x design.Matrix, random *rand.Rand) {
	first, all := float64(s.first), float64(len(s.rows))
	if first == 0 || first == all {
		return
	}
	centre, gap := make([]float64, x.Cols), make([]float64, x.Cols)
	for _, i := range s.rows {
		x.AddRow(centre, first/all, i)
	}
	for at := range differences {
		clear(gap)
		for _, i := range s.rows[:s.first] {
			x.AddRow(gap, 1, i)
		}
		differences[at] += blas.SqDist(gap, centre) * all / (first * (all - first))
		random.Shuffle(len(s.rows), func(a, b int) { s.rows[a], s.rows[b] = s.rows[b], s.rows[a] })
	}
}
