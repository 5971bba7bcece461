package compact

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// These ridge penalties, on logits and on logits per standard deviation, keep the
	// numbers small where a rule's rows are all of one class.
	constantRidge, slopeRidge = 0.03, 0.15
	// A rule is read as being for its commonest class, so that class's constant should lead
	// the others by ownLead logits. ownPenalty weighs the square of what it falls short.
	ownLead, ownPenalty = 0.2, 5
)

// loss is the cross-entropy of each tree's logits and of their mean, with penalties. A tree's
// own term keeps its view useful alone, and a rule's outputs true to its rows. It writes
// the gradient, and leaves each tree's probabilities and residuals for [learner.addSlope].
func (l *learner) loss(parameters, gradient []float64) (loss float64) {
	clear(l.joint.Data)
	for _, t := range l.trees {
		clear(t.logits.Data)
		for _, f := range t.leaves {
			f.addLogits(t.logits, parameters[f.first:])
		}
		for at, i := range t.rows {
			addScaled(blas.Row(l.joint, int(i)), t.share()*l.viewShare[i], blas.Row(t.logits, at))
		}
	}
	loss = l.crossEntropy(l.joint, l.all, l.joint)
	for _, t := range l.trees {
		loss += l.crossEntropy(t.logits, t.rows, t.probabilities)
		for at, i := range t.rows {
			addScaled(blas.Row(t.logits, at), t.share()*l.viewShare[i], blas.Row(l.joint, int(i)))
		}
		for _, f := range t.leaves {
			loss += f.differentiate(gradient[f.first:], parameters[f.first:], t.logits)
		}
	}
	return loss
}

// share returns the tree's share of its view's vote.
func (t *tree) share() float64 {
	if t.other != nil {
		return 0.5
	}
	return 1
}

// addScaled is Axpy for rows too short to repay a call.
func addScaled(dst []float64, scale float64, x []float64) {
	for c := range dst {
		dst[c] += scale * x[c]
	}
}

func (f *leaf) addLogits(logits blas.Matrix, parameters []float64) {
	strength := f.strength[:len(f.members)]
	for at, c := range f.classes {
		constant, column := parameters[at], logits.Data[min(c, len(logits.Data)):]
		for n, i := range f.members {
			column[int(i)*logits.Cols] += constant * strength[n]
		}
	}
	for at, s := range f.slopes {
		factor, column := parameters[len(f.classes)+at], logits.Data[s.class:]
		for n, i := range f.members {
			column[int(i)*logits.Cols] += factor * s.input[n]
		}
	}
}

// differentiate writes the gradient of the rule's parameters, and returns their penalty.
func (f *leaf) differentiate(gradient, parameters []float64, residuals blas.Matrix) (penalty float64) {
	term := func(at, class int, input []float64, ridge float64) {
		sum := ridge * parameters[at]
		for n, i := range f.members {
			sum += input[n] * residuals.Data[int(i)*residuals.Cols+class]
		}
		gradient[at], penalty = sum, penalty+ridge*parameters[at]*parameters[at]/2
	}
	for at, c := range f.classes {
		term(at, c, f.strength, constantRidge)
	}
	for at, s := range f.slopes {
		term(len(f.classes)+at, s.class, s.input, slopeRidge)
	}
	own := slices.Index(f.classes, f.class)
	for at := range f.classes {
		if excess := parameters[at] - parameters[own] + ownLead; at != own && excess > 0 {
			gradient[at] += ownPenalty * excess
			gradient[own] -= ownPenalty * excess
			penalty += ownPenalty * excess * excess / 2
		}
	}
	return penalty
}

// crossEntropy returns the loss of the logits of some rows. It writes
// their softmax to probabilities, and then replaces them by the loss's derivatives.
func (l *learner) crossEntropy(logits blas.Matrix, rows []int32, probabilities blas.Matrix) (loss float64) {
	const limit = 300 // keeps the exponentials and their sum finite and positive
	for at, x := range logits.Data {
		if math.Abs(x) > limit {
			logits.Data[at] = math.Copysign(limit, x)
		}
	}
	for at, i := range rows {
		loss -= l.weight[i] * logits.Data[at*logits.Cols+l.class[i]]
	}
	blas.Exp(logits.Data)
	for at, i := range rows {
		row, p, w := blas.Row(logits, at), blas.Row(probabilities, at), l.weight[i]
		sum := compute.Sum(row)
		inverse := 1 / sum
		for c, x := range row {
			p[c] = x * inverse
			row[c] = w * x * inverse
		}
		row[l.class[i]] -= w
		loss += l.weight[i] * roughLog(sum)
	}
	return loss
}
