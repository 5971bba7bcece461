package selftrain

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An improvement of so many standard errors is fair or strong evidence.
const fair, strong = 1, 2

// A choice is a weight that held-out rows may change. Each run has its own, and chooses it by
// the rows that the other runs hide. If its own hidden rows had a say, they would pick
// whatever happens to suit them, and flatter the estimate.
type choice struct {
	values []float64 // ascending
	at     []int     // the index of each run's present one
	// stride is how many values it looks ahead.
	stride int
	// toRise and toFall are the evidence that raises it, and that lowers it.
	toRise, toFall float64
}

// startingAt returns c with every run at the value of the given index.
func (c choice) startingAt(e *env, at int) choice {
	c.at = slices.Repeat([]int{at}, e.folds.Runs())
	return c
}

// chosen returns each run's weight.
func (c *choice) chosen() (weights []float64) {
	for _, at := range c.at {
		weights = append(weights, c.values[at])
	}
	return weights
}

// everywhere returns the same weight for each run.
func everywhere(e *env, weight float64) []float64 {
	return slices.Repeat([]float64{weight}, e.folds.Runs())
}

// improve moves each run's weight up, or else down, while that clearly lowers the loss. heldOut
// gives the hidden rows' outputs if every run had the same weight.
func (c *choice) improve(e *env, l *labels, heldOut func(weight float64) blas.Matrix) {
	if !e.budget.Chooses(len(e.folds.Hidden)) {
		return
	}
	known := make([][]float64, len(c.values))
	lossesAt := func(at int) []float64 {
		if known[at] == nil {
			known[at] = losses(e, l, heldOut(c.values[at]))
		}
		return known[at]
	}
	for run, start := range c.at {
		rows := e.folds.Advisers(run)
		search := func(direction int, needed float64) {
			for next := start + direction; next >= 0 && next < len(c.values) && (next-c.at[run])*direction <= c.stride; next += direction {
				if compute.Improvement(compute.Pick(lossesAt(next), rows), compute.Pick(lossesAt(c.at[run]), rows)) > needed {
					c.at[run] = next
				}
			}
		}
		if search(1, c.toRise); c.at[run] == start {
			search(-1, c.toFall)
		}
	}
}

// losses returns the loss of each hidden row's scores, given its outputs, which it overwrites.
func losses(e *env, l *labels, held blas.Matrix) []float64 {
	scores := blas.New(held.Rows, held.Cols)
	rebalance(e, l, held)
	for at := range held.Rows {
		e.sharpening.Soften(blas.Row(scores, at), blas.Row(held, at))
	}
	return e.folds.Losses(scores)
}

// rebalance gives the outputs of the hidden rows the usual spread, and their runs' last biases.
func rebalance(e *env, l *labels, held blas.Matrix) {
	gain := assess.Gain(held, compute.UpTo(held.Rows))
	for at, run := range e.folds.HiddenFrom {
		balance := assess.Balance{Gain: gain, Bias: l.balances[run].Bias}
		balance.Apply(blas.Row(held, at), blas.Row(held, at))
	}
}
