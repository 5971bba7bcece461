package boost

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
	"github.com/ssimv-tsk/ssimv/internal/kernel"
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

func (s *Split) ramp() kernel.Ramp { return kernel.Ramp{From: s.From, To: s.To} }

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
