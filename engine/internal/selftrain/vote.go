package selftrain

import (
	"iter"
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/trace"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// fewestToFallBack is the fewest held-out labels that may set pseudo labels aside. Fewer labels
// gain the most from them, and would now and then lose it all to a false alarm.
const fewestToFallBack = 20

// A vote decides how the bases' outputs are averaged.
type vote struct {
	// views has, for each run, the views' parts of the weight that the joined base leaves.
	views  [][]float64
	joined choice
	// trust is the share of a base's outputs that was learned from pseudo labels. The rest
	// is from its fit to the labelled rows alone.
	trust choice
	// outputs has the last vote.
	outputs blas.Matrix
}

func newVote(e *env, views [][]float64) *vote {
	return &vote{
		views:  views,
		joined: choice{values: []float64{0.05, 0.2, 0.5, 0.8, 0.95}, stride: 1, toRise: strong, toFall: fair}.startingAt(e, 2),
		trust:  choice{values: []float64{0, 0.5, 1}, stride: 2, toRise: strong, toFall: strong}.startingAt(e, 2),
	}
}

// weights returns each run's a for each of so many bases, given that of the joined one.
func (v *vote) weights(bases int, joined []float64) (a [][]float64) {
	for run, views := range v.views {
		own := slices.Clone(views)
		if bases > len(views) {
			compute.Scale(own, 1-joined[run])
			own = append(own, joined[run])
		}
		a = append(a, own)
	}
	return a
}

// chosen returns each run's present a for each of so many bases.
func (v *vote) chosen(bases int) [][]float64 { return v.weights(bases, v.joined.chosen()) }

// viewWeights is the vote of one pass. It lets the held-out rows change the weights, and
// records them.
func (v *vote) viewWeights(e *env, it *trace.Iteration, bases []*base, l *labels) blas.Matrix {
	v.chooseJoined(e, bases, l, v.trust.chosen())
	a := v.chosen(len(bases))
	if len(e.folds.Hidden) >= fewestToFallBack {
		v.trust.improve(e, l, func(trust float64) blas.Matrix { return heldOutVote(e, bases, a, everywhere(e, trust)) })
	}
	it.ViewWeights = a[0]
	for _, weight := range a[0] {
		it.Entropy += e.config.Beta2 * weight * math.Log(weight)
	}
	return v.whole(e, bases, a, v.trust.chosen())
}

// first is the vote of the fits to the labelled rows alone.
func (v *vote) first(e *env, bases []*base, l *labels) blas.Matrix {
	noTrust := everywhere(e, 0)
	v.chooseJoined(e, bases, l, noTrust)
	return v.whole(e, bases, v.chosen(len(bases)), noTrust)
}

func (v *vote) chooseJoined(e *env, bases []*base, l *labels, trust []float64) {
	if len(bases) > len(v.views[0]) {
		v.joined.improve(e, l, func(joined float64) blas.Matrix {
			return heldOutVote(e, bases, v.weights(len(bases), everywhere(e, joined)), trust)
		})
	}
}

// whole returns Σ a W² F / Σ a W² for each row and run. It overwrites the last vote.
func (v *vote) whole(e *env, bases []*base, a [][]float64, trust []float64) blas.Matrix {
	for _, b := range bases {
		if slices.Min(trust) < 1 && b.supervisedOutputs.Cols == 0 {
			b.applySupervised(e)
		}
	}
	outputs := e.reuse(&v.outputs)
	e.pool.Each(outputs.Rows, 512, func(ws *compute.Workspace, lo, hi int) {
		block, totals := compute.Span(outputs, lo, hi), ws.Work.Slice((hi-lo)*len(trust))
		clear(block)
		clear(totals)
		for v, b := range bases {
			for at := range b.placesOf(lo, hi) {
				for run := range trust {
					cell := (int(b.rows[at])-lo)*len(trust) + run
					weight := a[run][v] * b.w2[at]
					totals[cell] += weight
					addTrusted(block[cell*e.classes:][:e.classes], weight, trust[run], b.cell(b.outputs, at, run), b.cell(b.supervisedOutputs, at, run))
				}
			}
		}
		for cell, total := range totals {
			if total > 0 {
				compute.Scale(block[cell*e.classes:][:e.classes], 1/total)
			}
		}
	})
	return outputs
}

// placesOf yields the places in b.rows of the loop's rows [lo, hi).
func (b *base) placesOf(lo, hi int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, part := range [][2]int{{0, b.fitted}, {b.fitted, len(b.rows)}} { // each ascends
			skipped, _ := slices.BinarySearch(b.rows[part[0]:part[1]], int32(lo))
			for at := part[0] + skipped; at < part[1] && int(b.rows[at]) < hi; at++ {
				if !yield(at) {
					return
				}
			}
		}
	}
}

// heldOutVote is the whole vote for each hidden row, in the run that lacks its label. A row on
// which no base with any weight votes is 0.
func heldOutVote(e *env, bases []*base, a [][]float64, trust []float64) blas.Matrix {
	outputs := blas.New(len(e.folds.Hidden), e.classes)
	for n := range e.folds.Hidden {
		run, row, total := e.folds.HiddenFrom[n], blas.Row(outputs, n), 0.0
		for v, b := range bases {
			if at := b.hidden[n]; at >= 0 {
				weight := a[run][v] * b.w2[at]
				total += weight
				addTrusted(row, weight, trust[run], b.cell(b.outputs, at, run), blas.Row(b.supervisedHeldOut, n))
			}
		}
		if total > 0 {
			compute.Scale(row, 1/total)
		}
	}
	return outputs
}

// cell returns one run's part of a row of b's outputs m, or nil if m is not set.
func (b *base) cell(m blas.Matrix, at, run int) []float64 {
	if m.Rows == 0 {
		return nil
	}
	classes := b.supervisedHeldOut.Cols
	return m.Data[at*m.Stride+run*classes:][:classes]
}

// addTrusted adds to dst weight times a mix of a base's outputs, of which the self-trained ones have the
// share trust. Those without a share may be nil.
func addTrusted(dst []float64, weight, trust float64, selfTrained, supervised []float64) {
	if trust > 0 {
		blas.Axpy(trust*weight, selfTrained, dst)
	}
	if trust < 1 {
		blas.Axpy((1-trust)*weight, supervised, dst)
	}
}
