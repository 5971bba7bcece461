package boost

import (
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
)

// BlockRows is about how many rows are best evaluated at once. Fewer would leave the deep splits
// too few rows to fill a vector.
const BlockRows = 2048

// A descent takes many rows down a tree together, split by split. One row alone would wait at
// every split for a jump that the processor cannot predict.
type descent struct {
	tree   *Tree
	x      blas.Matrix
	all    []int32
	levels []*kernel.Set // the rows at each depth
}

var descents = sync.Pool{New: func() any { return new(descent) }} // any: sync.Pool asks for it

// EachRule calls use on each rule that fires for some rows of the inputs x, with those rows. A
// row's strengths sum to 1.
func (t *Tree) EachRule(x blas.Matrix, use func(leaf int, fired *kernel.Set)) {
	d := descents.Get().(*descent)
	if d.tree, d.x = t, x; len(d.all) < x.Cols {
		d.all = compute.UpTo(x.Cols)
	}
	d.level(0).Fill(d.all[:x.Cols])
	d.follow(0, 0, use)
	d.tree, d.x = nil, blas.Matrix{}
	descents.Put(d)
}

func (d *descent) level(depth int) *kernel.Set {
	if depth == len(d.levels) {
		d.levels = append(d.levels, new(kernel.Set))
	}
	return d.levels[depth]
}

// follow takes the rows of a level down a branch, and uses them up.
func (d *descent) follow(at Branch, depth int, use func(leaf int, fired *kernel.Set)) {
	rows := d.levels[depth]
	for len(rows.Rows) > 0 {
		if leaf, isLeaf := at.Leaf(); isLeaf {
			use(leaf, rows)
			return
		}
		s := &d.tree.Splits[at]
		s.ramp().Split(rows, d.level(depth+1), rows, blas.Row(d.x, s.Input), 0)
		d.follow(s.High, depth+1, use)
		at = s.Low
	}
}

// Strongest returns the rule that fires most on each row of the inputs x.
func (t *Tree) Strongest(x blas.Matrix) []int {
	rules, most := make([]int, x.Cols), make([]float64, x.Cols)
	t.EachRule(x, func(leaf int, fired *kernel.Set) {
		for at, i := range fired.Rows {
			if fired.Strengths[at] > most[i] {
				rules[i], most[i] = leaf, fired.Strengths[at]
			}
		}
	})
	return rules
}

// add adds the tree's outputs for each row of the inputs x to that row of outputs.
func (t *Tree) add(outputs, x blas.Matrix) {
	t.EachRule(x, func(leaf int, fired *kernel.Set) {
		addRule(outputs.Data, outputs.Stride, blas.Row(t.Leaves, leaf), fired)
	})
}

func addRule(outputs []float64, stride int, constants []float64, fired *kernel.Set) {
	for at, strength := range fired.Strengths {
		row := outputs[int(fired.Rows[at])*stride:][:len(constants)]
		for c, constant := range constants {
			row[c] += strength * constant
		}
	}
}

// Evaluate sets outputs to those of the rows whose inputs are x, which is as from [Read].
func (e *Ensemble) Evaluate(outputs, x blas.Matrix) {
	for i := range outputs.Rows {
		copy(blas.Row(outputs, i), e.Constants)
	}
	for at := range e.Trees {
		e.Trees[at].add(outputs, x)
	}
}

// Mix moves outputs toward those of trees, so that the latter have the given share.
func Mix(outputs blas.Matrix, share float64, ofTrees blas.Matrix) {
	for i := range outputs.Rows {
		row := blas.Row(outputs, i)
		for c, output := range blas.Row(ofTrees, i) {
			row[c] = (1-share)*row[c] + share*output
		}
	}
}

// Vote mixes the ensemble's outputs on the inputs x into outputs. It uses ws.Narrow.
func (e *Ensemble) Vote(ws *compute.Workspace, outputs blas.Matrix, share float64, x blas.Matrix) {
	own := ws.Narrow.Matrix(outputs.Rows, outputs.Cols)
	e.Evaluate(own, x)
	Mix(outputs, share, own)
}
