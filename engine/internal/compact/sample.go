package compact

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

const (
	// A sample has rowsPerRule rows for each rule of the budget, within these limits, which
	// bound the time. Many classes need the larger samples.
	rowsPerRule, fewestRows, mostRows = 60, 2000, 12000
)

// A sample is the rows that teach the rules.
type sample struct {
	classes    int
	rows       []int32 // ascending
	class      []int
	represents []float64 // how many rows of the data each represents
	weight     []float64 // its part in the loss; about 1
}

// newSample draws from rows, which have a class from the fit, at most size of them. Small
// classes are drawn more densely, and their weights make up for it.
func newSample(in Input, rows []int32, size int) *sample {
	members := make([][]int32, in.Classes)
	for _, i := range rows {
		members[in.Fitted[i]] = append(members[in.Fitted[i]], i)
	}
	s, represents := &sample{classes: in.Classes}, make([]float64, in.Classes)
	for c, all := range members {
		drawn := compute.Sample(all, max(int(int64(size)*int64(len(all))/int64(len(rows))), size/(4*in.Classes), 1))
		s.rows, represents[c] = append(s.rows, drawn...), float64(len(all))/float64(len(drawn))
	}
	slices.Sort(s.rows)
	for _, i := range s.rows {
		c := in.Fitted[i]
		s.class, s.represents = append(s.class, c), append(s.represents, represents[c])
		s.weight = append(s.weight, in.Confidence[i]*represents[c]*float64(len(s.rows))/float64(len(rows)))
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
