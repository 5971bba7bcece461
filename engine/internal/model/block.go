package model

import (
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/design"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// farFactor is how many times more remote than any training row a row must be
// to be flagged. Remoteness is a squared distance, so this is 1.5 times as far.
const farFactor = 2.25

// A block is the scratch space for predicting a block of rows.
type block struct {
	ws                       compute.Workspace
	outputs, weights, remote compute.Buffer
	columns                  []int // of one sparse row, with its values
	values                   []float64

	size   int          // rows in the block
	loaded []loadedRows // per rule base
}

var blocks = sync.Pool{New: func() any { return new(block) }} // sync.Pool needs any

// fire returns the firing strengths of a base's rules on the inputs x, and the
// remoteness of each row.
func (b *block) fire(base *Base, x design.Matrix) (mu blas.Matrix, remote []float64) {
	mu, remote = b.ws.Strengths.Matrix(x.Rows, base.Antecedents.Rules()), b.remote.Slice(x.Rows)
	base.Antecedents.FireInputs(&b.ws, mu, remote, x)
	return mu, remote
}

// farBound returns the remoteness beyond which a row is far. Its floor allows
// for training rows that all sit on rule centres: it is one fuzzy set's width or,
// if the sets are wider than the data, the spread of a view.
func (b *Base) farBound() float64 {
	narrowest := slices.Min(blas.Row(b.Antecedents.Widths(), 0))
	return farFactor * max(b.Reach, min(1, preprocess.ViewVariance/(2*narrowest)))
}

// predict fills the rows of p from lo on with the loaded block's results. bounds
// has each base's farBound.
func (b *block) predict(m *Model, bounds []float64, p *Prediction, lo int) {
	outputs, weights := b.outputs.Matrix(b.size, len(m.Classes)), b.weights.Slice(b.size)
	clear(outputs.Data)
	clear(weights)
	for at := range m.Bases {
		base, l := &m.Bases[at], &b.loaded[at]
		if len(l.rows) == 0 {
			continue
		}
		mu, remote := b.fire(base, l.x)
		f, bound := b.ws.Narrow.Matrix(mu.Rows, outputs.Cols), bounds[at]
		fuzzy.Evaluate(&b.ws, f, l.x, mu, base.Consequents)
		for at, i := range l.rows {
			vote := b.vote(base, i)
			blas.Axpy(vote, blas.Row(f, at), blas.Row(outputs, i))
			if weights[i] += vote; remote[at] > bound {
				p.Far[lo+i] = true
			}
		}
	}
	for i, weight := range weights {
		if weight > 0 {
			compute.Scale(blas.Row(outputs, i), 1/weight)
		}
	}
	if m.Trees != nil {
		m.Trees.Vote(&b.ws, outputs, m.Trees.Share, b.treeInputs(m))
	}
	for i, weight := range weights {
		if p.Labels[lo+i] = NoLabel; weight > 0 {
			m.decide(p, lo+i, blas.Row(outputs, i))
		}
	}
}
