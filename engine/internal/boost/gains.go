package boost

import (
	"math"

	"github.com/ssimv-tsk/ssimv/blas"
)

// Gains record what the splits on each input did for each class.
type Gains struct {
	Inputs []Input
	// Removed is the squared error that they removed, with a row for each input and a column for
	// each class. Signed is the same, but counts a split as negative if a higher value
	// lowers the class's output.
	Removed, Signed blas.Matrix
}

func newGains(inputs []Input, classes int) *Gains {
	return &Gains{inputs, blas.New(len(inputs), classes), blas.New(len(inputs), classes)}
}

// add records a split, given its membership's variance and covariance with each class's residual.
func (g *Gains) add(input int, covariances []float64, variance float64) {
	for c, covariance := range covariances {
		removed := covariance * covariance / variance
		blas.Row(g.Removed, input)[c] += removed
		blas.Row(g.Signed, input)[c] += math.Copysign(removed, covariance)
	}
}
