package baseline

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ssimv-tsk/ssimv/bench/internal/grid"
	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	landmarks = 100
	// mixRidge keeps the mix of landmarks unique when some of them are alike.
	mixRidge = 1e-3
	// newtonSteps and halvings are bounds that a solve does not come near.
	newtonSteps, halvings = 100, 40
)

// MVLSVM is the landmark-based multi-view SVM (Zantedeschi, Emonet and Sebban, 2018).
// A row x holds its Gaussian similarities, in each view, to landmarks drawn from the
// complete rows, and a 1. For each class against the rest it minimises
//
//	½‖w‖² + C Σ max(0, 1 − yᵢ xᵢw)²
//
// The similarities in a missing view are those of the mix of landmarks that best
// explains the row's others. Where complete rows are too few, filled ones serve too.
var MVLSVM = Comparator{
	Grid:    grid.Grid{{Name: "c", Values: []float64{1, 0.1, 10, 100}}},
	prepare: prepareMVLSVM,
	width:   func(int) int { return landmarks },
}

type mvlSVM struct{ x blas.Matrix }

func prepareMVLSVM(t *table) (model, error) {
	marks := t.shuffled(t.all, streamLandmarks)
	complete := marks
	for v := range t.views {
		complete = t.rowsWith(v, true, complete)
	}
	if len(complete) >= min(landmarks, len(marks)/4+1) {
		marks = complete
	}
	marks = marks[:min(landmarks, len(marks))]
	var near []blas.Matrix
	for _, z := range t.views {
		near = append(near, similarities(z, marks))
	}
	if err := t.rebuild(near, marks); err != nil {
		return nil, err
	}
	x := pick(t.all, near...)
	centre(x) // so that the penalty on the intercept costs little
	return mvlSVM{withOnes(x)}, nil
}

// similarities returns exp(−d²/m) from each row to each landmark, where m is the mean of d².
func similarities(z blas.Matrix, marks []int) blas.Matrix {
	points, near := pick(marks, z), blas.New(z.Rows, len(marks))
	for i := range z.Rows {
		for at := range marks {
			blas.Row(near, i)[at] = blas.SqDist(blas.Row(z, i), blas.Row(points, at))
		}
	}
	floats.Scale(-1/max(stat.Mean(near.Data, nil), negligible), near.Data)
	blas.Exp(near.Data)
	return near
}

// rebuild replaces the similarities in each missing view. With Λ those of the
// landmarks, they are r·Λ_missing for the r that minimises ‖r·Λ_present − x_present‖².
// That is also the regression of the landmarks' missing similarities on their present ones.
func (t *table) rebuild(near []blas.Matrix, marks []int) error {
	filled := make([]blas.Matrix, len(near))
	for v := range near {
		filled[v] = pick(marks, near[v])
	}
	for _, rows := range t.patterns() {
		var has, theirs []blas.Matrix
		for v := range near {
			if t.present[v][rows[0]] {
				has, theirs = append(has, near[v]), append(theirs, filled[v])
			}
		}
		for v := range near {
			if t.present[v][rows[0]] || len(has) == 0 {
				continue
			}
			mix, err := t.regression(pick(t.all[:len(marks)], theirs...), filled[v], mixRidge)
			if err != nil {
				return err
			}
			rebuilt, err := t.product(false, pick(rows, has...), mix)
			if err != nil {
				return err
			}
			put(near[v], rows, rebuilt)
		}
	}
	return nil
}

func (m mvlSVM) fit(t *table, s grid.Setting) (blas.Matrix, error) {
	x, y, w := pick(t.labelled, m.x), make([]float64, len(t.labelled)), blas.New(len(t.classSize), m.x.Cols)
	for class := range t.classSize {
		for at, i := range t.labelled {
			if y[at] = -1; t.labels[i] == class {
				y[at] = 1
			}
		}
		weights, err := t.svm(x, y, s[0])
		if err != nil {
			return w, err
		}
		copy(blas.Row(w, class), weights)
	}
	scores := blas.New(m.x.Rows, w.Rows)
	return scores, blas.Mul(t.ctx, t.threads, false, true, scores, m.x, w)
}

// svm returns w by Newton's method: each step heads for the ridge regression of the
// rows inside the margin, which is the minimum once it has those same rows inside.
func (t *table) svm(x blas.Matrix, y []float64, c float64) ([]float64, error) {
	w := make([]float64, x.Cols)
	objective, inside := hinge(x, y, w, c)
	for range newtonSteps {
		goal, err := t.regression(pick(inside, x), pick(inside, asRows(y, 1)), 1/(2*c))
		if err != nil {
			return nil, err
		}
		lower, within := hinge(x, y, goal.Data, c)
		if slices.Equal(within, inside) {
			return goal.Data, nil
		}
		for n := 0; n < halvings && lower >= objective; n++ {
			floats.Add(goal.Data, w)
			floats.Scale(0.5, goal.Data)
			lower, within = hinge(x, y, goal.Data, c)
		}
		if lower >= objective {
			break
		}
		w, objective, inside = goal.Data, lower, within
	}
	return w, nil
}

// hinge returns the objective of w, and the rows inside its margin.
func hinge(x blas.Matrix, y, w []float64, c float64) (objective float64, inside []int) {
	for i, sign := range y {
		if slack := 1 - sign*blas.Dot(blas.Row(x, i), w); slack > 0 {
			objective, inside = objective+c*slack*slack, append(inside, i)
		}
	}
	return objective + blas.Dot(w, w)/2, inside
}
