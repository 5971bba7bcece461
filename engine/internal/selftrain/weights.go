package selftrain

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/engine/internal/tsk"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// joinedWeights are the weights that the joined base may have, and usualJoinedWeight
// indexes the one that holds without evidence.
var joinedWeights = []float64{0.05, 0.2, 0.5, 0.8, 0.95}

const usualJoinedWeight = 2

// A vote decides the bases' weights. The views share what the joined base leaves.
type vote struct {
	shares []float64
	joined int // an index of joinedWeights
}

func newVote(rules *tsk.Ensemble) *vote {
	return &vote{rules.Shares, usualJoinedWeight}
}

// viewWeights is weigh, recorded in an iteration.
func (v *vote) viewWeights(e *env, it *trace.Iteration, bases []*base, l *labels) blas.Matrix {
	outputs := v.weigh(e, bases, l)
	for _, b := range bases {
		it.ViewWeights = append(it.ViewWeights, b.a)
		it.Entropy += e.config.Beta2 * b.a * math.Log(b.a)
	}
	return outputs
}

// weigh sets each base's a, and returns Σ a W² F / Σ a W².
func (v *vote) weigh(e *env, bases []*base, l *labels) blas.Matrix {
	for at, share := range v.shares {
		bases[at].a = share
	}
	views, weights := mean(e, bases[:len(v.shares)])
	if len(bases) == len(v.shares) {
		return views
	}
	joined := bases[len(v.shares)]
	var outputs blas.Matrix
	v.joined, outputs = climb(e, l, v.joined, len(joinedWeights), 1, func(rung int) blas.Matrix {
		a, mixed := joinedWeights[rung], compute.Clone(views)
		for at, i := range joined.rows {
			w2 := joined.w2[at]
			share, row := a*w2/(a*w2+(1-a)*weights[i]), blas.Row(mixed, int(i))
			compute.Scale(row, 1-share)
			blas.Axpy(share, blas.Row(joined.outputs, at), row)
		}
		return mixed
	})
	joined.a = joinedWeights[v.joined]
	for at := range v.shares {
		bases[at].a *= 1 - joined.a
	}
	return outputs
}

// mean returns Σ a W² F / Σ a W² over some bases, and the divisor.
func mean(e *env, bases []*base) (outputs blas.Matrix, weights []float64) {
	outputs, weights = e.wide(), make([]float64, len(e.rows))
	for _, b := range bases {
		e.pool.Each(len(b.rows), compute.RowGrain, func(_ *compute.Workspace, lo, hi int) {
			for at := lo; at < hi; at++ {
				i := int(b.rows[at])
				weights[i] += b.a * b.w2[at]
				blas.Axpy(b.a*b.w2[at], blas.Row(b.outputs, at), blas.Row(outputs, i))
			}
		})
	}
	for i, weight := range weights {
		if weight > 0 {
			compute.Scale(blas.Row(outputs, i), 1/weight)
		}
	}
	return outputs, weights
}
