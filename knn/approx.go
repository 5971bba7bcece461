package knn

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ssimv-tsk/ssimv/blas"
)

var (
	// exactQueries is the largest batch that is always searched exactly: the
	// samples would be too large a part of it.
	exactQueries = 1024
	// exactPoints is the most distinct points that Auto always searches exactly.
	exactPoints = 8192
	// exactScans is the mean number of cells per sampled query up to which Auto
	// finds an exact search cheap enough.
	exactScans = 6.0
	// sampledMisses is how many misses the aim should allow in a sample, which
	// then measures the miss rate to about a quarter of itself.
	sampledMisses = 24.0
	// Each of the two samples has between minSample and maxSample queries, and
	// within those bounds at most one in sampleShare.
	minSample, maxSample, sampleShare = 128, 1024, 32
	// maxEffort reaches every cell that could matter if cells were Voronoi
	// regions, with as much again for their departure from that.
	maxEffort = 4.0
)

func (x *Index) worthApproximating(queries int) bool {
	return !x.opt.ExactOnly && queries > exactQueries && (x.opt.Method == Approx || x.copies.distinct > exactPoints)
}

// searchApprox calibrates the effort on one sample, answers r with it, and
// measures the recall of out on another.
func (x *Index) searchApprox(ctx context.Context, r request, all batch, out *Neighbours) error {
	size := int(min(sampledMisses/((1-x.opt.Recall)*float64(out.K)), float64(maxSample)))
	size = max(minSample, min(size, len(all.rows)/sampleShare))
	sample := x.drawSample(r, all, 2*size)
	truth, scans, err := x.answer(ctx, r, sample)
	if err != nil {
		return err
	}
	if x.opt.Method == Auto && scans <= exactScans {
		_, err = x.run(ctx, r, all, fullEffort)
		return err
	}
	var needs []need
	for i := 0; i < len(sample.rows); i += 2 {
		needs = x.appendNeeds(needs, r, sample.rows[i], sample.homes[i], truth[sample.rows[i]])
	}
	if _, err := x.run(ctx, r, all, leastEffort(needs, x.opt.Recall)); err != nil {
		return err
	}
	var right, total int
	for i := 1; i < len(sample.rows); i += 2 {
		row := sample.rows[i]
		_, dist := out.of(row)
		kth, weight := x.kthDistance(truth[row], r.need), 1
		for _, d := range dist {
			if d <= kth {
				right += weight
			}
			total += weight
		}
	}
	out.Method, out.Recall = Approx, float64(right)/float64(total)
	return nil
}

// drawSample picks n queries from all parts of the batch. In a graph they are
// distinct points: a row with copies is the easier for them, so the recall over
// all rows is if anything higher.
func (x *Index) drawSample(r request, all batch, n int) batch {
	sample := batch{make([]int32, n), make([]int32, n)}
	spread(sample.rows, all.rows, x.opt.Seed)
	spread(sample.homes, all.homes, x.opt.Seed)
	return sample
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
	scans, err := x.run(ctx, r, b, fullEffort)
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

// A need is the least effort that finds some rows of a true answer.
type need struct {
	effort float64
	rows   int
}

// appendNeeds solves |q − c| = h + effort·r for the cell of each true
// neighbour. r is the final radius; a search starts with a larger one, so it
// finds a little more than this predicts.
func (x *Index) appendNeeds(needs []need, r request, row, home int32, truth []candidate) []need {
	centreDistance := func(cell int32) float64 {
		var d [1]float64
		blas.DistanceRows(d[:], x.cells.leaves[cell].centre, r.queries, []int32{row})
		return math.Sqrt(d[0])
	}
	homeDist, radius, left := centreDistance(home), math.Sqrt(truth[len(truth)-1].dist)+tiny, r.need
	for _, c := range truth {
		n := need{rows: min(x.copies.count(c.row), left)}
		left -= n.rows
		if r.graph && c.row == row {
			n.rows--
		}
		if c.cell != noCell && c.cell != home {
			n.effort = max(0, (centreDistance(c.cell)-homeDist)/radius)
		}
		needs = append(needs, n)
	}
	return needs
}

// leastEffort returns the effort that meets the share aim of needs.
func leastEffort(needs []need, aim float64) float64 {
	slices.SortFunc(needs, func(a, b need) int { return cmp.Compare(b.effort, a.effort) })
	var allowed float64
	for _, n := range needs {
		allowed += (1 - aim) * float64(n.rows)
	}
	for _, n := range needs {
		if allowed -= float64(n.rows); allowed < 0 {
			return min(n.effort, maxEffort)
		}
	}
	return 0
}
