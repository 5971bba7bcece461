package compact

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// A sample has rowsPerRule rows for each rule of the budget, within these limits.
	rowsPerRule, fewestRows, mostRows = 60, 2000, 12000
)

// A sample is the rows that teach the rules.
type sample struct {
	classes   int
	rows      []int32 // ascending
	class     []int
	standsFor []float64 // how many rows of the data each represents
	weight    []float64 // its part in the loss; about 1
}

// newSample draws from rows, which have a taught class, at most size of them. Small
// classes are drawn more densely, and their weights make up for it.
func newSample(lesson Lesson, rows []int32, size int) *sample {
	members := make([][]int32, lesson.Classes)
	for _, i := range rows {
		members[lesson.Taught[i]] = append(members[lesson.Taught[i]], i)
	}
	s, standsFor := &sample{classes: lesson.Classes}, make([]float64, lesson.Classes)
	for c, all := range members {
		drawn := compute.Sample(all, max(int(int64(size)*int64(len(all))/int64(len(rows))), size/(4*lesson.Classes), 1))
		s.rows, standsFor[c] = append(s.rows, drawn...), float64(len(all))/float64(len(drawn))
	}
	slices.Sort(s.rows)
	for _, i := range s.rows {
		c := lesson.Taught[i]
		s.class, s.standsFor = append(s.class, c), append(s.standsFor, standsFor[c])
		s.weight = append(s.weight, lesson.Confidence[i]*standsFor[c]*float64(len(s.rows))/float64(len(rows)))
	}
	return s
}

// without returns the weights of the sample, with 0 for the given rows, and
// whether it has any of them.
func (s *sample) without(rows []int32) (weight []float64, found bool) {
	weight = slices.Clone(s.weight)
	for _, i := range rows {
		if at, has := slices.BinarySearch(s.rows, i); has {
			weight[at], found = 0, true
		}
	}
	return weight, found
}
