package assess

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// spread is the root mean square length of centred outputs after their gain. A
	// one-hot label has 0.7 to 1.
	spread = 0.8
	// mostGain bounds the gain of outputs that hardly vary.
	mostGain = 50
	// biasSteps is the number of Newton steps for the biases, of at most biasStep each.
	biasSteps, biasStep = 10, 0.15
	// damping allows for the other classes' steps, which add to a class's own.
	damping = 0.8
	// A bias of 1 is worth missing a share by slackRows rows, and by fewRowsSlack / n
	// more among n, since the shares of a few rows are a matter of chance.
	slackRows, fewRowsSlack = 3, 1000
	// settledBias is a step that changes next to no label.
	settledBias = 0.004
	// biasValues bounds the outputs that fix them.
	biasValues = 1 << 17
	// barred is the bias of a class that must not be predicted.
	barred = -1e3
)

// A Balance maps the outputs o of ridge fits, which shrink toward their mean and
// toward the large classes, to Gain·o + Bias.
type Balance struct {
	Gain float64
	Bias []float64
}

// NewBalance returns the balance that only bars the classes which h never scores.
func NewBalance(h *Sharpening) Balance {
	b := Balance{1, make([]float64, len(h.Factor))}
	for c, f := range h.Factor {
		if f == 0 {
			b.Bias[c] = barred
		}
	}
	return b
}

// Apply sets dst, which may be outputs, to the balanced outputs of one row.
func (b *Balance) Apply(dst, outputs []float64) {
	for c, bias := range b.Bias {
		dst[c] = b.Gain*outputs[c] + bias
	}
}

// Gain returns the factor that gives some rows of outputs the usual spread.
func Gain(outputs blas.Matrix, rows []int32) float64 {
	squares := 0.0
	for _, i := range rows {
		row := blas.Row(outputs, int(i))
		sum := compute.Sum(row)
		squares += blas.Dot(row, row) - sum*sum/float64(len(row))
	}
	if squares <= 0 {
		return 1
	}
	return min(spread*math.Sqrt(float64(len(rows))/squares), mostGain)
}

// Fit sets the gain from the rows free of outputs, and moves the biases until the
// scores of the unlabelled rows have about the given class shares. The biases are the
// dual variables of that constraint, under a penalty that grows with its uncertainty.
func (b *Balance) Fit(pool *compute.Pool, h *Sharpening, outputs blas.Matrix, free, unlabelled []int32, shares *Shares) {
	classes, all := outputs.Cols, float64(len(unlabelled))
	rows := compute.Sample(unlabelled, max(biasValues/classes, 2048))
	b.Gain = Gain(outputs, compute.Sample(free, CalibrationSample))
	if shares.Mean == nil || len(rows) == 0 {
		return
	}
	sums, some := make([]float64, 2*classes), blas.New(len(rows), classes)
	pool.Gather(some, outputs, rows)
	for steps, moved := 0, 1.0; steps < biasSteps && moved > settledBias; steps++ {
		moved = 0
		pool.Sum(sums, len(rows), 512, func(ws *compute.Workspace, lo, hi int, acc []float64) {
			space := ws.Work.Matrix(2, classes)
			balanced, scores := blas.Row(space, 0), blas.Row(space, 1)
			for i := lo; i < hi; i++ {
				b.Apply(balanced, blas.Row(some, i))
				h.Soften(scores, balanced)
				for c, y := range scores {
					if y > 2*ScoreFloor {
						acc[c] += y
						acc[classes+c] += 3 * math.Sqrt(y) * (1 - y) // about ∂y / ∂bias
					}
				}
			}
		})
		compute.Scale(sums, 1/float64(len(rows)))
		for c, share := range shares.Mean {
			if h.Factor[c] == 0 {
				continue
			}
			slack := (slackRows+fewRowsSlack/all)/all + shares.Deviation[c]
			step := (share - sums[c] - slack*b.Bias[c]) / (sums[classes+c] + slack)
			moved = max(moved, math.Abs(step))
			b.Bias[c] += min(max(damping*step, -biasStep), biasStep)
		}
	}
}
