package preprocess

import (
	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Labels are what is known of the classes of a [Data]'s rows.
type Labels struct {
	// Class has an index per row, which is negative if unknown.
	Class                []int
	Labelled, Unlabelled []int32
	// ClassSize counts the labelled rows of each class.
	ClassSize []float64
}

// Labels takes the data's rows from the labels of the input's.
func (d *Data) Labels(input []int, classes int) *Labels {
	l := &Labels{Class: make([]int, len(d.All)), ClassSize: make([]float64, classes)}
	for i, source := range d.Source {
		if l.Class[i] = input[source]; l.Class[i] >= 0 {
			l.ClassSize[l.Class[i]]++
		}
	}
	l.Labelled, l.Unlabelled = compute.Filter(d.All, l.Known), compute.Filter(d.All, l.Unknown)
	return l
}

// Classes returns C.
func (l *Labels) Classes() int { return len(l.ClassSize) }

// Known reports whether a row is labelled.
func (l *Labels) Known(row int32) bool { return l.Class[row] >= 0 }

// Unknown is the opposite of Known.
func (l *Labels) Unknown(row int32) bool { return l.Class[row] < 0 }

// Targets returns a row for each of some labelled rows: weight(row) at its class,
// and 0 elsewhere. A nil weight is 1.
func (l *Labels) Targets(rows []int32, weight func(row int32) float64) blas.Matrix {
	y := blas.New(len(rows), l.Classes())
	for at, i := range rows {
		if blas.Row(y, at)[l.Class[i]] = 1; weight != nil {
			blas.Row(y, at)[l.Class[i]] = weight(i)
		}
	}
	return y
}
