package decide

import (
	"cmp"
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// Levels are the coverages for which a model keeps a threshold, so that its size does not depend
// on the number of labels. Another coverage takes the next higher level.
var Levels = [...]float64{
	0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.81, 0.82, 0.83, 0.84, 0.85, 0.86, 0.87,
	0.88, 0.89, 0.9, 0.91, 0.92, 0.93, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99, 0.995, 0.999,
}

// rounding is the error allowed when a coverage is compared with a sum of weights.
const rounding = 1e-9

// Sets hold the thresholds of conformal prediction. A class is possible if its probability
// reaches that which the true class reached in enough of the held-out rows.
type Sets struct {
	// ByViews has the stratum of the rows with one view, with two, and so on.
	ByViews []Stratum
	// ByClass has the stratum of each class's rows.
	ByClass []Stratum
	// FewestViews is the least number of views that a held-out row had.
	FewestViews int
	// Shifted says that the rows to predict are unlike the held-out ones.
	Shifted bool
}

// A Stratum has the thresholds for one kind of row.
type Stratum struct {
	// Labels is the number of independent held-out rows that set them.
	Labels float64
	// Least is the least probability of a possible class, for each of [Levels].
	Least [len(Levels)]float64
}

// NewStratum takes the probabilities that some held-out rows gave their true classes, and their
// weights. The rows count as so many independent labels.
func NewStratum(chances, weights []float64, labels float64) Stratum {
	s, order := Stratum{Labels: labels}, compute.UpTo(len(chances))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(chances[b], chances[a]) })
	// The row to predict counts as one more label, which is not covered.
	total, covered, next := compute.Sum(weights)*(labels+1)/labels, 0.0, 0
	for at, level := range Levels {
		for ; next < len(order) && covered/total < level-rounding; next++ {
			covered += weights[order[next]]
		}
		s.Least[at] = chances[order[next-1]]
	}
	return s
}

// Within returns s as a part of the stratum of all rows. At a level for which s has too few
// labels, a class is also possible if it is in the whole, whose promise then holds.
func (s Stratum) Within(whole Stratum) Stratum {
	for at, level := range Levels {
		if !s.Supports(level) {
			s.Least[at] = min(s.Least[at], whole.Least[at])
		}
	}
	s.Labels = max(s.Labels, whole.Labels)
	return s
}

// Supports reports whether there are enough labels to promise a coverage.
func (s *Stratum) Supports(coverage float64) bool { return s.Labels >= LabelsNeeded(coverage) }

// LabelsNeeded returns the fewest held-out labels that can promise a coverage, less a little
// for rounding.
func LabelsNeeded(coverage float64) float64 {
	coverage = Levels[level(coverage)]
	return (coverage - rounding) / (1 - coverage)
}

// level returns the place in Levels of the first that reaches a coverage, or of the last.
func level(coverage float64) int {
	at, _ := slices.BinarySearch(Levels[:], coverage-rounding)
	return min(at, len(Levels)-1)
}

// Possible returns the classes that a row with the probabilities p and so many views could be,
// likeliest first. The likeliest is always among them.
//
// With perClass, each class has its own threshold. One with too few labels is also possible
// whenever it would be without perClass.
func (s *Sets) Possible(p []float64, views int, coverage float64, perClass bool) []int {
	at, top := level(coverage), compute.Argmax(p)
	shared := s.ByViews[views-1].Least[at]
	return Likeliest(p, func(c int) bool {
		least := shared
		if own := &s.ByClass[c]; perClass && own.Supports(coverage) {
			least = own.Least[at]
		} else if perClass && own.Labels > 0 {
			least = min(least, own.Least[at])
		}
		return c == top || p[c] >= least
	})
}

// Likeliest returns the classes to keep, in falling order of their probabilities p.
func Likeliest(p []float64, keep func(class int) bool) (classes []int) {
	for c := range p {
		if keep(c) {
			classes = append(classes, c)
		}
	}
	slices.SortStableFunc(classes, func(a, b int) int { return cmp.Compare(p[b], p[a]) })
	return classes
}
