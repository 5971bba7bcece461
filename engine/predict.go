package engine

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/blas/parallel"
	"gonum.org/v1/gonum/mat"
)

// farFactor is how many times more remote than any training row a row must be to
// be flagged. Remoteness is a squared distance, so this is 1.5 times as far.
const farFactor = 2.25

// A View is one view of new rows.
type View struct {
	// Name is one of the model's views.
	Name string
	// Features names the columns of X, which may be in any order. Nil means that
	// they are the model's, in its order.
	Features []string
	// X is N×d, with a row of NaN where a row lacks the view.
	X mat.Matrix
}

// Predict classifies new rows from the views that each has. Views may come in
// any order, and any but one may be left out. A row's result does not depend on
// the other rows, so large inputs can be given in batches.
//
// threads is the most goroutines that work at once; 0 means GOMAXPROCS.
func (m *Model) Predict(ctx context.Context, views []View, threads int) (*Prediction, error) {
	inputs, n, err := m.match(views)
	if err != nil {
		return nil, err
	}
	p := &Prediction{make([]int, n), mat.NewDense(n, len(m.classes), nil), make([]float64, n), make([]bool, n)}
	widest := 1
	for _, b := range m.bases {
		widest = max(widest, b.antecedents.Rules()*len(m.classes), b.antecedents.Centres().Cols)
	}
	var infinite atomic.Bool
	err = parallel.For(ctx, threads, n, blockRows(widest), func(_, lo, hi int) {
		block := predictionBlocks.Get().(*predictionBlock)
		defer predictionBlocks.Put(block)
		if !block.scale(m, inputs, lo, hi) {
			infinite.Store(true)
			return
		}
		block.predict(m, p, lo, hi)
	})
	if err != nil {
		return nil, err
	}
	if infinite.Load() {
		return nil, m.infinityIn(inputs)
	}
	return p, nil
}

// An input is a view of new rows matched to one of the model's.
type input struct {
	x blas.Matrix // no rows if the view was left out
	// column gives the column of x for each of the model's features; nil if they
	// are in order.
	column []int
}

// match returns an input for each of the model's views, and the row count.
func (m *Model) match(views []View) (inputs []input, rows int, err error) {
	if len(m.views) == 0 {
		return nil, 0, errEmptyModel
	}
	inputs = make([]input, len(m.views))
	for _, view := range views {
		v := slices.IndexFunc(m.views, func(v modelView) bool { return v.name == view.Name })
		if v < 0 {
			return nil, 0, fmt.Errorf("the model has no view %q; its views are %q", view.Name, m.Names().Views)
		}
		if absent(view.X) {
			continue
		}
		x := raw(view.X)
		switch {
		case inputs[v].x.Rows > 0:
			return nil, 0, fmt.Errorf("view %q is given twice", view.Name)
		case x.Rows == 0:
			return nil, 0, fmt.Errorf("view %q has no rows", view.Name)
		case rows > 0 && x.Rows != rows:
			return nil, 0, fmt.Errorf("view %q has %d rows but the views before it have %d", view.Name, x.Rows, rows)
		}
		inputs[v].x, rows = x, x.Rows
		if inputs[v].column, err = matchColumns(m.views[v].features, view.Features, x.Cols); err != nil {
			return nil, 0, fmt.Errorf("view %q %w", view.Name, err)
		}
	}
	if rows == 0 {
		return nil, 0, fmt.Errorf("no view is given; the model's views are %q", m.Names().Views)
	}
	return inputs, rows, nil
}

func matchColumns(wanted, given []string, columns int) ([]int, error) {
	if given != nil && len(given) != columns {
		return nil, fmt.Errorf("has %d columns but %d feature names", columns, len(given))
	}
	if given == nil && columns != len(wanted) {
		return nil, fmt.Errorf("has %d columns but the model has %d", columns, len(wanted))
	}
	if given == nil || slices.Equal(wanted, given) {
		return nil, nil
	}
	place := make(map[string]int, len(given))
	for j, name := range given {
		if _, twice := place[name]; twice {
			return nil, fmt.Errorf("has two columns named %q, so its columns must be exactly the model's, in order", name)
		}
		place[name] = j
	}
	column := make([]int, len(wanted))
	for j, name := range wanted {
		at, found := place[name]
		if !found {
			return nil, fmt.Errorf("lacks the model's column %q", name)
		}
		column[j] = at
		delete(place, name)
	}
	for _, name := range given {
		if _, left := place[name]; left {
			return nil, fmt.Errorf("has a column %q that the model lacks", name)
		}
	}
	return column, nil
}

