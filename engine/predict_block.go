package engine

import (
	"math"
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// farFactor is how many times more remote than any training row a row must be
	// to be flagged. Remoteness is a squared distance, so this is 1.5 times as far.
	farFactor = 2.25
	// farClipped is how many times its clipping range a value must lie beyond
	// that range to be flagged. Clipping hides such a value from the rules.
	farClipped = 10
)

// A predictionBlock is the scratch space for predicting a block of rows.
type predictionBlock struct {
	desk
	outputs, weights, remote buffer

	size   int          // rows in the block
	loaded []loadedRows // per rule base
}

// loadedRows are the rows of a block on which one rule base votes.
type loadedRows struct {
	rows  []int       // their places in the block, ascending
	x     blas.Matrix // [1, z] for each
	space buffer
}

var predictionBlocks = sync.Pool{New: func() any { return new(predictionBlock) }} // sync.Pool needs any

// load scales the rows [lo, hi), and flags in far those that clipping would
// disguise. It reports whether no value is infinite.
func (b *predictionBlock) load(m *Model, inputs []input, lo, hi int, far []bool) bool {
	b.size = hi - lo
	for len(b.loaded) < len(m.bases) {
		b.loaded = append(b.loaded, loadedRows{})
	}
	for v := range inputs {
		in, s, l := &inputs[v], &m.views[v].scaling, &b.loaded[v]
		l.rows, l.x = l.rows[:0], l.space.matrix(b.size, len(s.mean)+1)
		for i := lo; i < min(hi, in.x.Rows); i++ {
			x, out := in.row(i, &b.work), blas.Row(l.x, len(l.rows))
			if !s.applyPlain(out[1:], x) {
				if !hasView(x) {
					continue
				}
				if slices.ContainsFunc(x, func(v float64) bool { return math.IsInf(v, 0) }) {
					return false
				}
				s.apply(out[1:], x)
				far[i-lo] = far[i-lo] || s.clipsFar(x)
			}
			out[0], l.rows = 1, append(l.rows, i-lo)
		}
		l.x = blas.Rows(l.x, 0, len(l.rows))
	}
	if len(m.bases) > len(inputs) {
		b.loaded[len(inputs)].join(b.loaded[:len(inputs)], b.size)
	}
	return true
}

// clipsFar reports whether a value of x lies far beyond its clipping range.
func (s *scaling) clipsFar(x []float64) bool {
	for j, low := range s.low {
		if slack := farClipped * (s.high[j] - low); s.factor[j] > 0 && (x[j] < low-slack || x[j] > s.high[j]+slack) {
			return true
		}
	}
	return false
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
	l.x = l.space.matrix(len(l.rows), width)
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
func (b *predictionBlock) fire(base *modelBase, x blas.Matrix) (mu blas.Matrix, remote []float64) {
	mu, remote = b.strengths.matrix(x.Rows, base.antecedents.Rules()), b.remote.slice(x.Rows)
	base.antecedents.Fire(mu, remote, columnsFrom(x, 1), b.work.slice(len(x.Data)))
	return mu, remote
}

// farBound returns the remoteness beyond which a row is far. Its floor allows
// for training rows that all sit on rule centres: it is one fuzzy set's width or,
// if the sets are wider than the data, the spread of a view.
func (b *modelBase) farBound() float64 {
	narrowest := slices.Min(blas.Row(b.antecedents.Widths(), 0))
	return farFactor * max(b.reach, min(1, viewVariance/(2*narrowest)))
}

// predict fills the rows of p from lo on with the loaded block's results.
func (b *predictionBlock) predict(m *Model, p *Prediction, lo int) {
	outputs, weights := b.outputs.matrix(b.size, len(m.classes)), b.weights.slice(b.size)
	clear(outputs.Data)
	clear(weights)
	for at := range m.bases {
		base, l := &m.bases[at], &b.loaded[at]
		if len(l.rows) == 0 {
			continue
		}
		mu, remote := b.fire(base, l.x)
		f, bound := b.narrow.matrix(mu.Rows, outputs.Cols), base.farBound()
		evaluate(&b.desk, f, l.x, mu, base.consequents)
		for at, i := range l.rows {
			blas.Axpy(base.weight, blas.Row(f, at), blas.Row(outputs, i))
			if weights[i] += base.weight; remote[at] > bound {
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
		scale(output, 1/weight)
		m.score(scores, output)
		p.Labels[lo+i], p.Confidence[lo+i] = argmax(scores), m.curve.confidence(output, scores)
	}
}
