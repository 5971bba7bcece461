package model

import (
	"math"
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/fuzzy"
)

// farFactor is how many times more remote than any training row a row must be
// to be flagged. Remoteness is a squared distance, so this is 1.5 times as far.
const farFactor = 2.25

// A block is the scratch space for predicting a block of rows.
type block struct {
	ws                       compute.Workspace
	outputs, weights, remote compute.Buffer

	size   int          // rows in the block
	loaded []loadedRows // per rule base
}

// loadedRows are the rows of a block on which one rule base votes.
type loadedRows struct {
	rows  []int       // their places in the block, ascending
	x     blas.Matrix // [1, z] for each
	space compute.Buffer
}

var blocks = sync.Pool{New: func() any { return new(block) }} // sync.Pool needs any

// load scales the rows [lo, hi), and flags in far those that clipping would
// disguise. It reports whether no value is infinite.
func (b *block) load(m *Model, inputs []matched, lo, hi int, far []bool) bool {
	b.size = hi - lo
	for len(b.loaded) < len(m.Bases) {
		b.loaded = append(b.loaded, loadedRows{})
	}
	for v := range inputs {
		in, s, l := &inputs[v], &m.Views[v].Transform, &b.loaded[v]
		l.rows, l.x = l.rows[:0], l.space.Matrix(b.size, len(s.Mean)+1)
		for i := lo; i < min(hi, in.x.Rows); i++ {
			x, out := in.row(i, &b.ws.Work), blas.Row(l.x, len(l.rows))
			if !s.ApplyPlain(out[1:], x) {
				if !preprocess.HasView(x) {
					continue
				}
				if slices.ContainsFunc(x, func(v float64) bool { return math.IsInf(v, 0) }) {
					return false
				}
				s.Apply(out[1:], x)
				far[i-lo] = far[i-lo] || s.ClipsFar(x)
			}
			out[0], l.rows = 1, append(l.rows, i-lo)
		}
		l.x = blas.Rows(l.x, 0, len(l.rows))
	}
	if len(m.Bases) > len(inputs) {
		b.loaded[len(inputs)].join(b.loaded[:len(inputs)], b.size)
	}
	return true
}

// join sets l to the rows that have every view, with the views side by side.
func (l *loadedRows) join(views []loadedRows, size int) {
	l.rows = append(l.rows[:0], views[0].rows...)
	width := 1
	for _, v := range views {
		if width += v.x.Cols - 1; len(v.rows) < size {
			l.rows = slices.DeleteFunc(l.rows, func(i int) bool {
				_, found := slices.BinarySearch(v.rows, i)
				return !found
			})
		}
	}
	l.x = l.space.Matrix(len(l.rows), width)
	first := 1
	for _, v := range views {
		from := 0
		for at, i := range l.rows {
			for v.rows[from] != i {
				from++
			}
			out := blas.Row(l.x, at)
			out[0] = 1
			copy(out[first:], blas.Row(v.x, from)[1:])
		}
		first += v.x.Cols - 1
	}
}

// fire returns the firing strengths of a base's rules on the inputs x, and the
// remoteness of each row.
func (b *block) fire(base *Base, x blas.Matrix) (mu blas.Matrix, remote []float64) {
	mu, remote = b.ws.Strengths.Matrix(x.Rows, base.Antecedents.Rules()), b.remote.Slice(x.Rows)
	base.Antecedents.Fire(mu, remote, compute.ColumnsFrom(x, 1), b.ws.Work.Slice(len(x.Data)))
	return mu, remote
}

// farBound returns the remoteness beyond which a row is far. Its floor allows
// for training rows that all sit on rule centres: it is one fuzzy set's width or,
// if the sets are wider than the data, the spread of a view.
func (b *Base) farBound() float64 {
	narrowest := slices.Min(blas.Row(b.Antecedents.Widths(), 0))
	return farFactor * max(b.Reach, min(1, preprocess.ViewVariance/(2*narrowest)))
}

// predict fills the rows of p from lo on with the loaded block's results.
func (b *block) predict(m *Model, p *Prediction, lo int) {
	outputs, weights := b.outputs.Matrix(b.size, len(m.Classes)), b.weights.Slice(b.size)
	clear(outputs.Data)
	clear(weights)
	for at := range m.Bases {
		base, l := &m.Bases[at], &b.loaded[at]
		if len(l.rows) == 0 {
			continue
		}
		mu, remote := b.fire(base, l.x)
		f, bound := b.ws.Narrow.Matrix(mu.Rows, outputs.Cols), base.farBound()
		fuzzy.Evaluate(&b.ws, f, l.x, mu, base.Consequents)
		for at, i := range l.rows {
			blas.Axpy(base.Weight, blas.Row(f, at), blas.Row(outputs, i))
			if weights[i] += base.Weight; remote[at] > bound {
				p.Far[lo+i] = true
			}
		}
	}
	all := p.Scores.RawMatrix()
	for i, weight := range weights {
		if p.Labels[lo+i] = NoLabel; weight == 0 {
			continue
		}
		output, scores := blas.Row(outputs, i), blas.Row(all, lo+i)
		compute.Scale(output, 1/weight)
		m.Sharpening.Score(scores, output)
		p.Labels[lo+i], p.Confidence[lo+i] = compute.Argmax(scores), m.Calibration.Confidence(output, scores)
	}
}
