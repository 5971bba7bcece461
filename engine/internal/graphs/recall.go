package graphs

import (
	"slices"

	"github.com/ssimv-tsk/ssimv/internal/compute"
)

// recallRows is the size of the sample that measures the fused graph's recall, to within
// about 0.01 near 0.95.
const recallRows = 128

// recallSlab is the number of points that are copied at once, to be compared with the sample.
const recallSlab = 1 << 14

// A recallSample is some points with their true neighbours.
type recallSample struct {
	rows  []int32
	truth *nearestLists
}

// newRecallSample compares a sample of the points with all others.
func newRecallSample(pool *compute.Pool, p *points, k int) recallSample {
	all := compute.UpTo(p.x.Rows)
	sample := recallSample{compute.Sample(all, recallRows), newNearestLists(len(all), k)}
	for others := range slices.Chunk(all, recallSlab) {
		ids := slices.Concat(sample.rows, others)
		p.pick(ids).search(pool, sample.truth, ids, 0, len(sample.rows), len(sample.rows), len(ids))
	}
	return sample
}

// measure replaces the distances in the sample's lists, which may be estimates, by those of dense points.
func (s recallSample) measure(lists *nearestLists, p *points) {
	for _, i := range s.rows {
		for e := int(i) * lists.k; e < int(i+1)*lists.k; e++ {
			if j := lists.ids[e]; j >= 0 {
				lists.dist[e] = p.distance(int(i), int(j))
			}
		}
	}
}

// recall returns the share of the sample's listed neighbours that are no farther than
// the true k-th.
func (s recallSample) recall(lists *nearestLists) float64 {
	near := 0
	for _, i := range s.rows {
		near += countWithin(lists.dist[int(i)*lists.k:][:lists.k], s.truth.bound(i))
	}
	return float64(near) / float64(len(s.rows)*lists.k)
}

// countWithin returns how many squared distances are at most bound, but for rounding.
func countWithin(dist []float64, bound float64) (count int) {
	for _, d := range dist {
		if d <= bound*(1+1e-9)+1e-12 {
			count++
		}
	}
	return count
}
