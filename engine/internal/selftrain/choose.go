package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// fewestToChoose is the number of held-out labels that may change a weight.
const fewestToChoose = 10

// climb moves along a ladder of so many rungs, from start, while the held-out loss of
// the next rung's outputs is lower by clear standard errors. It returns the last rung
// and its outputs.
func climb(e *env, l *labels, start, rungs int, clear float64, outputs func(rung int) blas.Matrix) (int, blas.Matrix) {
	at, best := start, outputs(start)
	loss := heldOutLosses(e, l, best)
	for _, step := range []int{1, -1} {
		for len(loss) >= fewestToChoose && clear < 50 && at+step >= 0 && at+step < rungs && (step > 0 || at <= start) {
			next := outputs(at + step)
			nextLoss := heldOutLosses(e, l, next)
			if !(compute.Gain(nextLoss, loss) > clear) {
				break
			}
			at, best, loss = at+step, next, nextLoss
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
