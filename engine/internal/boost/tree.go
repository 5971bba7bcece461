package boost

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An Ensemble is a sum of trees. Nothing changes it once it is learned.
type Ensemble struct {
	// Inputs are those that some split reads.
	Inputs []Input
	// Constants has the output for each class before any tree.
	Constants []float64
	Trees     []Tree
}

// A Tree is a fuzzy decision tree.
type Tree struct {
	// Splits starts with the root, and has each split before those below it. A tree has at
	// least one.
	Splits []Split
	// Leaves has a row for each rule, with its output for each class.
	Leaves blas.Matrix
}

// A Split shares a row between two branches. Membership of High rises linearly from 0 where
// the input is From to 1 where it is To, and Low has the rest.
type Split struct {
	Input     int
	From, To  float64
	Low, High Branch
}

// A Branch is the index of a split, or if negative, the complement of the index of a leaf.
type Branch int32

// Leaf returns the index of the branch's leaf, and whether it is one.
func (b Branch) Leaf() (index int, is bool) { return int(^b), b < 0 }

// Rise returns the membership of the High branch for a value of the split's input.
func (s *Split) Rise(x float64) float64 {
	switch {
	case x <= s.From:
		return 0
	case x >= s.To:
		return 1
	}
	return (x - s.From) / (s.To - s.From)
}

// A Firing is a rule of a tree that fires on a row.
type Firing struct {
	Leaf     int
	Strength float64
}

// ByStrength orders firings.
func ByStrength(a, b Firing) int { return cmp.Compare(a.Strength, b.Strength) }

// Fire appends to fired the rules that fire on a row of inputs. Their strengths sum to 1.
func (t *Tree) Fire(fired []Firing, x []float64) []Firing { return t.fire(fired, x, 0, 1) }

func (t *Tree) fire(fired []Firing, x []float64, at Branch, strength float64) []Firing {
	for at >= 0 {
		s := &t.Splits[at]
		rise := s.Rise(x[s.Input])
		if at = s.Low; rise == 1 {
			at = s.High
		} else if rise > 0 {
			fired = t.fire(fired, x, s.High, strength*rise)
			strength *= 1 - rise
		}
	}
	return append(fired, Firing{int(^at), strength})
}

// add adds the tree's outputs for each row of inputs x to that row of outputs.
func (t *Tree) add(outputs, x blas.Matrix) {
	fired := make([]Firing, 0, 64)
	for i := range x.Rows {
		row := blas.Row(outputs, i)
		for _, f := range t.Fire(fired, blas.Row(x, i)) {
			for c, constant := range blas.Row(t.Leaves, f.Leaf)[:len(row)] {
				row[c] += f.Strength * constant
			}
		}
	}
}

// Evaluate sets outputs to those of the rows of inputs x.
func (e *Ensemble) Evaluate(outputs, x blas.Matrix) {
	for i := range outputs.Rows {
		copy(blas.Row(outputs, i), e.Constants)
	}
	for at := range e.Trees {
		e.Trees[at].add(outputs, x)
	}
}

// Mapped returns an ensemble whose outputs are gain times e's, plus a bias for each class.
func (e *Ensemble) Mapped(gain float64, bias []float64) *Ensemble {
	m := &Ensemble{Inputs: e.Inputs, Constants: slices.Clone(bias)}
	blas.Axpy(gain, e.Constants, m.Constants)
	for _, t := range e.Trees {
		t.Leaves = compute.Clone(t.Leaves)
		compute.Scale(t.Leaves.Data, gain)
		m.Trees = append(m.Trees, t)
	}
	return m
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

// Vote mixes the ensemble's outputs on the rows of inputs x into outputs. It uses ws.Narrow.
func (e *Ensemble) Vote(ws *compute.Workspace, outputs blas.Matrix, share float64, x blas.Matrix) {
	own := ws.Narrow.Matrix(outputs.Rows, outputs.Cols)
	e.Evaluate(own, x)
	Mix(outputs, share, own)
}
