package compact

import (
	"context"
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/model"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// A class needs constantShare of a rule's rows to get a constant there, which keeps
	// the rules of many classes short.
	constantShare = 0.01
	// These are the steps of L-BFGS before each choice of slopes, and after the last.
	// Ending with as few as 3 loses a point where classes are many.
	earlySteps, finalSteps = 3, 8
	// Second trees are removed if the first give the fit's classes a mean probability of
	// enoughCertainty. That halves the rules of easy data, and costs no accuracy.
	enoughCertainty = 0.97
)

// fitConsequents gives every rule its constants and slopes. They are fitted as logits,
// so a view that knows more has more say in the mean.
func (l *learner) fitConsequents(ctx context.Context) {
	l.joint = blas.New(len(l.weight), l.classes)
	for _, t := range l.trees {
		t.logits, t.probabilities = blas.New(len(t.rows), l.classes), blas.New(len(t.rows), l.classes)
		l.cover(t)
		for _, f := range t.leaves {
			l.addConstants(t, f)
		}
	}
	minimise(ctx, l.loss, l.parameters, l.curvature, earlySteps)
	if l.firstTreesSuffice() {
		l.removeSecondTrees(func(*tree) bool { return true })
	}
	for round := range model.MostSlopes {
		parameters, curvature := l.parameters, l.curvature
		l.parameters, l.curvature = nil, nil
		for _, t := range l.trees {
			for _, f := range t.leaves {
				from, to := f.first, f.first+len(f.classes)+len(f.slopes)
				f.first = len(l.parameters)
				l.parameters, l.curvature = append(l.parameters, parameters[from:to]...), append(l.curvature, curvature[from:to]...)
				if len(f.slopes) == round {
					l.addSlope(t, f)
				}
			}
		}
		steps := earlySteps
		if round == model.MostSlopes-1 {
			steps = finalSteps
		}
		minimise(ctx, l.loss, l.parameters, l.curvature, steps)
	}
}

// cover counts the rows of each leaf.
func (l *learner) cover(t *tree) {
	strongest, strength := make([]*leaf, len(t.rows)), make([]float64, len(t.rows))
	for _, f := range t.leaves {
		f.covered = make([]float64, l.classes)
		for n, at := range f.members {
			if f.strength[n] > strength[at] {
				strongest[at], strength[at] = f, f.strength[n]
			}
		}
	}
	for at, f := range strongest {
		if i := t.rows[at]; f != nil {
			f.covered[l.class[i]] += l.represents[i]
		}
	}
}

// addConstants starts a rule's constants near the logarithms of its class shares.
func (l *learner) addConstants(t *tree, f *leaf) {
	counts, squares := make([]float64, l.classes), 0.0
	for n, at := range f.members {
		w := l.weight[t.rows[at]] * f.strength[n]
		counts[l.class[t.rows[at]]] += w
		squares += w * f.strength[n]
	}
	if f.class = compute.Argmax(f.covered); f.covered[f.class] == 0 {
		f.class = compute.Argmax(counts)
	}
	total := compute.Sum(counts)
	f.first = len(l.parameters)
	for c, count := range counts {
		if c == f.class || count > constantShare*total {
			share := (count + 0.5) / (total + 1)
			f.classes = append(f.classes, c)
			l.parameters = append(l.parameters, math.Log1p(count/(constantShare*total+0.5)))
			l.curvature = append(l.curvature, squares*(share*(1-share)+0.02)+constantRidge)
		}
	}
}

// firstTreesSuffice reports whether the first trees are already certain of the rows.
func (l *learner) firstTreesSuffice() bool {
	right, total := 0.0, 0.0
	for _, t := range l.trees {
		if !t.second && len(t.leaves) > 1 {
			for at, i := range t.rows {
				right, total = right+l.weight[i]*blas.Row(t.probabilities, at)[l.class[i]], total+l.weight[i]
			}
		}
	}
	return right > enoughCertainty*total
}
