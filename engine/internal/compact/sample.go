package compact

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/engine/internal/assess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// A sample has rowsPerRule rows for each rule of the budget, within these limits.
	rowsPerRule, fewestRows, mostRows = 60, 2000, 12000
	// mostHeldOut bounds the labelled rows that test the rules.
	mostHeldOut = 2000
	// Fewer unlabelled rows than fewestProbes would say too little.
	fewestProbes, mostProbes = 20, 1000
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

// holdOut picks rows to test on: labelled ones up to a third of all rows, and unlabelled
// ones to make up a fifth. Each class keeps half of its rows.
func holdOut(lesson Lesson, rows []int32) (labelled, unlabelled []int32) {
	spare := make([]int, lesson.Classes)
	for _, i := range rows {
		spare[lesson.Taught[i]]++
	}
	pick := func(from []int32, most int) (picked []int32) {
		for _, i := range compute.Sample(from, most) {
			if spare[lesson.Taught[i]] -= 2; spare[lesson.Taught[i]] >= 0 {
				picked = append(picked, i)
			}
		}
		return picked
	}
	known := compute.Filter(rows, func(i int32) bool { return lesson.Known[i] >= 0 })
	if labelled = pick(known, min(len(rows)/3, mostHeldOut)); len(labelled) < assess.FewestOutcomes {
		return nil, nil
	}
	if room := len(rows)/5 - len(labelled); room >= fewestProbes {
		unlabelled = pick(compute.Without(rows, known), min(room, mostProbes))
	}
	return labelled, unlabelled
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
