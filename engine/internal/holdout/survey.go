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
	class   []int       // of each anchor
	among   blas.Matrix // the distances between anchors
	typical []float64   // each anchor's mean distance to the others
	// gaps has those of a sample of the rows to predict, and nearby counts them by the class
	// of their nearest anchor.
	gaps, nearby []float64
}

func newSurvey(pool *compute.Pool, views preprocess.Views, labels *preprocess.Labels, anchors []int32) *survey {
	queries := compute.Sample(labels.Unlabelled, queryRows)
	d := graphs.Distances(pool, views, slices.Concat(anchors, queries), anchors)
	s := &survey{class: compute.Pick(labels.Class, anchors), among: blas.Rows(d, 0, len(anchors)), nearby: make([]float64, labels.Classes())}
	for at := range anchors {
		s.typical = append(s.typical, meanFinite(blas.Row(d, at), 1))
	}
	for at := range queries {
		row := blas.Row(d, len(anchors)+at)
		if least := slices.Min(row); !math.IsInf(least, 1) {
			s.gaps = append(s.gaps, least/meanFinite(row, 0))
			s.nearby[s.class[slices.Index(row, least)]]++
		}
	}
	return s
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
func (s *survey) heldOutGaps(group []int) (gaps, weights []float64) {
	nearest, distance := graphs.NearestApart(s.among, group)
	nearby := make([]float64, len(s.nearby))
	for _, j := range nearest {
		if j >= 0 {
			nearby[s.class[j]]++
		}
	}
	for at, j := range nearest {
		if j >= 0 {
			gaps, weights = append(gaps, distance[at]/s.typical[at]), append(weights, s.nearby[s.class[j]]/nearby[s.class[j]])
		}
	}
	return gaps, weights
}

// excess compares the rows to predict with the anchors, when each group is held out in turn.
func (s *survey) excess(group []int) excess {
	gaps, weights := s.heldOutGaps(group)
	return newExcess(gaps, weights, s.gaps)
}

// mismatch returns Wasserstein's distance between the logarithms of the gaps of the rows to
// predict and those of the anchors under some folds.
func (s *survey) mismatch(folds []int) (distance float64) {
	held, _ := s.heldOutGaps(folds)
	if len(held) == 0 {
		return math.Inf(1)
	}
	wanted := quantiles(s.gaps)
	for at, gap := range quantiles(held) {
		distance += math.Abs(math.Log((gap+1e-9)/(wanted[at]+1e-9))) / knots
	}
	return distance
}
