package knn

import (
	"context"
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
)

const (
	// exactQueries is the largest batch that is always searched exactly: the
	// samples would be too large a part of it.
	exactQueries = 1024
	// exactPoints is the most distinct points that Auto searches exactly. For an aim
	// below highAim, its square also bounds the pairs of a query and a point.
	exactPoints = 8192
	// From highAim up, Auto also searches exactly if a sampled query scanned at
	// most exactScans cells on average: little would be saved.
	highAim, exactScans = 0.99, 24
	// sampledMisses is how many misses the aim should allow in half a sample,
	// which then measures the miss rate to about a quarter of itself.
	sampledMisses = 24
	// Half a sample has goodSample to maxSample queries. It shrinks as far as
	// minSample to stay within one query in sampleShare.
	minSample, goodSample, maxSample, sampleShare = 128, 256, 1024, 32
)

func (x *Index) worthApproximating(queries int) bool {
	if x.opt.ExactOnly || queries <= exactQueries {
		return false
	}
	manyPairs := float64(queries)*float64(x.copies.distinct) > exactPoints*exactPoints
	return x.opt.Method == Approx || x.copies.distinct > exactPoints || x.opt.Recall < highAim && manyPairs
}

// searchApprox calibrates a budget on half of a sample, answers r with it, and
// measures the recall on the other half.
func (x *Index) searchApprox(ctx context.Context, r request, all batch) error {
	sample := x.drawSample(all, r.out.K)
	truth, scans, err := x.answer(ctx, r, sample)
	if err != nil {
		return err
	}
	if x.opt.Method == Auto && x.opt.Recall >= highAim && scans <= exactScans {
		_, err = x.run(ctx, r, all, unlimited)
		return err
	}
	limit, err := x.calibrate(ctx, &r, sample.alternate(0), truth)
	if err != nil {
		return err
	}
	if _, err := x.run(ctx, r, all, limit); err != nil {
		return err
	}
	right, heldOut := 0, sample.alternate(1).rows
	dist := make([]float64, r.out.K)
	for _, row := range heldOut {
		ids, _ := r.out.of(row)
		blas.DistanceRows(dist, rowOf(r.queries, row), x.points, ids)
		kth := x.kthDistance(truth[row], r.need)
		for _, d := range dist {
			if d <= kth {
				right++
			}
		}
	}
	r.out.Method, r.out.Recall = Approx, float64(right)/float64(len(heldOut)*r.out.K)
	return nil
}

// drawSample picks queries from all parts of the batch. Those of a graph are
// distinct points, which are harder than rows with copies.
func (x *Index) drawSample(all batch, k int) batch {
	enough := int(min(sampledMisses/((1-x.opt.Recall)*float64(k)), maxSample))
	n := 2 * max(minSample, min(max(enough, goodSample), len(all.rows)/sampleShare))
	return batch{spread(make([]int32, n), all.rows, x.opt.Seed), spread(make([]int32, n), all.homes, x.opt.Seed)}
}

// alternate returns every second query of b, from first.
func (b batch) alternate(first int) (half batch) {
	for i := first; i < len(b.rows); i += 2 {
		half.rows, half.homes = append(half.rows, b.rows[i]), append(half.homes, b.homes[i])
	}
	return half
}

// answer searches exactly for the queries of b, and returns the answers by row
// and the mean number of cells scanned.
func (x *Index) answer(ctx context.Context, r request, b batch) (map[int32][]candidate, float64, error) {
	answers := make(map[int32][]candidate, len(b.rows))
	var mu sync.Mutex
	r.emit = func(row int32, found []candidate) {
		mu.Lock()
		defer mu.Unlock()
		answers[row] = slices.Clone(found)
	}
	scans, err := x.run(ctx, r, b, unlimited)
	return answers, scans, err
}

// kthDistance returns the distance at which found covers k rows.
func (x *Index) kthDistance(found []candidate, k int) float64 {
	for ; ; found = found[1:] {
		if k -= x.copies.count(found[0].row); k <= 0 {
			return found[0].dist
		}
	}
}
