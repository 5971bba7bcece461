package decide

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// assumedRows is how many imaginary rows each class has, which fare like the average one. They
// keep a rare class from looking certain.
const assumedRows = 3

// A Confusion describes one view as a test. Row c has the chance that the view alone gives each
// class to a row of class c.
type Confusion struct{ blas.Matrix }

// NewConfusion takes the class that a view alone gave each of some rows, and the probabilities
// that all their views gave them. Those stand in for their labels, so every row can count.
func NewConfusion(said []int, chances blas.Matrix) Confusion {
	classes, right := chances.Cols, 1/float64(chances.Cols)
	m := blas.New(classes, classes)
	for i, class := range said {
		for c, chance := range blas.Row(chances, i) {
			blas.Row(m, c)[class] += chance
		}
		right += blas.Row(chances, i)[class]
	}
	right /= float64(len(said) + 1)
	for c := range classes {
		row := blas.Row(m, c)
		for other := range row {
			if other == c {
				row[other] += assumedRows * right
			} else {
				row[other] += assumedRows * (1 - right) / float64(classes-1)
			}
		}
		compute.Scale(row, 1/compute.Sum(row))
	}
	return Confusion{m}
}

// Gain returns how much likelier a row with the probabilities p is to get the right label once
// the view is measured. This is the expected value of sample information, if the view errs
// independently of those that the row has. space is as long as p.
func (m Confusion) Gain(p, space []float64) float64 {
	clear(space) // for each class that the view may say, the chance of that and of then being right
	for c, chance := range p {
		for said, likelihood := range blas.Row(m.Matrix, c) {
			space[said] = max(space[said], chance*likelihood)
		}
	}
	return max(compute.Sum(space)-slices.Max(p), 0)
}
