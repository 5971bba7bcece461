package batch

import (
	"math"

	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// An Effect sums up what was removed from one view.
type Effect struct {
	// Known is false if the view has no reference, and so was not examined.
	Known bool
	// Batches lists those that were corrected, in the order in which they were added.
	Batches []int
	// Largest is the greatest offset of a batch, as a multiple of the spread within classes.
	Largest float64
}

// Add counts a batch whose rows are scaled by the transform after, in place of before.
func (e *Effect) Add(batch int, r *Reference, before, after *preprocess.Transform) {
	if r == nil {
		return
	}
	square := 0.0
	for j, centre := range r.centre() {
		if r.Variance[j] > 0 && after.Factor[j] > 0 {
			// This is where before puts the value that after puts at the centre.
			offset := (after.Mean[j]-before.Mean[j])*before.Factor[j] + centre*(before.Factor[j]/after.Factor[j]-1)
			square += offset * offset
		}
	}
	if square > 0 {
		e.Batches, e.Largest = append(e.Batches, batch), max(e.Largest, min(math.Sqrt(square/compute.Sum(r.Variance)), math.MaxFloat64))
	}
}
