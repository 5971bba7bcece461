package holdout

import (
	"math"
	"slices"

	"github.com/ssimv-tsk/ssimv/blas"
	"github.com/ssimv-tsk/ssimv/engine/internal/graphs"
	"github.com/ssimv-tsk/ssimv/engine/internal/preprocess"
	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// queryRows is the number of unlabelled rows that stand for all.
const queryRows = 512

// A survey measures how far rows stand from the labels. A row's gap is its squared distance
// to the nearest anchor, over its mean one to all anchors. Dividing takes out how outlying
// the row is, which in many dimensions would drown how near its neighbour is.
type survey struct {
	class   []int     // of each anchor
	typical []float64 // each anchor's mean distance to the others
	// gaps has those of a sample of the rows to predict, and nearby counts them by the class
	// of their nearest anchor.
	gaps, nearby []float64
	// known is how the anchors stand to those of other known groups.
	known apart
	// among has the distances between anchors. Only a search for clusters sets it.
	among blas.Matrix
}

// apart has each anchor's nearest in another group, as from [graphs.NearestApart], and its distance.
type apart struct {
	nearest  []int
	distance []float64
}

func newApart(anchors int) apart { return apart{make([]int, anchors), make([]float64, anchors)} }

// newSurvey measures the distances to the anchors, whose known groups are given.
func newSurvey(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels, anchors []int32, group []int) *survey {
	rows := slices.Concat(anchors, compute.Sample(labels.Unlabelled, queryRows))
	all, typical := newApart(len(rows)), make([]float64, len(rows))
	graphs.EachDistance(pool, views, rows, anchors, func(at int, distances []float64) {
		if at < len(anchors) {
			all.nearest[at], all.distance[at] = graphs.NearestApart(at, distances, group)
			typical[at] = meanFinite(distances, 1)
		} else {
			all.nearest[at], all.distance[at] = graphs.NearestApart(at, distances, nil)
			typical[at] = meanFinite(distances, 0)
		}
	})
	s := &survey{class: compute.Pick(labels.Class, anchors), typical: typical[:len(anchors)], nearby: make([]float64, labels.Classes())}
	s.known = apart{all.nearest[:len(anchors)], all.distance[:len(anchors)]}
	for at := len(anchors); at < len(rows); at++ {
		if nearest := all.nearest[at]; nearest >= 0 {
			s.gaps = append(s.gaps, all.distance[at]/typical[at])
			s.nearby[s.class[nearest]]++
		}
	}
	return s
}

// apartBy returns how the anchors stand to those of other groups. It needs s.among.
func (s *survey) apartBy(group []int) apart {
	a := newApart(s.among.Rows)
	for at := range a.nearest {
		a.nearest[at], a.distance[at] = graphs.NearestApart(at, blas.Row(s.among, at), group)
	}
	return a
}

// meanFinite returns the mean of the finite distances, not counting so many zeros. It is
// never 0.
func meanFinite(distances []float64, zeros int) float64 {
	total, count := 0.0, -zeros
	for _, d := range distances {
		if !math.IsInf(d, 1) {
			total, count = total+d, count+1
		}
	}
	return total/float64(max(count, 1)) + 1e-12
}

// heldOutGaps returns each anchor's gap to those of other groups, and a weight for it.
// Classes differ in spread and in how densely they are labelled, so the weights give the
// anchors near each class the share that the rows to predict have there.
func (s *survey) heldOutGaps(a apart) (gaps, weights []float64) {
	nearby := make([]float64, len(s.nearby))
	for _, j := range a.nearest {
		if j >= 0 {
			nearby[s.class[j]]++
		}
	}
	for at, j := range a.nearest {
		if j >= 0 {
			gaps, weights = append(gaps, a.distance[at]/s.typical[at]), append(weights, s.nearby[s.class[j]]/nearby[s.class[j]])
		}
	}
	return gaps, weights
}

// excess compares the rows to predict with the anchors, when each group is held out in turn.
func (s *survey) excess(a apart) excess {
	gaps, weights := s.heldOutGaps(a)
	return newExcess(gaps, weights, s.gaps)
}

// mismatch returns Wasserstein's distance between the logarithms of the gaps of the rows to
// predict and those of the anchors under some folds.
func (s *survey) mismatch(folds []int) (distance float64) {
	held, _ := s.heldOutGaps(s.apartBy(folds))
	if len(held) == 0 {
		return math.Inf(1)
	}
	wanted := quantiles(s.gaps)
	for at, gap := range quantiles(held) {
		distance += math.Abs(math.Log((gap+1e-9)/(wanted[at]+1e-9))) / knots
	}
	return distance
}
