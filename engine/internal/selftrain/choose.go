package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// fewestToChoose is the number of held-out labels that may change a weight.
	fewestToChoose = 10
	// Such a change must gain so many standard errors: fewer toward the simpler fit.
	gainToRaise, gainToLower = 2, 1
)

// climb moves along a ladder of so many rungs, from start, while one of the next stride
// rungs has a clearly lower held-out loss. It returns the last rung and its outputs.
func climb(e *env, l *labels, start, rungs, stride int, outputs func(rung int) blas.Matrix) (int, blas.Matrix) {
	at, best := start, outputs(start)
	loss := heldOutLosses(e, l, best)
	for _, way := range [][2]int{{1, gainToRaise}, {-1, gainToLower}} {
		step, needed := way[0], float64(way[1])
		for rung := start + step; len(loss) >= fewestToChoose && rung >= 0 && rung < rungs && (rung-at)*step <= stride && at*step >= start*step; rung += step {
			next := outputs(rung)
			if nextLoss := heldOutLosses(e, l, next); compute.Gain(nextLoss, loss) > needed {
				at, best, loss = rung, next, nextLoss
			}
		}
	}
	return at, best
}

// heldOutLosses returns the Brier loss of each hidden row's scores, under the last
// biases.
func heldOutLosses(e *env, l *labels, outputs blas.Matrix) []float64 {
	held, scores := e.heldOut(outputs), make([]float64, e.classes)
	gain, losses := assess.Gain(held, compute.UpTo(held.Rows)), make([]float64, held.Rows)
	for at, i := range slices.Concat(e.folds...) {
		row, balance := blas.Row(held, at), assess.Balance{Gain: gain, Bias: l.balances[e.hiddenIn[i]].Bias}
		balance.Apply(row, row)
		e.sharpening.Soften(scores, row)
		scores[e.class[i]]--
		losses[at] = blas.Dot(scores, scores)
	}
	return losses
}