func (m *Model) infinityIn(inputs []input) error {
	for v, in := range inputs {
		names := slices.Clone(m.views[v].features)
		for j, at := range in.column {
			names[at] = m.views[v].features[j]
		}
		if err := infinityIn(in.x, m.views[v].name, names); err != nil {
			return err
		}
	}
	return nil
}

// A predictionBlock is the scratch space for predicting a block of rows.
type predictionBlock struct {
	desk
	scaled, outputs, weights, remote buffer

	z       blas.Matrix // the scaled views side by side
	first   []int       // the first column of each view in z, then z.Cols
	present []bool      // rows × views
	rows    []int
}

var predictionBlocks = sync.Pool{New: func() any { return new(predictionBlock) }} // sync.Pool needs any

// scale loads the rows [lo, hi), and reports whether none has an infinity.
func (b *predictionBlock) scale(m *Model, inputs []input, lo, hi int) bool {
	b.first = append(b.first[:0], 0)
	for v := range m.views {
		b.first = append(b.first, b.first[v]+len(m.views[v].features))
	}
	b.z, b.present = b.scaled.matrix(hi-lo, b.first[len(inputs)]), b.present[:0]
	for i := lo; i < hi; i++ {
		for v, in := range inputs {
			if in.x.Rows == 0 {
				b.present = append(b.present, false)
				continue
			}
			x, z := blas.Row(in.x, i), blas.Row(b.z, i-lo)[b.first[v]:b.first[v+1]]
			for _, value := range x {
				if math.Abs(value) > math.MaxFloat64 {
					return false
				}
			}
			if in.column != nil {
				for j, at := range in.column {
					z[j] = x[at]
				}
				x = z
			}
			b.present = append(b.present, m.views[v].scaling.apply(z, x) < len(x))
		}
	}
	return true
}

// predict fills the rows [lo, hi) of p from the loaded block.
func (b *predictionBlock) predict(m *Model, p *Prediction, lo, hi int) {
	outputs, weights := b.outputs.matrix(hi-lo, len(m.classes)), b.weights.slice(hi-lo)
	clear(outputs.Data)
	clear(weights)
	for _, base := range m.bases {
		x := b.inputsOf(m, &base)
		if x.Rows == 0 {
			continue
		}
		mu, remote, f := b.strengths.matrix(x.Rows, base.antecedents.Rules()), b.remote.slice(x.Rows), b.narrow.matrix(x.Rows, outputs.Cols)
		base.antecedents.Fire(mu, remote, columnsFrom(x, 1), b.work.slice(len(x.Data)))
		evaluate(&b.desk, f, x, mu, base.consequents)
		for at, i := range b.rows {
			blas.Axpy(base.weight, blas.Row(f, at), blas.Row(outputs, i))
			weights[i] += base.weight
			// The 1 allows for training rows that all sit on rule centres.
			p.Far[lo+i] = p.Far[lo+i] || remote[at] > farFactor*max(base.reach, 1)
		}
	}
	for i, weight := range weights {
		if p.Labels[lo+i] = NoLabel; weight == 0 {
			continue
		}
		scores := p.Scores.RawRowView(lo + i)
		scale(blas.Row(outputs, i), 1/weight)
		m.score(scores, blas.Row(outputs, i))
		p.Labels[lo+i], p.Confidence[lo+i] = argmax(scores), m.curve.confidence(blas.Row(outputs, i), scores)
	}
}

// inputsOf returns [1, z] for the rows that have all of the base's views, and
// lists those rows in b.rows.
func (b *predictionBlock) inputsOf(m *Model, base *modelBase) blas.Matrix {
	b.rows = b.rows[:0]
	for i := range b.z.Rows {
		present := b.present[i*len(m.views):]
		if !slices.ContainsFunc(base.views, func(v int) bool { return !present[v] }) {
			b.rows = append(b.rows, i)
		}
	}
	x := b.inputs.matrix(len(b.rows), base.antecedents.Centres().Cols+1)
	for at, i := range b.rows {
		out := blas.Row(x, at)
		out[0], out = 1, out[1:]
		for _, v := range base.views {
			out = out[copy(out, blas.Row(b.z, i)[b.first[v]:b.first[v+1]]):]
		}
	}
	return x
}
