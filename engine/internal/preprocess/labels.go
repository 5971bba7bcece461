package preprocess

import (
	"slices"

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

// NewLabels returns the labels of rows of the given classes, which it keeps.
func NewLabels(class []int, classes int) *Labels {
	l, all := &Labels{Class: class, ClassSize: make([]float64, classes)}, compute.UpTo(len(class))
	l.Labelled, l.Unlabelled = compute.Filter(all, l.Known), compute.Filter(all, l.Unknown)
	for _, i := range l.Labelled {
		l.ClassSize[class[i]]++
	}
	return l
}

// Labels takes the data's rows from the labels of the input's.
func (d *Data) Labels(input []int, classes int) *Labels {
	return NewLabels(d.FromInputRows(input), classes)
}

// FromInputRows takes the data's rows from a list with a value for each of the input's.
// Nil stays nil.
func (d *Data) FromInputRows(input []int) []int { return compute.Pick(input, d.Source) }

// Select returns the labels of some rows, numbered by their place in that list.
func (l *Labels) Select(rows []int32) *Labels {
	return NewLabels(compute.Pick(l.Class, rows), l.Classes())
}

// Classes returns C.
func (l *Labels) Classes() int { return len(l.ClassSize) }

// Known reports whether a row is labelled.
func (l *Labels) Known(row int32) bool { return l.Class[row] >= 0 }

// Unknown is the opposite of Known.
func (l *Labels) Unknown(row int32) bool { return l.Class[row] < 0 }

// Targets returns a row for each of some labelled rows: 1 at its class, and 0 elsewhere.
func (l *Labels) Targets(rows []int32) blas.Matrix {
	y := blas.New(len(rows), l.Classes())
	for at, i := range rows {
		blas.Row(y, at)[l.Class[i]] = 1
	}
	return y
}

// fewestOfClass is how many rows of a rare class a sample keeps.
const fewestOfClass = 10

// Sample returns about n of the labelled rows, ascending, with each class in
// proportion but none left out.
func (l *Labels) Sample(n int) []int32 {
	if len(l.Labelled) <= n {
		return l.Labelled
	}
	byClass := make([][]int32, l.Classes())
	for _, i := range l.Labelled {
		byClass[l.Class[i]] = append(byClass[l.Class[i]], i)
	}
	var rows []int32
	for _, members := range byClass {
		rows = append(rows, compute.Sample(members, max(len(members)*n/len(l.Labelled), min(fewestOfClass, n/len(byClass)+1)))...)
	}
	slices.Sort(rows)
	return rows
}
