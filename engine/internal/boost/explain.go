package boost

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
)

// A Step is one condition of a rule: a split, and the side of it that is taken.
type Step struct {
	Input    int
	From, To float64
	High     bool
}

// Paths returns the conditions of each rule, from the root down.
func (t *Tree) Paths() [][]Step {
	paths := make([][]Step, t.Leaves.Rows)
	var walk func(at Branch, path []Step)
	walk = func(at Branch, path []Step) {
		if leaf, isLeaf := at.Leaf(); isLeaf {
			paths[leaf] = slices.Clone(path)
			return
		}
		s := &t.Splits[at]
		walk(s.Low, append(path, Step{s.Input, s.From, s.To, false}))
		walk(s.High, append(path, Step{s.Input, s.From, s.To, true}))
	}
	walk(0, nil)
	return paths
}

// Attribute shares out the outputs on a row of inputs. baseline is the outputs of a row whose
// inputs are all 0, which has every feature at its mean and lacks nothing. effects has a row
// for each input, and together they make up the difference.
//
// An input is credited, at each of its splits that the row reaches, with the change that its
// value makes to the mean of the two branches' baselines.
func (e *Ensemble) Attribute(x []float64) (baseline []float64, effects blas.Matrix) {
	baseline, effects = slices.Clone(e.Constants), blas.New(len(e.Inputs), len(e.Constants))
	for at := range e.Trees {
		blas.Axpy(1, e.Trees[at].attribute(effects, x, 0, 1), baseline)
	}
	return baseline, effects
}

// attribute adds the effects below a branch that the row reaches with some strength, and
// returns the branch's baseline.
func (t *Tree) attribute(effects blas.Matrix, x []float64, at Branch, strength float64) []float64 {
	if leaf, isLeaf := at.Leaf(); isLeaf {
		return blas.Row(t.Leaves, leaf)
	}
	s := &t.Splits[at]
	rise, usual := s.ramp().Rise(x[s.Input]), s.ramp().Rise(0)
	low, high := t.attribute(effects, x, s.Low, strength*(1-rise)), t.attribute(effects, x, s.High, strength*rise)
	baseline := make([]float64, len(low))
	for c := range baseline {
		blas.Row(effects, s.Input)[c] += strength * (rise - usual) * (high[c] - low[c])
		baseline[c] = low[c] + usual*(high[c]-low[c])
	}
	return baseline
}
